import {
  buildPmtTable,
  buildSipmTable,
  ConfigError,
  Electrons,
  expectedWaveforms,
  InputError,
  LimitError,
  loadDetector,
  loadPmtTable,
  loadSipmTable,
  sampleWaveforms,
  vectorLevels,
  Waveforms,
} from "detsim";
import { describe, expect, test } from "vitest";
import { data, describeWithData } from "../../support/data.js";
import { withFile } from "../../support/h5.js";
import { pearson } from "../../support/statistics.js";

async function kernelCase(name: string) {
  const stored = withFile(data(`expected/${name}.h5`), (file) => ({
    ...Object.fromEntries(Object.entries(file.attrs).map(([key, attribute]) => [key, attribute.value])),
    ...Object.fromEntries(["x", "y", "t", "photons", "pmt", "sipm"].map((key) => [key, file.get(key).value])),
  }));
  const detector = await loadDetector(data(`${stored.detector}/localdb.sqlite3`));
  const timing = { elDriftVelocity: stored.el_drift_velocity, start: stored.start, length: stored.length };
  const pmt = await loadPmtTable(data(`${stored.detector}/s2_table.h5`));
  const sipm = await loadSipmTable(data(`${stored.detector}/sipm_psf.h5`), detector);
  const planes = [
    { table: pmt, timing: { ...timing, binWidth: stored.pmt_width }, fromIc: stored.pmt },
    { table: sipm, timing: { ...timing, binWidth: stored.sipm_width }, fromIc: stored.sipm },
  ];
  return { electrons: stored, planes };
}

describeWithData("the electron loop against IC's", () => {
  const cases = ["kernel_new", "kernel_new_fine_bins", "kernel_next100"];

  test.each(cases)("expectedWaveforms matches %s at every vector level", async (name) => {
    const { electrons, planes } = await kernelCase(name);
    for (const { table, timing, fromIc } of planes) {
      const peak = fromIc.reduce((most, value) => Math.max(most, value));
      for (const vectorLevel of vectorLevels()) {
        const ours = (await expectedWaveforms(electrons, table, { ...timing, vectorLevel })).toDense();
        expect(ours.length).toBe(fromIc.length);
        const worst = ours.reduce((most, value, at) => Math.max(most, Math.abs(value - fromIc[at])), 0);
        expect(worst / peak).toBeLessThan(1e-13);
      }
    }
  });

  test.each(cases)("sampleWaveforms, summed over seeds, agrees bin by bin with %s", async (name) => {
    const seeds = 400;
    const { electrons, planes } = await kernelCase(name);
    for (const { table, timing, fromIc } of planes) {
      const sums = new Float64Array(fromIc.length);
      for (let seed = 0; seed < seeds; seed++) {
        const counts = await sampleWaveforms(electrons, table, { ...timing, seed });
        counts.forEach((count, sensor, bin) => {
          sums[sensor * counts.bins + bin] += count;
        });
      }
      const { degrees, sigmas } = pearson(
        sums,
        fromIc.map((mean) => mean * seeds),
      );
      expect(degrees).toBeGreaterThan(50);
      expect(Math.abs(sigmas)).toBeLessThan(4);
    }
  });
});

