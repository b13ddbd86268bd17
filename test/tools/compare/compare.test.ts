import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type CompareOptions,
  type ConfigOverrides,
  compareFiles,
  type Hits,
  InputError,
  loadConfig,
  loadDetector,
  modelConfig,
  modelSipmTable,
  run,
  writeHits,
} from "detsim";
import { eV, keV, mmPerMus, mmPerSqrtCm, ms, ns } from "detsim/units";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { dataOfPage, generated, hitsOf, outputOf, smallConfig } from "../display/outputs.js";

const folder = scratchFolder();
let made = 0;
const fresh = () => join(folder, `run-${made++}.h5`);
const other = (hits: Hits | Hits[], overrides: ConfigOverrides = {}) =>
  outputOf(fresh(), hits, { seed: 2, ...overrides });

/** Rarer false alarms than usual, so that no test here depends on its seed's luck. */
async function compared(a: string, b: string, options: CompareOptions = {}) {
  const report = await compareFiles(a, b, { falseAlarms: 1e-3, ...options });
  const differing = report.tests.flatMap(({ name, result }) => (result === "differs" ? name : []));
  return { ...report, differing, of: (wanted: string) => report.tests.find(({ name }) => name === wanted) };
}

let krypton: Hits;
let base: string;
const gas = smallConfig().physics_params;
beforeAll(async () => {
  krypton = await generated("kr83m", 40);
  base = await outputOf(fresh(), krypton);
});

describe("compare", () => {
  test("passes another seed, and tests everything", async () => {
    const report = await compared(base, await other(krypton));
    expect(report.tests.map(({ result }) => result)).toEqual(new Array(15).fill("agrees"));
    expect(report.tests.reduce((sum, { threshold }) => sum + threshold, 0)).toBeCloseTo(1e-3, 12);
    expect(report).toMatchObject({
      agree: true,
      settings: [],
      notes: [],
      events: { common: 40, compared: 40 },
    });
    expect(report.warnings[0]).toMatch(/^A: Made with model light tables/);
  });

  test("says when the outputs are identical", async () => {
    expect(await compared(base, base)).toMatchObject({
      agree: true,
      notes: [expect.stringMatching(/identical/)],
    });
  });

  test("measures a wrong gain, names the setting, and can tolerate it", async () => {
    const brighter = await other(krypton, { physics_params: { el_gain: 1.05 * gas.el_gain } });
    const report = await compared(base, brighter);
    expect(report.differing).toContain("PMT charge");
    expect(Math.abs((report.of("PMT charge")?.shift?.difference ?? 0) - 0.05)).toBeLessThan(0.015);
    expect(report.settings.map(([key]) => key)).toEqual(["physics_params.el_gain"]);
    const lenient = await compared(base, brighter, { tolerance: 0.1 });
    expect([lenient.agree, lenient.of("PMT charge")?.result]).toEqual([true, "tolerated"]);
  });

  test.each<[string, ConfigOverrides]>([
    ["Drift time", { physics_params: { drift_velocity: 1.005 * gas.drift_velocity } }],
    ["S2 width", { physics_params: { longitudinal_diffusion: mmPerSqrtCm(0.4) } }],
    ["S2 width", { physics_params: { el_drift_velocity: mmPerMus(2) } }],
    ["SiPM spread", { physics_params: { transverse_diffusion: mmPerSqrtCm(1.7) } }],
    ["PMT charge", { physics_params: { lifetime: ms(4) } }],
    ["S1 charge", { physics_params: { ws: eV(70) } }],
    ["SiPM charge", { data_mc_ratio_sipm: 0.9 }],
    ["Kept by one alone", { buffer_params: { trigger_thr: 1000 } }],
  ])("finds a difference in %s from %j", async (name, overrides) => {
    expect((await compared(base, await other(krypton, overrides))).differing).toContain(name);
  });

  test.each([
    ["mirrored", (x: number) => -x, "SiPM pattern"],
    ["moved by 2 mm", (x: number) => x + 2, "Position x"],
  ])("finds SiPMs that are %s", async (_, moved, name) => {
    const detector = await loadDetector("new");
    const sipms = detector.sipms.derive({ x: ({ x }) => moved(x) });
    const sipm = await modelSipmTable({ ...detector, sipms: sipms as typeof detector.sipms });
    const file_out = fresh();
    await run(smallConfig({ files_in: base, file_out, seed: 2 }), { tables: { sipm } });
    expect((await compared(base, file_out)).differing).toContain(name);
  });

  test("leaves out of the drift time the events that triggered on S2", async () => {
    const faint = { physics_params: { ws: eV(700) } };
    const report = await compared(await outputOf(fresh(), krypton, faint), await other(krypton, faint));
    expect(report.agree).toBe(true);
    expect(report.of("PMT charge")?.events).toBe(40);
    expect(report.of("Drift time")?.events).toBeLessThan(25);
    expect(Math.abs(report.of("Drift time")?.shift?.difference ?? 1)).toBeLessThan(1e-3);
  });

  test("sums an event's buffers, however many each output has", async () => {
    const ids = Array.from({ length: 16 }, (_, event_id) => event_id);
    const twice = hitsOf(
      ...ids.flatMap((event_id) => [{ event_id }, { event_id, time: ms(1.5), energy: keV(20) }]),
    );
    const [split, splitAgain] = [await outputOf(fresh(), twice), await other(twice)];
    expect((await compared(split, splitAgain)).agree).toBe(true);
    const report = await compared(split, await other(twice, { buffer_params: { length: ms(2) } }));
    expect(report.of("More buffers")).toMatchObject({ result: "differs", means: { a: 16, b: 0 } });
    expect(report.of("PMT charge")?.result).toBe("agrees");
  });

  test("compares the events that both were given, and counts the rest", async () => {
    const part = await other(krypton, { event_range: { start: 10, stop: 30 } });
    expect(await compared(base, part)).toMatchObject({
      agree: true,
      events: { common: 20, unmatched: { a: 20, b: 0 } },
    });
    expect((await compared(base, part, { limit: 5 })).events.compared).toBe(5);
  });

  test("pairs repeated ids by their hits, in any order", async () => {
    const inputs = [hitsOf({ energy: keV(20) }), hitsOf({ energy: keV(90) }), await generated("kr83m", 3)];
    const report = await compared(await outputOf(fresh(), inputs), await other(inputs.toReversed()));
    expect(report).toMatchObject({ agree: true, notes: [], events: { common: 5 } });
  });

  test("says that it has too little to test widths in one event", async () => {
    const report = await compared(await outputOf(fresh(), hitsOf({})), await other(hitsOf({})));
    expect([report.of("PMT charge")?.result, report.of("S2 width")?.result]).toEqual(["agrees", "untested"]);
  });

  test("notes bins that differ", async () => {
    const finer = await other(krypton, { buffer_params: { pmt_width: ns(25) } });
    expect((await compared(base, finer)).notes).toEqual([
      expect.stringMatching(/100 and 1000 ns in A, 25 and/),
    ]);
  });

  test("refuses what cannot be compared", async () => {
    const [hits, larger] = [fresh(), fresh()];
    await writeHits(hits, krypton);
    await run(
      modelConfig("next100", { files_in: hits, file_out: larger, event_range: { start: 0, stop: 1 } }),
    );
    const refusals = [
      [
        await other(await generated("kr83m", 40, 7)),
        /not from the same hits: .* 40 events, first in event 0/,
      ],
      [await other(await generated("kr83m", 3, 1, 100)), /no event in common/],
      [larger, /12 PMTs and 1792 SiPMs, but .* 60 PMTs/],
      [hits, /this is a file of hits/],
    ] as const;
    for (const [path, message] of refusals) {
      await expect(compareFiles(base, path)).rejects.toThrow(message);
      await expect(compareFiles(base, path)).rejects.toBeInstanceOf(InputError);
    }
  });
});

