// Whatever reaches an entry of the addon, it answers with a result or a typed error.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { loadDetector, modelConfig, modelPmtTable, modelS1Table, modelSipmTable, run } from "detsim";
import { expect, test } from "vitest";
import { addon } from "../../src/addon/addon.js";
import { hitsToNative } from "../../src/data/native-hits.js";
import { modelCalibration } from "../../src/detector/calibration.js";
import { handleOf, s1HandleOf } from "../../src/detector/tables.js";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { writeHitRows } from "../support/h5.js";
import { lineEvents } from "../support/runs.js";
import { covered, survivesIn } from "../support/spoiling.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
// Some spoilt paths are relative.
process.chdir(scratch);
const entries = addon();
const work = new entries.Work(2);

const survives = survivesIn(scratch);
const floats = (...values: number[]) => Float64Array.from(values);
const detector = await loadDetector("new");
const [s1, pmt, sipm] = [
  s1HandleOf(await modelS1Table(detector)),
  handleOf(await modelPmtTable(detector)),
  handleOf(await modelSipmTable(detector)),
];
const electrons = {
  x: floats(0, 5, -9),
  y: floats(1, 2, 3),
  t: floats(0, 900, 2500),
  photons: Int32Array.of(300, 0, 500),
};
const timing = { elDriftVelocity: 2.5e-3, binWidth: 500, start: 0, length: 6000 };
const region = { gap: 6, radius: 50, ratio: 1 };
const rows = { x: floats(0, 20), y: floats(0, 0), sensors: 2, values: floats(0.001, 0.002, 0.003, 0.004) };
const positions = { x: floats(0, 10, 20), y: floats(0, 0, 5) };
const lightOn = (table) =>
  Promise.all([
    work.expectedWaveforms(electrons, table, timing),
    work.sampleWaveforms(electrons, table, timing, 1),
  ]);

survives("Work Work.cancel", [2, "baseline"], (threads, level) => new entries.Work(threads, level).cancel());
for (const table of [pmt, sipm]) {
  survives(
    "Work.expectedWaveforms",
    [electrons, table, timing],
    (...given) => work.expectedWaveforms(...given),
    600,
  );
  survives(
    "Work.sampleWaveforms",
    [electrons, table, timing, 1],
    (...given) => work.sampleWaveforms(...given),
    600,
  );
  survives("Work.referenceWaveforms", [electrons, table, timing], (...given) =>
    work.referenceWaveforms(...given),
  );
  survives("NativeS2Table.value", [1, 2, 3, 0], (...given) => table.value(...given));
}
survives("Work.drawNoise", [true, 1000], (...given) => work.drawNoise(...given), 30);
survives("NativeS1Table.value", [1, 2, 3, 0], (...given) => s1.value(...given));
survives(
  "Work.buildPmtTable",
  [rows, 20, 20, region],
  (...given) => work.buildPmtTable(...given).then(lightOn),
  800,
);
survives("Work.buildS1Table", [rows, floats(0, 9), 50], async (...given) =>
  (await work.buildS1Table(...given)).value(0, 0, 0, 0),
);
survives(
  "Work.buildSipmTable",
  [positions, floats(0, 9, 18), floats(0.1, 0.2, 0.1, 0, 0.3, 0), region],
  (...given) => work.buildSipmTable(...given).then(lightOn),
  800,
);

const lightRows = { rows: 2, columns: [{ name: "x", kind: "f64", floats: floats(0, 1) }] };
const saved = (name: string) => ({ path: at(name), name });
survives(
  "Work.writeLightTable",
  [saved("light.h5"), "LT", lightRows, lightRows],
  (...given) => work.writeLightTable(...given),
  40,
);
const someSensors = { sensor_id: Int32Array.of(1, 2, 3), ...positions };
survives(
  "writeSensors",
  [saved("sensors.sqlite3"), { pmts: someSensors, sipms: someSensors }],
  (...given) => {
    rmSync(at("sensors.sqlite3"), { force: true });
    return entries.writeSensors(...given);
  },
  40,
);
survives(
  "NativeS1Table.close NativeS2Table.close",
  [1],
  async (x) => {
    const tables = [
      await work.buildS1Table(rows, floats(0, 9), 50),
      await work.buildPmtTable(rows, 20, 20, region),
    ];
    for (const table of tables) {
      table.value(x, 0, 0, 0);
      table.close();
      table.close();
      expect(() => table.value(0, 0, 0, 0)).toThrow(/has been freed/);
    }
  },
  40,
);

