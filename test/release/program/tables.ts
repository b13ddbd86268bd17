import assert from "node:assert/strict";
import { join } from "node:path";
import {
  buildPmtTable,
  buildS1Table,
  buildSipmTable,
  type Detector,
  type DetectorOptions,
  type ElectronColumns,
  Electrons,
  expectedWaveforms,
  generateHits,
  InputError,
  type LightTable,
  loadDetector,
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  modelConfig,
  modelPmtTable,
  modelS1Table,
  modelSipmTable,
  type PmtTableSpec,
  rebinSlices,
  type S1Table,
  type S1TableSpec,
  type S2TableOptions,
  Sensors,
  type SipmTableSpec,
  sampleWaveforms,
  simulate,
  type TableOptions,
  type Tables,
  type TimeSlice,
  type Timing,
  timeSlices,
  type WaveformData,
  Waveforms,
  type WorkOptions,
} from "detsim";

async function build(): Promise<void> {
  const region = { elGap: 6, activeRadius: 200, ratio: 1 };
  const sensors: Sensors = Sensors.from({ sensor_id: [1000, 1001], x: [0, 10], y: [0, 0] });
  const psf: SipmTableSpec = {
    ...region,
    sensors,
    distances: [0, 5, 10],
    slices: 2,
    values: (_, slice) => (1 + slice) / 1024,
  };
  const sipm: LightTable = await buildSipmTable(psf);
  assert.deepEqual([sipm.sensors, sipm.slices, sipm.gap, sipm.radius], [2, 2, 6, 200]);
  assert.equal(sipm.value(0, 0, 0, 1), 1 / 1024);

  const points = { sensors: 1, x: [0, 0, 10, 10], y: [0, 10, 0, 10] };
  const s2: PmtTableSpec = {
    ...region,
    ...points,
    pitchX: 10,
    pitchY: 10,
    values: (x, y) => (1 + x + 2 * y) / 1024,
  };
  const pmt = await buildPmtTable(s2);
  assert.equal(pmt.value(10, 0, 0) * pmt.slices, 11 / 1024);

  const cube = {
    x: [...points.x, ...points.x],
    y: [...points.y, ...points.y],
    z: [0, 0, 0, 0, 10, 10, 10, 10],
  };
  const s1: S1TableSpec = { ...cube, sensors: 1, activeRadius: 200, values: Array(8).fill(1 / 64) };
  const table: S1Table = await buildS1Table(s1);
  assert.deepEqual([table.sensors, table.radius, table.value(5, 5, 5, 0)], [1, 200, 1 / 64]);
}

async function load(absent: string, detector: Detector): Promise<void> {
  const options: TableOptions = { elGap: 6, activeRadius: 200, pitchX: 1, pitchY: 1, pitchZ: 1, threads: 1 };
  const ofS2: S2TableOptions = { ...options, ratio: 0.9 };
  await assert.rejects(loadS1Table(absent, options), InputError);
  await assert.rejects(loadPmtTable(absent, ofS2), InputError);
  await assert.rejects(loadSipmTable(absent, detector, ofS2), InputError);
}

async function loop(table: LightTable): Promise<void> {
  const electrons = Electrons.from({ x: [0, 4], y: [0, 9], t: [2000, 3000], photons: [1e6, 1e6] });
  const columns: ElectronColumns = electrons;
  const timing: Timing = { elDriftVelocity: 2.5e-3, binWidth: 1000, start: 0, length: 10_000 };
  const work: WorkOptions = { threads: 1, signal: new AbortController().signal };
  const means: Waveforms<Float64Array> = await expectedWaveforms(columns, table, { ...timing, ...work });
  const data: WaveformData<Uint32Array> = await sampleWaveforms(columns, table, { ...timing, seed: 1 });
  const counts = new Waveforms(structuredClone(data));
  assert.ok(Math.abs(counts.total(0, 10) - means.total()) < 5 * Math.sqrt(means.total()));
  const lengths = [counts.toDense(), counts.sensor(0), counts.perSensor(0, 5), counts.perBin()].map(
    ({ length }) => length,
  );
  assert.deepEqual(lengths, [counts.sensors * counts.bins, 10, 1792, 10]);
  let lit = 0;
  counts.forEach((value, sensor, bin) => {
    if (value === counts.sensor(sensor)[bin]) lit++;
  });
  assert.deepEqual([counts.values.length, counts.litBins.length, counts.offsets.at(-1)], [lit, lit, lit]);

  const slices: TimeSlice[] = await timeSlices(table, timing).through(rebinSlices(10))([electrons]);
  assert.deepEqual(
    slices.map(({ bin, start, width, values }) => [bin, start, width, values.length]),
    [[0, 0, 10_000, 1792]],
  );
}

export async function main(folder: string): Promise<void> {
  const options: DetectorOptions = { runNumber: 0, onWarning: ({ message }) => assert.fail(message) };
  const detector: Detector = await loadDetector("built-in:new", options);
  assert.deepEqual([detector.name, detector.path, detector.pmts.numRows], ["built-in:new", undefined, 12]);
  const sipm = await modelSipmTable(detector, { ratio: 1 });
  const tables: Tables = { s1: await modelS1Table(detector), pmt: await modelPmtTable(detector), sipm };
  const hits = generateHits({
    detector: "new",
    kind: "track",
    events: 1,
    seed: 1,
    energy: 0.1,
    contained: true,
  });
  const { value: event, done } = await simulate(modelConfig("new"), { hits, tables }).next();
  assert.ok(!done && event.buffers.length > 0);
  await build();
  await load(join(folder, "absent.h5"), detector);
  await loop(sipm);
}