describe("detsim compare", () => {
  test("exits with 0, 1 or 2, and writes the plots", async () => {
    const same = detsim(["compare", base, base], { cwd: folder });
    expect([same.status, same.stdout]).toEqual([0, expect.stringContaining("The outputs agree (40 events")]);
    expect(dataOfPage(join(folder, "run-0-vs-run-0.html"))).toMatchObject({
      page: "comparison",
      agree: true,
    });

    const dimmer = await other(krypton, { physics_params: { el_gain: 0.95 * gas.el_gain } });
    const differs = detsim(["compare", base, dimmer, "--json", "--no-page"], { cwd: folder });
    expect([differs.status, JSON.parse(differs.stdout).agree]).toEqual([1, false]);
    expect(existsSync(join(folder, `run-0-vs-run-${made - 1}.html`))).toBe(false);
    expect(detsim(["compare", base, dimmer, "--tolerance", "15%", "--no-page"]).status).toBe(0);

    writeFileSync(join(folder, "text.h5"), "not HDF5");
    for (const args of [["text.h5"], ["absent.h5"], [base, "--false-alarms", "0"], [base, "--limit", "0"]]) {
      expect(detsim(["compare", base, ...args], { cwd: folder }).status).toBe(2);
    }
  });

  test("never writes its page over an output", () => {
    const before = readFileSync(base);
    expect(detsim(["compare", base, base, "-o", base]).stderr).toMatch(/would overwrite the input/);
    expect(readFileSync(base).equals(before)).toBe(true);
  });
});

describeWithData("compare, with IC's productions", () => {
  async function rerun(production: string, conf: string, overrides: ConfigOverrides = {}) {
    const [files_in, file_out] = [data(`expected/production_${production}.h5`), fresh()];
    await run(await loadConfig(data(conf), { overrides: { files_in, file_out, seed: 1, ...overrides } }));
    return [files_in, file_out] as const;
  }

  test("passes krypton, and fails it with a gain 5% off", async () => {
    const status = async (el_gain: number) =>
      detsim([
        "compare",
        ...(await rerun("new_kr83m", "new/detsim_1ns.conf", { physics_params: { el_gain } })),
        "--no-page",
      ]).status;
    expect([await status(365), await status(365 * 1.05), await status(365 * 0.95)]).toEqual([0, 1, 1]);
  });

  test("finds the 1 to 3% of SiPM charge by which IC itself misses the NEXT-100 file", async () => {
    const paths = await rerun("next100_e2500keV", "next100/detsim.conf");
    const report = await compared(...paths);
    expect(report.differing).toContain("SiPM charge");
    expect(report.of("SiPM charge")?.shift?.difference).toBeGreaterThan(0.01);
    expect((await compared(...paths, { tolerance: 0.03 })).agree).toBe(true);
  });
});