const physics = {
  ...{
    ws: 4e-5,
    wi: 2e-5,
    fanoFactor: 0.15,
    condePolicarpoFactor: 1,
    driftVelocity: 1e-3,
    elDriftVelocity: 2.5e-3,
  },
  ...{ transverseDiffusion: 0.3, longitudinalDiffusion: 0.1, lifetime: 1e7, elGain: 300 },
};
const readout = {
  pmtWidth: 100,
  sipmWidth: 1000,
  maxTime: 1e6,
  length: 2e5,
  preTrigger: 1e4,
  triggerThreshold: 0,
  rate: 1e-9,
};
const hits = hitsToNative(lineEvents([1, 2], 2e-4, 2, 30));
const choice = { start: 0, stop: 5, hits: { wi: physics.wi, radius: 200 }, allTruth: true };
const target = { path: at("out.h5"), name: "out.h5" };
const outputOptions = {
  compression: "ZLIB4",
  settings: [{ city: "detsim", rows: [{ variable: "a", value: "b" }] }],
};

const keeping = { keepPhotoelectrons: true, keepElectrons: true };

/** The reports of one run of the engine, on the sources that `add` gives it. */
async function reportsOf(work, city, writer, options, add) {
  const engine = new entries.NativeRun(work, [city], [writer], options);
  try {
    await add(engine);
    engine.endSources();
    const reports = [];
    for (let some = await engine.collect(); some.length > 0; some = await engine.collect())
      reports.push(...some);
    return reports;
  } finally {
    await engine.close();
  }
}

async function wholeRun(given, write: boolean, add?) {
  const { inputs = [{ name: "hits", hits }], options = keeping } = given;
  // A spoilt value can ask for a billion electrons within every limit. That is no hang if it can be stopped.
  const work = new entries.Work(2);
  const deadline = setTimeout(() => work.cancel(), 2000);
  const city =
    given.city ??
    entries.detsimCity(
      given.physics ?? physics,
      given.readout ?? readout,
      s1,
      pmt,
      sipm,
      given.seed ?? 1,
      given.run ?? 0,
    );
  const reader = await work.openInputs(inputs, given.choice ?? choice);
  const writer = write
    ? await work.createOutput(given.target ?? target, city, reader, given.outputOptions ?? outputOptions)
    : null;
  try {
    const reports = await reportsOf(
      work,
      city,
      writer,
      options,
      add ?? ((engine) => engine.addReader(reader)),
    );
    await writer?.finish(work);
    return reports;
  } finally {
    clearTimeout(deadline);
    for (const handle of [reader, writer, city]) handle?.close();
  }
}

const simulating =
  "detsimCity NativeCity.close NativeRun NativeRun.addReader NativeRun.endSources NativeRun.collect NativeRun.close";
survives(
  simulating,
  [{ physics, readout, seed: 1, run: 0, options: { ...keeping, steps: 5 } }],
  (given) => wholeRun(given, false),
  1200,
);
survives(
  "Work.openInputs NativeReader.close",
  [{ inputs: [{ name: "hits", hits }], choice }],
  (given) => wholeRun(given, true),
  1200,
);
const writing = "Work.createOutput NativeWriter.finish NativeWriter.close";
survives(writing, [{ readout, target, outputOptions }], (given) => wholeRun(given, true), 300);
for (const steps of [0, 1, 2, 3, 4, 5]) {
  const [{ events, verdicts }] = await wholeRun({ options: { ...keeping, steps } }, false);
  const goOn = (ticket, state, earlier) =>
    wholeRun({}, steps > 3, (engine) =>
      engine.addVerdicts(earlier).then(() => engine.addEvent(ticket, state)),
    );
  survives(
    "NativeRun.addEvent NativeRun.addVerdicts",
    [events[0].ticket, events[0].content, verdicts],
    goOn,
    200,
  );
}
const writingHits =
  "Work.createHitsFile NativeHitsWriter.append NativeHitsWriter.finish NativeHitsWriter.close";
survives(writingHits, [target, { rows: 0, columns: [] }, hits], async (where, configuration, table) => {
  const writer = await work.createHitsFile(where, configuration);
  await writer
    .append(work, table, table)
    .then(() => writer.finish(work))
    .finally(() => writer.close());
});

