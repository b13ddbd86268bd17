// Good arguments for a run on the engine, and a finished output.
import { modelConfig, run } from "detsim";
import { hitsToNative } from "../../../src/data/native-hits.js";
import { modelCalibration } from "../../../src/detector/calibration.js";
import { writeHitRows } from "../../support/h5.js";
import { lineEvents } from "../../support/runs.js";
import { at, detector, entries, floats, pmt, s1, sipm } from "./setting.js";

export const physics = {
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
export const readout = {
  pmtWidth: 100,
  sipmWidth: 1000,
  maxTime: 1e6,
  length: 2e5,
  preTrigger: 1e4,
  triggerThreshold: 0,
  rate: 1e-9,
};
export const hits = hitsToNative(lineEvents([1, 2], 2e-4, 2, 30));
export const choice = { start: 0, stop: 5, hits: { wi: physics.wi, radius: 200 }, allTruth: true };
export const target = { path: at("out.h5"), name: "out.h5" };
export const outputOptions = {
  compression: "ZLIB4",
  settings: [{ city: "detsim", rows: [{ variable: "a", value: "b" }] }],
};

export const keeping = { keepPhotoelectrons: true, keepElectrons: true };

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

export async function wholeRun(given, write: boolean, add?) {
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

export const output = at("whole.h5");
await run(modelConfig("new", { files_in: writeHitRows(at("hits.h5"), [{ event_id: 1 }]), file_out: output }));

export const search = {
  threshold: 0.1,
  tmin: 0,
  tmax: 1e9,
  lmin: 1,
  lmax: 9999,
  stride: 40,
  rebinStride: 40,
};

export const calibration = {
  ...modelCalibration(detector),
  noise: {
    centres: floats(0, 1, 2),
    weights: new Float64Array(3 * 1792).fill(9).map((w, at) => w ** -(at % 3)),
  },
};
