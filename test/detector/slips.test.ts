// Calls from plain JavaScript: each does what was meant, or throws a typed error that names the argument.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as detsim from "detsim";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import { ownDetector } from "../support/own-detector.js";
import { lineEvents, warningLog } from "../support/runs.js";

const { buildDetector, buildPmtTable, buildS1Table, buildSipmTable, expectedWaveforms, generateHits } =
  detsim;
const {
  loadDetector,
  loadPmtTable,
  loadSipmTable,
  modelSipmTable,
  sampleWaveforms,
  timeSlices,
  Waveforms,
  writeHits,
} = detsim;
const scratch = scratchFolder();
const out = join(scratch, "out.h5");
const { detector, tables } = await ownDetector();
const s1Spec = { sensors: 1, x: [-10, 10], y: [-10, 10], z: [0, 50], activeRadius: 50, values: () => 0.1 };
const { z, ...flat } = s1Spec;
const pmtSpec = { ...flat, pitchX: 20, pitchY: 20, elGap: 5 };
const psfSpec = {
  sensors: detector.sipms,
  distances: [0, 1],
  slices: 1,
  elGap: 5,
  activeRadius: 50,
  values: [0.1, 0],
};
const columns = { x: [0], y: [0], t: [0], photons: [900] };
const electrons = detsim.Electrons.from(columns);
const timing = { elDriftVelocity: 2.5e-3, binWidth: 500, start: 0, length: 5000 };
const light = await expectedWaveforms(electrons, tables.pmt, timing);
const krypton = { detector: "new", kind: "kr83m", events: 1, seed: 1 };
const hits = lineEvents([0], 0.04);

function transferred() {
  const gone = detsim.Electrons.from(columns);
  structuredClone(gone.columns, { transfer: Object.values(gone.columns).map(({ buffer }) => buffer) });
  return gone;
}

test("axes make the whole grid, from a function or from an array", async () => {
  const corners = (table) => [-10, 10].flatMap((x) => [-10, 10].map((y) => table.value(x, y, 0)));
  const fromFunction = await buildPmtTable({ ...pmtSpec, values: (x, y) => (40 + 2 * x + y) / 100 });
  expect(corners(fromFunction)).toEqual([0.1, 0.3, 0.5, 0.7]);
  expect(corners(await buildPmtTable({ ...pmtSpec, values: [0.1, 0.3, 0.5, 0.7] }))).toEqual([
    0.1, 0.3, 0.5, 0.7,
  ]);
  for (const depths of [z, [0, 25, 50]]) {
    const s1 = await buildS1Table({ ...s1Spec, z: depths, values: (x, y, z) => (40 + 2 * x + y + z) / 200 });
    expect([s1.value(-10, 10, 50, 0), s1.value(10, -10, 0, 0)]).toEqual([0.4, 0.25]);
  }
  const onlyTwoPoints = await buildS1Table({ ...s1Spec, values: [0.1, 0.2] });
  expect([onlyTwoPoints.value(10, 10, 50, 0), onlyTwoPoints.value(10, -10, 0, 0)]).toEqual([0.2, 0]);
});

test("waveforms pass through JSON", async () => {
  for (const waveforms of [light, await sampleWaveforms(electrons, tables.sipm, { ...timing, seed: 1 })]) {
    expect(new Waveforms(JSON.parse(JSON.stringify(waveforms)))).toEqual(waveforms);
  }
});

test("the electrons may be changed or transferred as soon as the call is made", async () => {
  const mine = detsim.Electrons.from(columns);
  const pending = expectedWaveforms(mine, tables.pmt, timing);
  mine.photons[0] = 0;
  structuredClone(mine.x, { transfer: [mine.x.buffer] });
  expect(await pending).toEqual(light);
});

