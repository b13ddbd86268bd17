// `compare` for PMaps and raw waveforms.
import { join } from "node:path";
import {
  compareFiles,
  type Hits,
  InputError,
  loadDiomiraConfig,
  loadHypathiaConfig,
  modelConfig,
  modelHypathiaConfig,
  RawWaveforms,
  run,
  runDiomira,
  runHypathia,
  SipmCharges,
  Waveforms,
} from "detsim";
import * as steps from "detsim/pipeline";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { hitsOf, joinedOutput, nearTheGate, outputOf } from "../display/outputs.js";

const folder = scratchFolder();
let made = 0;
const fresh = () => join(folder, `run-${made++}.h5`);
const differing = async (a: string, b: string) =>
  (await compareFiles(a, b)).tests.flatMap(({ name, result }) => (result === "differs" ? name : []));

const DETSIM = [steps.select, steps.ionize, steps.drift, steps.detect, steps.trigger];
const eachBuffer = (change) => (event) => ({
  ...event,
  buffers: event.buffers.map((buffer) => ({ ...buffer, ...change(buffer) })),
});
/** hypathia's steps, with each PMT's charge multiplied by `gain(pmt)`. */
const hypathiaWithGain = (gain) => [
  steps.smearPmts,
  eachBuffer(({ pmt }) => {
    const values = [];
    pmt.forEach((charge, sensor) => {
      values.push(gain(sensor) * charge);
    });
    return { pmt: new Waveforms({ ...pmt, values: Float64Array.from(values) }) };
  }),
  ...[steps.findPeaks, steps.senseSipms, steps.selectSipms],
];
const diomiraThen = (change) => [
  steps.digitizePmts,
  steps.triggerRaw,
  steps.digitizeSipms,
  eachBuffer(change),
];
/** Rounds up and down in turn, as noise would. */
const mapped = ({ samples, values }: RawWaveforms, change) =>
  new RawWaveforms({
    samples,
    values: values.map((value, at) => Math.floor(change(value) + ((at * 0.618034) % 1))),
  });

let hits: Hits;
const base = { pmaps: "", raw: "" };
/** Of the same true waveforms as `base`, with other noise. */
const other = (kind, second = {}, later?) =>
  joinedOutput(
    kind,
    fresh(),
    hits,
    {},
    { seed: 2, ...second },
    later && { flow: steps.pipe(...DETSIM, ...later) },
  );
beforeAll(async () => {
  hits = await nearTheGate(14);
  for (const kind of ["pmaps", "raw"] as const) base[kind] = await joinedOutput(kind, fresh(), hits);
});

describe.each([
  ["pmaps", 17, "hypathia"],
  ["raw", 21, "diomira"],
] as const)("two files of kind %s", (kind, count, city) => {
  test("agree, with other noise or with other waveforms of the same hits", async () => {
    for (const path of [await other(kind), await joinedOutput(kind, fresh(), hits, { seed: 2 })]) {
      const report = await compareFiles(base[kind], path);
      expect(report).toMatchObject({ kind, agree: true, settings: [], events: { compared: 14 } });
      expect(report.tests.length).toBe(count);
      expect(report.tests.filter(({ p, name }) => p === null && name !== "Worst SiPM")).toEqual([]);
      expect(report.warnings).toContainEqual(
        expect.stringContaining(`B: Made with modelled constants (${city})`),
      );
    }
  });

  test("differ by a wrong gain in the gas, which is named with its city", async () => {
    const el_gain = 1.04 * modelConfig("new").physics_params.el_gain;
    const report = await compareFiles(
      base[kind],
      await joinedOutput(kind, fresh(), hits, { physics_params: { el_gain } }),
    );
    expect(report.tests[0]).toMatchObject({ name: "PMT charge", result: "differs" });
    expect(Math.abs(report.tests[0].shift.difference - 0.04)).toBeLessThan(0.015);
    expect(report.settings.map(([key]) => key)).toEqual(["detsim: physics_params.el_gain"]);
  });
});

