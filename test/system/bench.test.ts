// Agreement and structure only: no test looks at how long anything took.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { loadDetector, modelConfig, run } from "detsim";
import { readHdf5 } from "detsim/frame";
import { afterAll, expect, test } from "vitest";
import { sameMeans } from "../../bench/agreement.mjs";
import { QUICK } from "../../bench/context.mjs";
import { awkwardProblems } from "../../bench/loop/awkward-problems.mjs";
import { pythonLoop } from "../../bench/loop/python-loop.mjs";
import { ensurePython } from "../../bench/python-environment.mjs";
import { PythonWorker } from "../../bench/python-worker.mjs";
import { figuresOfFile } from "../../bench/runs/output-figures.mjs";
import { SECTION_NAMES } from "../../bench/sections/index.mjs";
import { simulationOf } from "../../bench/simulations.mjs";
import { WORKLOAD_IDS } from "../../bench/workloads.mjs";
import { DATA, data, describeWithData, ROOT, scratchFolder } from "../support/data.js";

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
  const ran = bench("whole");
  const { sections, targets, machine, disagreements, leftOut } = ran.results();
  expect(disagreements).toEqual([]);
  expect(Object.keys(sections)).toEqual(SECTION_NAMES);
  expect(leftOut).toEqual(Array(4).fill(expect.stringMatching(/needs --data/)));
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
  expect(sections.runs.map(({ short, long }) => [short.events, long.events])).toEqual([
    [1, 10],
    [3, 30],
    [1, 10],
    [3, 30],
  ]);
  for (const { alike } of sections.runs.slice(0, 2)) {
    expect(Object.keys(alike)).toEqual(
      expect.arrayContaining(["perEvent", "startUp", "firstEvent", "peakBytes", "fileBytes", "read"]),
    );
  }
  expect(sections.threads.map(({ serialShare: { median } }) => median > 0 && median < 1)).toEqual([
    true,
    true,
  ]);
  for (const { zlib } of sections.limit.runs) {
    expect(zlib.level).toBe(4);
    expect(zlib.rawBytes).toBeGreaterThan(zlib.storedBytes);
  }

  for (const { work, verdict } of targets) {
    const lacking = /IC's|hypathia|diomira|buffy/.test(work);
    expect(lacking ? ["not measured"] : ["met", "missed"], work).toContain(verdict);
  }
  const markdown = readFileSync(join(ran.folder, "results.md"), "utf8");
  expect(ran.stdout).toContain(markdown);
  expect(markdown).not.toMatch(/NaN|undefined|Infinity/);
  expect(readFileSync(join(ran.folder, "results.png")).toString("latin1", 1, 4)).toBe("PNG");
});

test("without Python its contenders are missing, and the rest are timed", { timeout: PATIENCE }, () => {
  const ran = bench("alone", "--no-python", "--only", "loop");
  const { sections } = ran.results();
  expect(Object.keys(sections)).toEqual(["loop"]);
  for (const { rows } of sections.loop)
    expect(namesOf(rows, (row) => !row.seconds)).toEqual(["IC", "NumPy", "Numba"]);
  expect(existsSync(join(ran.folder, "results.png"))).toBe(false);
});

test.each([
  [["--ic-python", python.interpreter], /cannot import IC/],
  [["--data", scratch], /next100.detsim\.conf/],
  [["--only", "lop"], /runs, threads, loop/],
  [["--workloads", "irene"], /tracks, krypton/],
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
  const { config, icConfig } = await simulationOf("new", { plan: QUICK, scratch, python, ic: python });
  expect(icConfig.sipm_psf).not.toBe(modelConfig("new").sipm_psf);
  const [written, builtIn] = [await loadDetector(icConfig.detector_db), await loadDetector("new")];
  expect([...written.sipms, ...written.pmts]).toEqual([...builtIn.sipms, ...builtIn.pmts]);
  const figuresOf = async (one, name: string) => {
    const file_out = join(scratch, name);
    await run({ ...one, file_out, event_range: 10 }, { seed: 1 });
    return figuresOfFile(file_out, "detsim");
  };
  const figures = await figuresOf(config, "built-in.h5");
  expect(figures.buffers).toBe(10);
  expect(await figuresOf(icConfig, "written.h5")).toEqual(figures);
});

describeWithData("on real data", () => {
  test("every workload runs, and is read back", { timeout: PATIENCE }, () => {
    const results = bench("real", "--data", DATA, "--only", "loop", "runs", "limit", "database").results();
    const { runs, limit, database } = results.sections;
    expect(results).toMatchObject({ data: "real", disagreements: [], leftOut: [] });
    expect(runs.map(({ id }) => id)).toEqual(WORKLOAD_IDS);
    expect(runs.filter(({ alike }) => !alike.read).map(({ id }) => id)).toEqual([
      "hypathia",
      "tracks-pmaps",
      "krypton-pmaps",
    ]);
    expect(limit.runs.filter(({ drawsPerEvent }) => drawsPerEvent >= 1).map(({ id }) => id)).toEqual(
      WORKLOAD_IDS,
    );
    expect(database[1].bytes).toBeGreaterThanOrEqual(QUICK.databaseBytes);
  });

  test("a longer input repeats the first events under new ids", async () => {
    const [source, target] = [data("expected/production_new_kr83m.h5"), join(scratch, "copies.h5")];
    expect(await python.call("inputs.repeat", { source, target, copies: 3, most: 2 })).toBe(6);
    const [two, six] = [await figuresOfFile(source, "detsim", 2), await figuresOfFile(target, "detsim")];
    expect([six.buffers, six["pmt charge"]]).toEqual([6, 3 * two["pmt charge"]]);
    const distinct = async (node: string, column: string) =>
      new Set([...(await readHdf5(target, node))].map((row) => row[column]));
    expect((await distinct("/Run/events", "evt_number")).size).toBe(6);
    expect(await distinct("/MC/hits", "event_id")).toEqual(await distinct("/Run/eventMap", "nexus_evt"));
  });

  test("a workload that fails is reported, and the others are kept", { timeout: PATIENCE }, () => {
    const folder = join(scratch, "partial-data");
    mkdirSync(folder);
    for (const name of ["new", "next100", "hits"]) symlinkSync(data(name), join(folder, name));
    const ran = bench("partial", "--data", folder, "--only", "runs", "--workloads", "buffy", "krypton");
    const { sections, failures } = JSON.parse(readFileSync(join(ran.folder, "results.json"), "utf8"));
    expect([ran.status, failures, sections.runs.map(({ id }) => id)]).toEqual([
      2,
      [expect.stringMatching(/^buffy.*new_kr83m\.h5/)],
      ["krypton"],
    ]);
  });
});