const output = at("whole.h5");
await run(modelConfig("new", { files_in: writeHitRows(at("hits.h5"), [{ event_id: 1 }]), file_out: output }));
survives("readTable", [output, "/MC/hits", 0, 1], entries.readTable);
survives("readWaveforms", [output, "/pmtrd", 0], entries.readWaveforms);
const byBuffer = {
  start: 0,
  nodes: { arrays: ["/pmtrd", "/sipmrd"], tables: ["/Filters/signal"] },
  allTruth: true,
};
survives(
  "NativeReader.nextStored",
  [byBuffer, 1, 0],
  async (chosen, sparse, position) => {
    const reader = await work.openInputs([{ name: output }], chosen);
    await reader.nextStored(work, sparse, position).finally(() => reader.close());
  },
  60,
);
const search = { threshold: 0.1, tmin: 0, tmax: 1e9, lmin: 1, lmax: 9999, stride: 40, rebinStride: 40 };
const pmapSettings = {
  ...{ pmtWidth: 25, sipmWidth: 1000, pmtRebin: 1, pmtSpread: 0.4, noiseCut: 1, padding: 50 },
  ...{ s1: search, s2: search, selection: { method: "common", threshold: 1, perPeak: 2 } },
};
const calibration = {
  ...modelCalibration(detector),
  noise: {
    centres: floats(0, 1, 2),
    weights: new Float64Array(3 * 1792).fill(9).map((w, at) => w ** -(at % 3)),
  },
};
async function pmapRun(settings, constants, seed = 1, options = keeping, add?) {
  const steps = await work.prepareHypathia(settings, constants);
  try {
    const given = {
      inputs: [{ name: output }],
      choice: { start: 0, buffers: { truth: true }, allTruth: true },
      options,
    };
    return await wholeRun({ ...given, city: steps.city(seed, true, true) }, options.steps === undefined, add);
  } finally {
    steps.close();
  }
}
for (const selection of [
  pmapSettings.selection,
  { method: "individual", fraction: 0.9, noise: calibration.noise, perPeak: 2 },
  { method: "pyrrha", largest: 9, deviations: 3, proximity: 20, radius: 20, sipms: calibration.sipms },
]) {
  const making = "Work.prepareHypathia NativeHypathia.city NativeHypathia.close";
  survives(making, [{ ...pmapSettings, selection }, calibration, 1], pmapRun, 80);
}
const pmapSteps = await work.prepareHypathia(pmapSettings, calibration);
survives("NativeHypathia.checkShapes", [12, 400, 1792, 10], (...given) => pmapSteps.checkShapes(...given));
for (const steps of [1, 2, 3, 4]) {
  const [{ events }] = await pmapRun(pmapSettings, calibration, 1, { ...keeping, steps });
  const goOn = (state) =>
    pmapRun(pmapSettings, calibration, 1, keeping, (engine) => engine.addEvent(events[0].ticket, state));
  survives("NativeRun.addEvent", [events[0].content], goOn, 60);
}
const fine = at("fine.h5");
const buffer_params = { pmt_width: 1, length: 20_000, pre_trigger: 2000 };
await run(modelConfig("new", { file_out: fine, buffer_params }), { hits: lineEvents([1], 0.01), seed: 1 });
const electronics = {
  pmts: Array.from(detector.pmts.sensor_id, (id) => ({
    id,
    channel: id,
    gain: 23,
    sigma: 9,
    beta: 1.6e-3,
    gamma: 3e-6,
    masked: false,
    frontEnd: 0,
  })),
  ...{ frequencies: [300, 600], magnitudes: [[0.02, 0.01]], warnings: [] },
};
const trigger = {
  ...{ channels: [0, 1], minChannels: 0, peaks: search, dataMcRatio: 1, baselineSamples: 50 },
  ...{ maxHeight: 1e3, minCharge: 0, maxCharge: 1e6, minWidth: 0, maxWidth: 1e5 },
};
const rawSettings = [{ noiseCut: 1, padding: 50, seed: 1, trigger }, electronics, calibration, 20_000];
async function rawRun([settings, pmts, sipms, bins], options = keeping, add?) {
  const steps = await work.prepareDiomira(settings, pmts, sipms);
  try {
    const given = {
      inputs: [{ name: fine }],
      choice: { start: 0, buffers: { truth: true }, allTruth: true },
      options,
    };
    return await wholeRun(
      { ...given, city: steps.city(bins, 20, true, true) },
      options.steps === undefined,
      add,
    );
  } finally {
    steps.close();
  }
}
survives(
  "Work.prepareDiomira NativeDiomira.city NativeDiomira.close",
  rawSettings,
  (...given) => rawRun(given),
  150,
);
for (const steps of [1, 3]) {
  const [{ events }] = await rawRun(rawSettings, { ...keeping, steps });
  const goOn = (state) => rawRun(rawSettings, keeping, (engine) => engine.addEvent(events[0].ticket, state));
  survives("NativeRun.addEvent", [events[0].content], goOn, 30);
}
survives("restorePulse", [Int16Array.of(2500, 2400, 0), 1.6e-3, 3e-6, 2], entries.restorePulse);

const seen = [{ id: 1001, width: 500, lit: true, input: 0 }];
const photons = {
  sensor_id: Int32Array.of(0, 1000, 1001),
  time_bin: BigInt64Array.of(9n, 2n, 2n ** 63n - 1n),
  charge: Uint32Array.of(3, 4, 5),
};
const [{ events: withTicket }] = await wholeRun({ options: { ...keeping, steps: 0 } }, false);
survives(
  "buffyCity",
  [readout, Int32Array.of(0, 1), Int32Array.of(1000, 1001), seen, 1, 0, photons],
  (...given) =>
    wholeRun({ city: entries.buffyCity(...given.slice(0, 6)) }, true, (engine) =>
      engine.addEvent(withTicket[0].ticket, { state: "photons", photons: given[6] }),
    ),
);
survives("listNodes", [output], entries.listNodes, 30);
survives(
  "Work.mergeOutputs",
  [[output, output], target, "ZLIB4", outputOptions.settings],
  (...given) => work.mergeOutputs(...given),
  100,
);