describe("PMaps", () => {
  test("show a gain 2% off in all PMTs, and say that a flow altered them", async () => {
    const path = await other(
      "pmaps",
      {},
      hypathiaWithGain(() => 1.02),
    );
    expect(await differing(base.pmaps, path)).toEqual(["PMT charge"]);
    expect((await compareFiles(base.pmaps, path)).warnings.filter((text) => /Altered/.test(text))).toEqual([
      expect.stringMatching(/^B: Altered by a user's flow.*smearPmts/),
    ]);
  });

  test("name the one PMT whose gain is off", async () => {
    const path = await other(
      "pmaps",
      {},
      hypathiaWithGain((pmt) => (pmt === 7 ? 1.1 : 1)),
    );
    const { tests } = await compareFiles(base.pmaps, path);
    expect(tests.find(({ name }) => name === "Worst PMT")).toMatchObject({ result: "differs", sensor: 7 });
  });

  test("show SiPMs in another order", async () => {
    const shifted = ({ sipms }) =>
      SipmCharges.from({ ...sipms.columns, index: sipms.index.map((at) => (at + 640) % 1792) }).sortBy(
        "index",
        "slice_row",
      );
    const later = [
      ...hypathiaWithGain(() => 1),
      eachBuffer(({ s2 }) => ({ s2: s2.map((peak) => ({ ...peak, sipms: shifted(peak) })) })),
    ];
    expect(await differing(base.pmaps, await other("pmaps", {}, later))).toContain("Brightest SiPM");
  });

  test.each([
    ["SiPMs kept", { cutting_params: { thr_sipm_s2: 15 } }],
    ["Kept by one alone", { thr_csum_s2: 1e6 }],
  ])("differ in %s from %j", async (name, settings) => {
    expect(await differing(base.pmaps, await other("pmaps", settings))).toContain(name);
  });

  test("count the events in which one has more peaks", async () => {
    const { tests } = await compareFiles(base.pmaps, await other("pmaps", { s2_lmin: 50_000 }), {
      falseAlarms: 0.05,
    });
    expect(tests.slice(-2)).toMatchObject([
      { name: "More S1 peaks", result: "agrees" },
      { name: "More S2 peaks", result: "differs", means: { b: 0 } },
    ]);
  });
});

describe("raw waveforms", () => {
  test.each([
    ["PMT charge", ({ idealPmt }) => ({ idealPmt: mapped(idealPmt, (value) => 1.02 * value) })],
    ["Raw over ideal", ({ pmt }) => ({ pmt: mapped(pmt, (value) => 2500 + 1.02 * (value - 2500)) })],
    ["PMT baseline", ({ pmt }) => ({ pmt: mapped(pmt, (value) => value + 1) })],
    ["SiPM noise", ({ sipm }) => ({ sipm: mapped(sipm, (value) => value && 50 + 1.03 * (value - 50)) })],
  ])("differ in %s", async (name, change) => {
    expect(await differing(base.raw, await other("raw", {}, diomiraThen(change)))).toContain(name);
  });

  test("differ in what suppression leaves", async () => {
    expect(await differing(base.raw, await other("raw", { filter_padding: 30 }))).toContain("Unsuppressed");
  });
});

test("files of two kinds, or PMaps of two detectors, are refused", async () => {
  await expect(compareFiles(base.pmaps, base.raw)).rejects.toThrow(
    new InputError(
      `${base.pmaps} is a file of PMaps, but ${base.raw} is a file of raw waveforms; compare two files of one kind`,
    ),
  );
  expect(detsim(["compare", await outputOf(fresh(), hitsOf({})), base.pmaps, "--no-page"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is a file of true waveforms, but .* is a file of PMaps/),
  });
  const file_out = fresh();
  await run(modelConfig("next100"), {
    hits: hitsOf({}),
    hypathia: modelHypathiaConfig("next100", { file_out }),
  });
  await expect(compareFiles(base.pmaps, file_out)).rejects.toThrow(/has 12 PMTs, but .* has 60 PMTs/);
});

describeWithData("against IC's answers", () => {
  test.each(["new_kr83m", "next100_pyrrha"])(
    "our PMaps of %s agree, and do not with a gain of 1.02",
    async (name) => {
      const theirs = data(`pmaps/${name}.h5`);
      const ours = async (options = {}) => {
        const file_out = fresh();
        await runHypathia(
          await loadHypathiaConfig(data(`pmaps/${name}.conf`), { overrides: { file_out } }),
          options,
        );
        return file_out;
      };
      expect(await differing(theirs, await ours())).toEqual([]);
      expect(
        await differing(theirs, await ours({ flow: steps.pipe(...hypathiaWithGain(() => 1.02)) })),
      ).toContain("PMT charge");
    },
  );

  test("three raw events with real constants show a gain 3% off", async () => {
    const ours = async (seed, options = {}) => {
      const overrides = { file_out: fresh(), seed, event_range: 3, detector_db: data("new/localdb.sqlite3") };
      await runDiomira(await loadDiomiraConfig(data("new/diomira.conf"), { overrides }), options);
      return overrides.file_out;
    };
    const brighter = diomiraThen(({ idealPmt }) => ({ idealPmt: mapped(idealPmt, (value) => 1.03 * value) }));
    const first = await ours(1);
    expect(await differing(first, await ours(2))).toEqual([]);
    expect(await differing(first, await ours(2, { flow: steps.pipe(...brighter) }))).toContain("PMT charge");
  });
});