describe("the electron loop's arguments and results", async () => {
  const region = { elGap: 2, activeRadius: 50 };
  const psf = await buildSipmTable({
    ...region,
    sensors: { x: [0, 10, 40], y: [0, 0, 0] },
    distances: [0, 10, 20],
    slices: 2,
    values: (distance, slice) => (slice + 1) / (4 + distance),
  });
  const timing = { elDriftVelocity: 1, binWidth: 1, start: 100, length: 3.5 };
  const electrons = Electrons.from({ x: [0, 50], y: [0, 0], t: [101, 101], photons: [56, 1000] });
  const changed = (columns: object) => ({ ...electrons.columns, ...columns });

  test("a table from a function gives the light worked out by hand", async () => {
    const light = await expectedWaveforms(electrons, psf, timing);
    expect([light.sensors, light.bins]).toEqual([3, 4]);
    expect([...light.toDense()]).toEqual([0, 7, 14, 0, 0, 2, 4, 0, 0, 0, 0, 0]);
    expect([[...light.sensor(1)], [...light.perBin()], [...light.perSensor(2)]]).toEqual([
      [0, 2, 4, 0],
      [0, 9, 18, 0],
      [14, 4, 0],
    ]);
    expect([light.total(), light.total(0, 2), psf.value(0, 0, 0, 1), psf.value(50, 0, 2)]).toEqual([
      27, 9, 0.25, 0,
    ]);
    expect(new Waveforms(structuredClone(light))).toEqual(light);
  });

  test("no electrons and an empty window are dark", async () => {
    expect((await sampleWaveforms(Electrons.empty(), psf, { ...timing, seed: 0 })).toDense()).toEqual(
      new Uint32Array(12),
    );
    expect((await expectedWaveforms(electrons, psf, { ...timing, length: 0 })).bins).toBe(0);
  });

  test("a view into a larger, shared or resizable buffer is read at its own offset", async () => {
    for (const buffer of [new SharedArrayBuffer(32), new ArrayBuffer(32, { maxByteLength: 64 })]) {
      new Float64Array(buffer).set([9, 9, 0, 50]);
      expect(
        (await expectedWaveforms(changed({ x: new Float64Array(buffer, 16, 2) }), psf, timing)).total(),
      ).toBe(27);
    }
  });

  test.each([
    [changed({ t: Float64Array.of(1, Number.NaN) }), {}, InputError, /t is NaN in row 1/],
    [changed({ y: new Float64Array(3) }), {}, InputError, /x has 2 values but y has 3/],
    [changed({ photons: Int32Array.of(-1, 0) }), {}, InputError, /photons is -1 in row 0/],
    [changed({ photons: new Float64Array(2) }), {}, InputError, /photons must be an Int32Array/],
    [electrons, { binWidth: -1 }, ConfigError, /bin width is -1/],
    [electrons, { length: 1e18 }, LimitError, /bins in one window/],
    [electrons, { elDriftVelocity: 1e-9 }, LimitError, /bins to cross the EL gap/],
    [electrons, { seed: 0.5 }, ConfigError, /seed is 0.5/],
    [electrons, { threads: 0 }, ConfigError, /threads is 0/],
    [electrons, { vectorLevel: "mmx" }, ConfigError, /no vector level "mmx"/],
  ])("a bad argument is named (%#)", async (given, change, Class, message) => {
    const attempt = sampleWaveforms(given, psf, { ...timing, seed: 1, ...change });
    await expect(attempt).rejects.toThrow(message);
    await expect(attempt).rejects.toBeInstanceOf(Class);
  });

  test("a bad table is refused when it is built", async () => {
    const pmt = { ...region, sensors: 1, x: [0], y: [0], pitchX: 1, pitchY: 1, values: [0.1] };
    await expect(buildPmtTable({ ...pmt, values: [Number.NaN] })).rejects.toThrow(/row 0.*holds NaN/);
    await expect(buildPmtTable({ ...pmt, ratio: 0 })).rejects.toThrow(/ratio is 0/);
    await expect(buildPmtTable({ ...pmt, pitchX: 1e-9 })).rejects.toThrow(LimitError);
    await expect(buildPmtTable({ ...pmt, sensors: 1e9, values: () => 0 })).rejects.toThrow(LimitError);
    const uneven = {
      ...region,
      sensors: { x: [0], y: [0] },
      distances: [0, 1, 3],
      slices: 1,
      values: () => 0,
    };
    await expect(buildSipmTable(uneven)).rejects.toThrow(/from 1 to 3 in row 2/);
    await expect(expectedWaveforms(electrons, { ...psf }, timing)).rejects.toThrow(
      /must be one that loadSipmTable/,
    );
  });
});