const stream = new entries.NativeStream(1);
const drawFrom = (distribution) => [
  stream.draw(distribution),
  stream.fill(distribution, new Float64Array(3)),
];
const pointsFrom = (points, out = new Float64Array(6)) => [
  stream.drawPoint(points),
  stream.fillPoints(points, out),
];
const PARAMETERS = {
  uniform: [0, 1],
  coin: [0.5],
  die: [6],
  choice: [1, 2, 3],
  normal: [0, 1],
  poisson: [3],
  binomial: [1e6, 0.3],
  exponential: [2],
};
for (const [kind, parameters] of Object.entries(PARAMETERS)) {
  survives("NativeDistribution NativeStream.draw NativeStream.fill", [kind, parameters], (...given) =>
    drawFrom(new entries.NativeDistribution(...given)),
  );
}
survives(
  "NativeDistribution.piecewiseLinear",
  [
    [0, 1, 3],
    [0, 2, 1],
  ],
  (x, density) => drawFrom(entries.NativeDistribution.piecewiseLinear(x, density)),
);
survives("NativeStream NativeStream.child", [1, 2], (seed, label) =>
  new entries.NativeStream(seed).child(label),
);
survives(
  "NativePoints.disc NativeStream.drawPoint NativeStream.fillPoints",
  [1, new Float64Array(6)],
  (radius, out) => pointsFrom(entries.NativePoints.disc(radius), out),
);
survives("NativePoints.ball", [1], (radius) => pointsFrom(entries.NativePoints.ball(radius)));
const bounds = {
  minCosTheta: -1,
  maxCosTheta: 0.5,
  minPhi: 0,
  maxPhi: 2,
  bidirectional: true,
  exclude: true,
  rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
};
survives(
  "NativePoints.direction",
  [bounds],
  (given) => pointsFrom(entries.NativePoints.direction(given)),
  600,
);

const READING_REFERENCE_FILES = [
  "readSensors",
  "Work.readCalibration",
  "Work.readSpectra",
  "Work.readPmtConstants",
  "readLightTable",
  "Work.loadS1Table",
  "Work.loadPmtTable",
  "Work.loadSipmTable",
];
describeWithData("the entries that read tables and databases", () => {
  const overrides = { gap: 6, radius: 208, pitchX: 60, pitchY: 60, pitchZ: 1 };
  survives("readSensors", [data("new/localdb.sqlite3"), 0], entries.readSensors, 60);
  for (const entry of ["readCalibration", "readSpectra"])
    survives(`Work.${entry}`, [data("new/small.sqlite3"), 6400], (...given) => work[entry](...given), 60);
  survives(
    "Work.readPmtConstants",
    [data("new/small.sqlite3"), 6400, Int32Array.of(0, 1), Uint8Array.of(0, 1)],
    (...given) => work.readPmtConstants(...given),
    60,
  );
  survives("readLightTable", [data("new/coarse_sipm_psf.h5")], entries.readLightTable, 20);
  survives(
    "Work.loadS1Table",
    [data("new/coarse_s1_table.h5"), overrides],
    (...given) => work.loadS1Table(...given),
    100,
  );
  survives("Work.loadPmtTable", [data("new/coarse_s2_table.h5"), overrides, 1], (...given) =>
    work.loadPmtTable(...given).then(lightOn),
  );
  survives("Work.loadSipmTable", [data("new/coarse_sipm_psf.h5"), positions, overrides, 1], (...given) =>
    work.loadSipmTable(...given).then(lightOn),
  );
});

test("every entry that the addon declares is tried above", () => {
  const declared: string[] = [];
  let owner = "";
  for (const line of readFileSync(join(__dirname, "../../index.d.ts"), "utf8").split("\n")) {
    owner = /^export declare class (\w+)/.exec(line)?.[1] ?? (line === "}" ? "" : owner);
    const method = owner && /^ {2}(?:static )?(\w+)\(/.exec(line)?.[1];
    const takingArguments = /^export declare function (\w+)\(\w/.exec(line)?.[1];
    if (method) declared.push(method === "constructor" ? owner : `${owner}.${method}`);
    if (takingArguments) declared.push(takingArguments);
  }
  expect(declared.length).toBeGreaterThan(40);
  expect(declared.filter((name) => !covered.has(name) && !READING_REFERENCE_FILES.includes(name))).toEqual(
    [],
  );
});