test.each([
  [() => loadDetector(), /the detector is missing/],
  [() => loadDetector("new", 7000), /loadDetector: options must be an object/],
  [() => loadDetector("new", { runNumber: "7000" }), /runNumber is "7000"/],
  [() => loadPmtTable(new URL("file:///s2.h5")), /the table's path is URL/],
  [() => loadPmtTable("s2.h5", { elGap: "6 mm" }), /elGap is "6 mm"/],
  [() => loadPmtTable("s2.h5", { threads: "2" }), /threads is "2"/],
  [() => loadPmtTable("s2.h5", { signal: new AbortController() }), /signal is AbortController/],
  [() => loadSipmTable("psf.h5"), /the detector is missing/],
  [() => loadSipmTable("psf.h5", detector.sipms), /detector.sipms is missing/],
  [() => modelSipmTable("new"), /the detector is "new"; it must be a detector/],
  [() => modelSipmTable(loadDetector("new")), /the detector is a Promise/],
  [() => modelSipmTable(detector), /models of new and next100 only/],
  [
    () => buildDetector({ pmts: [{ x: 0, y: 0 }], sipms: detector.sipms }),
    /detector.pmts is .*columns of positions/,
  ],
  [() => buildDetector({ ...detector, pmts: { x: [0, 1], y: [0] } }), /detector.pmts has 2 x and 1 y/],
  [
    () => buildDetector({ ...detector, pmts: { x: [0, 1], y: [0, 0], sensor_id: [4, 2] } }),
    /sensor_id\[1\] is 2/,
  ],
  [() => buildSipmTable(), /buildSipmTable's argument is missing/],
  [() => buildSipmTable({ ...psfSpec, sensors: detector }), /sensors.x is missing/],
  [
    () => buildSipmTable({ ...psfSpec, values: [[0.1], [0]] }),
    /values: row 0 \(distances = 0\), slice 0 holds \[0.1\]/,
  ],
  [() => buildSipmTable({ ...psfSpec, slices: undefined }), /slices is missing/],
  [() => buildPmtTable({ ...pmtSpec, sensors: detector.pmts }), /the number of sensors is/],
  [() => buildPmtTable({ ...pmtSpec, elGap: undefined }), /elGap is missing/],
  [() => buildPmtTable({ ...pmtSpec, x: [0, null] }), /x\[1\] is null/],
  [() => buildPmtTable({ ...pmtSpec, x: [0, 0, 1] }), /x has 3, y has 2 values/],
  [() => buildPmtTable({ ...pmtSpec, values: [0.1, 0.1, 0.1] }), /needs 4 values in one flat array, not 3/],
  [
    () => buildS1Table({ ...s1Spec, values: () => {} }),
    /x = -10, y = -10, z = 0\), sensor 0 holds undefined/,
  ],
  [() => buildS1Table({ ...s1Spec, values: async () => 0.1 }), /holds Promise/],
  [() => buildS1Table({ ...s1Spec, values: 0.1 }), /values is 0.1/],
  [() => tables.pmt.value(0, Number.NaN, 0), /y is NaN/],
  [() => tables.s1.value(0, 0, 1), /the sensor is missing/],
  [() => detsim.saveTable(tables.pmt, out), /the path to save to is/],
  [() => detsim.saveTable(out, tables), /the table is/],
  [() => detsim.saveDetector(out, "new"), /the detector is "new"/],
  [() => expectedWaveforms(tables.pmt, electrons, timing), /the electrons: x must be a Float64Array/],
  [() => expectedWaveforms(transferred(), tables.pmt, timing), /x was transferred/],
  [() => expectedWaveforms(electrons, Promise.resolve(tables.pmt), timing), /the table is a Promise/],
  [() => expectedWaveforms(electrons, tables.s1, timing), /the table is .*loadSipmTable/],
  [() => expectedWaveforms(electrons, tables.pmt), /the timing is missing/],
  [() => expectedWaveforms(electrons, tables.pmt, { ...timing, start: undefined }), /start is missing/],
  [() => sampleWaveforms(electrons, tables.pmt, timing), /the seed is missing/],
  [() => timeSlices(tables.pmt), /the timing is missing/],
  [() => timeSlices(tables.pmt, timing)(electrons), /pass a single frame as \[frame\]/],
  [() => detsim.rebinSlices(2)([light]), /a slice is Waveforms/],
  [() => new Waveforms(), /the data of Waveforms is missing/],
  [() => new Waveforms(light.toDense()), /bins is missing/],
  [() => new Waveforms({ ...light, values: light.values.slice(1) }), /offsets runs from 0 to/],
  [() => new Waveforms({ ...light, bins: 1 }), /litBins\[\d+\] is \d+; it must be below bins/],
  [() => light.sensor(1000), /the sensor is 1000.*its position, not its id/],
  [() => light.total({ start: 2 }), /start is \{ start: 2 \}/],
  [() => light.perSensor(0, Number.NaN), /stop is NaN/],
  [() => light.forEach(), /forEach's argument is missing/],
  [() => generateHits(), /generateHits' argument is missing/],
  [() => generateHits({ ...krypton, seed: undefined }), /the seed is missing/],
  [() => generateHits({ ...krypton, detector }), /the detector is .*choose new or next100/],
  [() => generateHits({ ...krypton, kind: "track", contained: "false" }), /contained is "false"/],
  [() => generateHits({ ...krypton, kind: "track", energy: "511keV" }), /the energy is "511keV"/],
  [() => writeHits(hits, out), /the file's name is/],
  [() => writeHits(out), /hits is missing/],
  [() => writeHits(out, hits.columns), /hits is .*Hits.from/],
  [() => writeHits(out, [...hits]), /hits\[0\] is .*Hits.fromRows/],
  [() => writeHits(out, hits, { particleName: 11 }), /particleName is 11/],
  [() => writeHits(out, hits, { configuration: { gas: { bar: 10 } } }), /configuration.gas is/],
])("%s", async (call, message) => {
  const error = await (async () => call())().then(
    () => new Error("no error"),
    (thrown) => thrown,
  );
  expect(error.message).toMatch(message);
  expect(error).toBeInstanceOf(detsim.DetsimError);
});

test.each([
  [(log) => loadDetector("built-in:new", { ...log, run_number: 5 }), "runNumber"],
  [(log) => loadPmtTable("absent.h5", { ...log, el_gap: 5 }).catch(() => {}), "elGap"],
  [async (log) => modelSipmTable(await loadDetector("new"), { ...log, ration: 2 }), "ratio"],
  [(log) => buildPmtTable({ ...pmtSpec, ...log, Ratio: 2 }), "ratio"],
  [(log) => buildDetector({ ...detector, ...log, pmts: { x: [0], y: [0], sensorId: [7] } }), "sensor_id"],
  [(log) => expectedWaveforms(electrons, tables.pmt, { ...timing, ...log, thread: 1 }), "threads"],
  [(log) => timeSlices(tables.pmt, { ...timing, ...log, thread: 1 })([electrons, electrons]), "threads"],
  [(log) => generateHits({ ...krypton, ...log, first_event: 5 }), "firstEvent"],
  [(log) => writeHits(out, hits, { ...log, particle_name: "e-" }), "particleName"],
])("an unknown option warns once: %s", async (call, nearest) => {
  const log = warningLog();
  await call({ onWarning: log.onWarning });
  expect(log.of("unknown-option")).toEqual([expect.stringContaining(`nearest known option is "${nearest}"`)]);
});

test.each([
  ["csv", ","],
  ["TSV", "\t"],
])("hits written to a .%s file are text, and come back the same", async (extension, separator) => {
  const path = join(scratch, `hits.${extension}`);
  const frames = [
    ...generateHits({ ...krypton, events: 3 }),
    detsim.Hits.fromRows([{ ...hits.row(0), event_id: 7, label: 'A,"B"' }]),
  ];
  await writeHits(path, frames);
  expect(readFileSync(path, "utf8")).toMatch(new RegExp(`^event_id${separator}x`));
  const rows = [];
  for await (const frame of detsim.readHits(path)) rows.push(...frame);
  expect(rows).toEqual(frames.flatMap((frame) => [...frame]));
});
