import {
  buildSipmTable,
  ConfigError,
  Electrons,
  expectedWaveforms,
  InputError,
  type LightTable,
  rebinSlices,
  type TimeSlice,
  type Timing,
  timeSlices,
} from "detsim";
import fc from "fast-check";
import { expect, test } from "vitest";

const GAP = 6;
const tableOf = (slices: number) =>
  buildSipmTable({
    sensors: { x: Float64Array.of(0, 10, -30), y: Float64Array.of(0, 5, 20) },
    distances: Array.from({ length: 41 }, (_, step) => step),
    slices,
    values: (distance, slice) => (1 + slice) / (100 + distance ** 2),
    elGap: GAP,
    activeRadius: 50,
  });
const tables = await Promise.all([1, 2, 6].map(tableOf));
const [, , table] = tables;

const at = (...times: number[]) => Electrons.fromRows(times.map((t) => ({ x: 1, y: 2, t, photons: 100 })));
/** The gap takes 24 bins to cross. */
const TIMING: Timing = { elDriftVelocity: 0.0025, binWidth: 100, start: 0, length: 1e6 };

/** Electrons about and beyond the window, many on the edges of bins, cut into frames anywhere. */
const cases = fc
  .record({
    table: fc.constantFrom(...tables),
    binWidth: fc.constantFrom(0.1, 1, 25, 100 / 3),
    start: fc.constantFrom(0, -7.3, 1e11),
    bins: fc.constantFrom(0, 1, 7.5, 60),
    crossing: fc.constantFrom(0.3, 1, 1.5, 2, 3.2, 6, 7, 12, 21),
    rows: fc.array(
      fc.record({
        bin: fc.integer({ min: -30, max: 70 }),
        part: fc.constantFrom(0, 0, 1e-15, 0.1, 0.25, 0.5, 0.9, 1 - 1e-15),
        x: fc.integer({ min: -55, max: 55 }),
        photons: fc.nat(500),
      }),
      { maxLength: 40, size: "max" },
    ),
    cuts: fc.array(fc.nat(40), { maxLength: 30, size: "max" }),
  })
  .map(({ table, binWidth, start, bins, crossing, rows, cuts }) => {
    const electrons = Electrons.fromRows(
      rows.map(({ bin, part, x, photons }) => ({ x, y: 3, t: start + (bin + part) * binWidth, photons })),
    ).sortBy("t");
    const edges = [0, ...cuts.sort((a, b) => a - b)];
    return {
      table,
      timing: { binWidth, start, length: bins * binWidth, elDriftVelocity: GAP / crossing / binWidth },
      electrons,
      frames: edges.map((edge, index) => electrons.slice(edge, edges[index + 1])),
    };
  });

/** The lit bins of `expectedWaveforms`, summed in groups of `factor`. */
async function wholeAtOnce(electrons: Electrons, of: LightTable, timing: Timing, factor = 1) {
  const groups = new Map<number, number[]>();
  (await expectedWaveforms(electrons, of, timing)).forEach((value, sensor, fine) => {
    const bin = Math.floor(fine / factor);
    if (!groups.has(bin)) groups.set(bin, [0, 0, 0]);
    groups.get(bin)[sensor] += value;
  });
  return [...groups].sort(([a], [b]) => a - b);
}

function expectSame(slices: TimeSlice[], expected: [number, number[]][], start: number, width: number) {
  expect(slices.map(({ bin }) => bin)).toEqual(expected.map(([bin]) => bin));
  slices.forEach((slice, index) => {
    const [bin, values] = expected[index];
    expect(
      slice.values.filter((value, at) => !(Math.abs(value - values[at]) <= 1e-13 * values[at])),
    ).toHaveLength(0);
    expect([slice.start, slice.width]).toEqual([expect.closeTo(start + bin * width, 3), width]);
  });
}

