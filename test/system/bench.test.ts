// Agreement and structure only: no test looks at how long anything took.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadDetector, modelConfig } from "detsim";
import { afterAll, expect, test } from "vitest";
import { sameMeans } from "../../bench/agreement.mjs";
import { QUICK } from "../../bench/context.mjs";
import { awkwardProblems } from "../../bench/loop/awkward-problems.mjs";
import { pythonLoop } from "../../bench/loop/python-loop.mjs";
import { ensurePython } from "../../bench/python-environment.mjs";
import { PythonWorker } from "../../bench/python-worker.mjs";
import { figuresOfSimulation } from "../../bench/runs/output-figures.mjs";
import { builtInWorkload } from "../../bench/workloads.mjs";
import { DATA, describeWithData, ROOT, scratchFolder } from "../support/data.js";

const PATIENCE = 900_000;
const scratch = scratchFolder();
const python = new PythonWorker(ensurePython());
afterAll(() => python.close());

function bench(name: string, ...args: string[]) {
  const folder = join(scratch, name);
  const command = ["--import", "tsx", "bench/main.mts", "--quick", "--results", folder, ...args];
  const env = { ...process.env, PYTHONPATH: "" };
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd: ROOT,
    env,
    encoding: "utf8",
  });
  const results = () => {
    expect(status, stderr).toBe(0);
    return JSON.parse(readFileSync(join(folder, "results.json"), "utf8"));
  };
  return { status, stdout, stderr, folder, results };
}

const namesOf = (rows, keep) => rows.filter(keep).map(({ name }) => name);

test("a quick run needs no files, and writes a table, JSON and a plot", { timeout: PATIENCE }, () => {
  const run = bench("whole");
  const { sections, targets, machine, disagreements } = run.results();
  expect(disagreements).toEqual([]);
  expect(Object.keys(sections)).toEqual(["loop", "runs", "growth", "limit", "pipeline", "frames"]);
  expect(machine).toMatchObject({
    Python: expect.stringMatching(/numba \d/),
    IC: expect.stringMatching(/^missing/),
  });

  expect(sections.loop.map(({ plane }) => plane)).toEqual(["SiPMs", "PMTs"]);
  for (const { rows } of sections.loop) {
    expect(namesOf(rows, (row) => !row.agrees || !row.seconds)).toEqual(["IC"]);
    expect(namesOf(rows, (row) => row.agrees)).toEqual(
      expect.arrayContaining([
        "plain TypeScript",
        "NumPy",
        "Numba",
        "scalar Rust",
        "ours sampled, 2 threads",
      ]),
    );
  }
  for (const { oursAlike } of sections.runs) {
    expect(oursAlike.agrees).toBe(true);
    expect(Object.keys(oursAlike)).toEqual(
      expect.arrayContaining(["perEvent", "startUp", "firstEvent", "peakBytes", "fileBytes", "pytablesRead"]),
    );
  }
  expect(sections.growth.runs.map(({ tenfold }) => tenfold.events)).toEqual([20, 100]);
  for (const { zlib } of sections.limit.runs) {
    expect(zlib.level).toBe(4);
    expect(zlib.rawBytes).toBeGreaterThan(zlib.storedBytes);
  }

  for (const { work, verdict } of targets) {
    expect(work.includes("IC's") ? ["not measured"] : ["met", "missed"], work).toContain(verdict);
  }
  const markdown = readFileSync(join(run.folder, "results.md"), "utf8");
  expect(run.stdout).toContain(markdown);
  expect(markdown).not.toMatch(/NaN|undefined|Infinity/);
  expect(readFileSync(join(run.folder, "results.png")).toString("latin1", 1, 4)).toBe("PNG");
});

test("without Python its contenders are missing, and the rest are timed", { timeout: PATIENCE }, () => {
  const run = bench("alone", "--no-python", "--only", "loop");
  const { sections } = run.results();
  expect(Object.keys(sections)).toEqual(["loop"]);
  for (const { rows } of sections.loop)
    expect(namesOf(rows, (row) => !row.seconds)).toEqual(["IC", "NumPy", "Numba"]);
  expect(existsSync(join(run.folder, "results.png"))).toBe(false);
});

test.each([
  [["--ic-python", python.interpreter], /cannot import IC/],
  [["--data", scratch], /next100.detsim\.conf/],
  [["--only", "lop"], /loop, runs/],
  [["--ic-events", "3"], /two numbers/],
])("refuses %j", (args, cause) => {
  expect(bench("refused", ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

test.each(["numpy_loop", "numba_loop"])(
  "%s agrees at the edges of the window and of the detector",
  async (name) => {
    const agreed = [];
    for (const [index, problem] of (await awkwardProblems(scratch)).entries()) {
      const found = await pythonLoop(python, name, problem, join(scratch, `${name}-${index}`)).solve();
      agreed.push(sameMeans(found, problem.means).agrees);
    }
    expect(agreed).toEqual(Array(6).fill(true));
  },
);

test("the files written for IC hold the built-in detector", async () => {
  const { config, icConfig } = await builtInWorkload("new", QUICK, scratch, python);
  expect(icConfig.sipm_psf).not.toBe(modelConfig("new").sipm_psf);
  const [written, builtIn] = [await loadDetector(icConfig.detector_db), await loadDetector("new")];
  expect([...written.sipms, ...written.pmts]).toEqual([...builtIn.sipms, ...builtIn.pmts]);
  expect(await figuresOfSimulation(icConfig, 1)).toEqual(await figuresOfSimulation(config, 1));
});

describeWithData("on real data", () => {
  test("the loops and the runs agree", { timeout: PATIENCE }, () => {
    const { data, sections, disagreements } = bench(
      "real",
      "--data",
      DATA,
      "--only",
      "loop",
      "runs",
    ).results();
    expect([data, disagreements]).toEqual(["real", []]);
    expect(sections.runs.map(({ name, ours }) => [name, ours.agrees])).toEqual([
      ["next100/detsim.conf", true],
      ["new/detsim_1ns.conf", true],
    ]);
  });
});
