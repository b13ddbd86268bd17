// What `compare` prints must not contradict itself, nor blame a setting that changed nothing.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compareFiles, loadConfig, run } from "detsim";
import { detect, drift, ionize, pipe, select, trigger } from "detsim/pipeline";
import { beforeAll, describe, expect, test } from "vitest";
import { cellsOf } from "../../../src/tools/compare/format.js";
import { differingSettings } from "../../../src/tools/compare/settings.js";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { BATCH, production } from "../batch/support.js";
import { generated, outputOf, smallConfig } from "../display/outputs.js";

const folder = scratchFolder();
const at = (name: string) => join(folder, name);
beforeAll(async () => {
  await outputOf(at("a.h5"), await generated("kr83m", 12));
});

function expectMeansToMatchShifts({ tests }) {
  const checked = tests.filter(({ means, shift }) => means && shift);
  expect(checked.length).toBe(9);
  for (const { name, means, shift } of checked) {
    const apparent = (means.b - means.a) / (shift.relative ? means.a : 1);
    expect(Math.abs(apparent - shift.difference), name).toBeLessThan(
      3 * shift.error + 0.1 * Math.abs(shift.difference),
    );
  }
}

describe("the means", () => {
  test("leave out a freak event, which a note names", async () => {
    // Half of the electrons of event 5 come 80 µs late.
    const late = (event) =>
      event.id === 5
        ? {
            ...event,
            electrons: event.electrons.derive({
              t: event.electrons.t.map((time, row) => time + (row % 2) * 80_000),
            }),
          }
        : event;
    const config = smallConfig({ files_in: at("a.h5"), file_out: at("freak.h5"), seed: 2 });
    await run(config, { flow: pipe(select, ionize, drift, late, detect, trigger) });
    const report = await compareFiles(at("freak.h5"), at("a.h5"));
    expectMeansToMatchShifts(report);
    const { means, plainMeans } = report.tests.find(({ name }) => name === "S2 width");
    expect(means.a).toBeLessThan(2.5);
    expect(plainMeans.a - plainMeans.b).toBeCloseTo(38 / 12, 0);
    expect(detsim(["compare", at("freak.h5"), at("a.h5"), "--no-page"]).stdout).toMatch(
      /S2 width +12 +[\d.]+ µs \* +[\d.]+ µs \*.*note: \* S2 width: .* look at event 5, which has (39|40)/s,
    );
  });

  test("are otherwise the plain ones", async () => {
    const report = await compareFiles(
      at("a.h5"),
      await outputOf(at("b.h5"), await generated("kr83m", 12), { seed: 2 }),
    );
    expectMeansToMatchShifts(report);
    expect(report.tests.filter(({ plainMeans }) => plainMeans)).toEqual([]);
  });
});

describeWithData("a full optical simulation, against our run of its hits", () => {
  test("has the same width of S2, though S1 reaches its SiPMs", async () => {
    const overrides = { files_in: data("expected/buffy_new_kr83m.h5"), file_out: at("ours.h5"), seed: 1 };
    await run(await loadConfig(data("new/detsim_1ns.conf"), { overrides }));
    const report = JSON.parse(
      detsim(["compare", overrides.files_in, at("ours.h5"), "--json", "--no-page"]).stdout,
    );
    expectMeansToMatchShifts(report);
    const { means, plainMeans } = report.tests.find(({ name }) => name === "S2 width");
    expect([means.a, means.b, plainMeans]).toEqual([
      expect.closeTo(1.87, 1),
      expect.closeTo(1.87, 1),
      undefined,
    ]);
  });
});

describe("a test's p", () => {
  test("is printed beside the threshold that decides", () => {
    const { stdout } = detsim(["compare", at("a.h5"), at("a.h5"), "--no-page"]);
    expect(stdout).toMatch(
      / p +Threshold +Result\nPMT charge .* 1\.0 +0\.0030 +agrees\nSiPM charge .* 0\.00050 +agrees/,
    );
    expect(stdout).toContain("The 15 thresholds add up to the 1% of false alarms.");
  });

  test("is never rounded to its threshold", () => {
    const cells = (p: number, threshold: number) =>
      cellsOf({ name: "", events: 9, p, threshold, result: "agrees" }).slice(5, 7);
    expect(cells(0.0004996, 0.0005)).toEqual(["0.0004996", "0.0005000"]);
    expect(cells(1e-13, 1e-15)).toEqual(["1.0e-13", "1.0e-15"]);
  });
});

describe("settings", () => {
  test("of a merged batch and of a plain run of the same files do not differ", async () => {
    const p = await production(folder, [6, 4]);
    p.succeed(...BATCH, "--seed", "1");
    p.succeed("merge", "out", "-o", "merged.h5");
    p.succeed("run", "run.conf", "-o", "plain.h5", "--seed", "1");
    expect(
      JSON.parse(p.succeed("compare", "merged.h5", "plain.h5", "--json", "--no-page").stdout).settings,
    ).toEqual([]);
  });

  const keysThatDiffer = (a, b) => {
    const file = (rows) => ({
      city: "hypathia",
      settingsByCity: new Map([["hypathia", new Map(Object.entries(rows))]]),
    });
    return differingSettings(file(a), file(b)).map(([key]) => key);
  };

  test.each([
    [
      { sipm_psf: "psf.h5", "sha256.sipm_psf": "aa" },
      { sipm_psf: "/data/psf.h5", "sha256.sipm_psf": "aa" },
    ],
    [
      { detector_db: "new", "sha256.sensors": "aa" },
      { detector_db: "/db.sqlite3", "sha256.sensors": "aa" },
    ],
    [
      { detector_db: "new", "cutting_params.detector_db": "new", "sha256.constants": "aa" },
      { detector_db: "/db", "cutting_params.detector_db": "/db", "sha256.constants": "aa" },
    ],
    [{ sipm_psf: "$DATA/psf.h5" }, { sipm_psf: data("psf.h5") }],
    [{ detector_db: "new" }, { detector_db: "built-in:new" }],
    [
      { version: "0.1.0", merged_files: "2", "batch.id": "a" },
      { version: "0.1.0, 0.2.0", merged_files: "3", "batch.id": "b" },
    ],
    [
      { channels: "(18, 19)", flag: "True", type: "None", x: "25.0" },
      { channels: "[18, 19]", flag: "true", type: "null", x: "25" },
    ],
  ])("%j are those of %j", (a, b) => {
    expect(keysThatDiffer(a, b)).toEqual([]);
  });

  test("differ where one path holds other contents, or a list other values", () => {
    const rows = (checksum: string, channels: string) => ({
      sipm_psf: "psf.h5",
      "sha256.sipm_psf": checksum,
      channels,
    });
    expect(keysThatDiffer(rows("aa", "[18, 19]"), rows("bb", "[18, 20]"))).toEqual([
      "sha256.sipm_psf",
      "channels",
    ]);
  });
});

test.each([
  [["compare", "a.h5", "a.h5", "--no-page"], /12 events listed.*12 events compared/s],
  [["show", "a.h5"], /12 events listed.*12 events summed/s],
])("%j has a bar on a terminal", (args, bars) => {
  writeFileSync(at("terminal.cjs"), "Object.assign(process.stderr, { isTTY: true, columns: 80 });");
  const env = { NODE_OPTIONS: `--require "${at("terminal.cjs")}"`, TERM: "xterm" };
  expect(detsim(args, { cwd: folder, env }).stderr).toMatch(bars);
});