test("the slices are the lit bins of expectedWaveforms, however the electrons are framed", async () => {
  const property = fc.asyncProperty(cases, async ({ table, timing, electrons, frames }) => {
    const expected = await wholeAtOnce(electrons, table, timing);
    expectSame(await timeSlices(table, timing)(frames), expected, timing.start, timing.binWidth);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("rebinned slices are sums of the bins of expectedWaveforms", async () => {
  const factors = fc.constantFrom(1, 2, 7, 40, 1000);
  const property = fc.asyncProperty(cases, factors, async ({ table, timing, electrons, frames }, factor) => {
    const slices = await timeSlices(table, timing).through(rebinSlices(factor))(frames);
    const expected = await wholeAtOnce(electrons, table, timing, factor);
    expectSame(slices, expected, timing.start, factor * timing.binWidth);
  });
  await fc.assert(property, { seed: 2, numRuns: 100 });
});

test("rebinning equals wider bins only while a slice of the gap fits in one fine bin", async () => {
  const electrons = at(130, 2950, 3010, 9990);
  const both = async (binWidth: number) =>
    [
      await wholeAtOnce(electrons, table, { ...TIMING, binWidth: 2000 }),
      await timeSlices(table, { ...TIMING, binWidth }).through(rebinSlices(2000 / binWidth))([electrons]),
    ] as const;
  const [wide, unshared] = await both(500);
  expectSame(unshared, wide, 0, 2000);
  const [, shared] = await both(25);
  expect(Math.abs(shared[0].values[0] / wide[0][1][0] - 1)).toBeGreaterThan(0.01);
});

test("a share that falls before its electron's bin is not lost to an earlier slice", async () => {
  const timing = { ...TIMING, elDriftVelocity: GAP / 120 };
  const slices = await timeSlices(tables[0], timing)([at(410), at(500), at(510)]);
  expect(slices.map(({ bin }) => bin)).toEqual([3, 4, 5]);
  expectSame(slices, await wholeAtOnce(at(410, 500, 510), tables[0], timing), 0, 100);
});

test("a slice comes out as soon as an electron arrives two bins after it, even from an endless source", async () => {
  let latestBin = 0;
  function* onePerBin() {
    for (; ; latestBin++) yield at(100 * latestBin + 50);
  }
  const lags = await timeSlices(table, TIMING)
    .map(({ bin }) => latestBin - bin)
    .take(100)(onePerBin());
  expect(new Set(lags)).toEqual(new Set([2]));
});

test("a dark gap of a billion bins gives no slices", async () => {
  const slices = await timeSlices(table, { ...TIMING, length: 2e11 })([at(-1e15, -1e9, 0, 1e11, 1e300)]);
  const crossing = Array.from({ length: 24 }, (_, bin) => bin);
  expect(slices.map(({ bin }) => bin)).toEqual([...crossing, ...crossing.map((bin) => 1e9 + bin)]);
});

test("one pipe serves several runs, also at once", async () => {
  const stage = timeSlices(table, TIMING).through(rebinSlices(10));
  const [first, , again] = await Promise.all([stage([at(0, 900)]), stage([at(5e4)]), stage([at(0, 900)])]);
  expect(first).toHaveLength(4);
  expect(again).toEqual(first);
});

test.each([
  ["disorder within a frame", [at(1, 3, 2)], /electron 2 of the stream: t is 2 ns, after one at 3 ns/],
  [
    "disorder across frames",
    [at(1, 3), at(), at(2)],
    /electron 2 of the stream: t is 2 ns, after one at 3 ns/,
  ],
  ["disorder outside the window", [at(-1e8, -2e8)], /sort the electrons/],
  ["NaN", [at(1), at(2, Number.NaN)], /electron 2 of the stream: t is NaN/],
  ["negative photons", [{ ...at(1).columns, photons: Int32Array.of(-1) }], /photons is -1/],
  ["unequal columns", [{ ...at(1).columns, x: new Float64Array(2) }], /"x"/],
])("%s is an error", async (_, frames, message) => {
  const error = await timeSlices(table, TIMING)(frames).catch((thrown) => thrown);
  expect(error.cause).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a bad timing is an error, with electrons or without", async () => {
  for (const frames of [[], [at(1, 2)]]) {
    for (const binWidth of [0, -1, Number.NaN]) {
      await expect(timeSlices(table, { ...TIMING, binWidth })(frames)).rejects.toThrow(/bin width/);
    }
  }
});

test("rebinning refuses a bad factor, disorder and mixed streams, and changes no slice", () => {
  const slice = (bin: number, width = 1) => ({ bin, start: bin * width, width, values: Float64Array.of(1) });
  for (const factor of [0, 1.5, Number.NaN]) expect(() => rebinSlices(factor)).toThrow(ConfigError);
  expect(() => rebinSlices(4)([slice(2), slice(1)])).toThrow(/bin 1 comes after that of bin 2/);
  expect(() => rebinSlices(4)([slice(2), slice(3, 2)])).toThrow(/differs from the one before/);
  const given = [slice(0), slice(1)];
  expect(rebinSlices(4)(given)).toEqual([{ ...slice(0, 4), values: Float64Array.of(2) }]);
  expect(given).toEqual([slice(0), slice(1)]);
});
