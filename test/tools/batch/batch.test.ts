import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { escapePath } from "detsim";
import { ms } from "detsim/units";
import { describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import {
  BATCH,
  expectEqualToOneRun,
  type Production,
  production,
  settingsIn,
  writeKrypton,
} from "./support.js";

const scratch = scratchFolder();
const manifestOf = (p: Production) => JSON.parse(readFileSync(p.at("out/manifest.json"), "utf8"));
const sizesOf = (p: Production) => manifestOf(p).shards.map(({ events }: { events: number }) => events);
const outputsOf = (p: Production) => readdirSync(p.at("out")).filter((name) => name.endsWith(".h5"));

describe("planning", () => {
  test.each([
    [[], [3, 4, 2]],
    [
      ["--files-per-shard", "2"],
      [7, 2],
    ],
    [
      ["--events-per-shard", "4"],
      [4, 4, 1],
    ],
    [
      ["-e", "4", "8"],
      [3, 1],
    ],
  ])("%j gives shards of %j events", async (flags, sizes) => {
    const p = await production(scratch, [3, 4, 2]);
    expect(p.succeed(...BATCH, "--plan-only", ...flags).stdout).toContain(`N from 0 to ${sizes.length - 1}`);
    expect(sizesOf(p)).toEqual(sizes);
    expect(p.states()).toEqual(sizes.map(() => "waiting"));
  });

  test("every problem is reported before anything is planned", async () => {
    const p = await production(scratch, [2], { sipm_psf: "absent.h5" });
    writeFileSync(p.at("hits/z.h5"), "not hits");
    expect(p.refusal(...BATCH)).toMatch(/absent\.h5.*\n.*z\.h5/s);
    expect(existsSync(p.at("out/manifest.json"))).toBe(false);
  });

  test.each([
    [["-e", "5", "last"], "nothing to split"],
    [["--events-per-shard", "0"], "1 or more"],
    [["--events-per-shard", "1", "--files-per-shard", "1"], "cannot be used with"],
    [["--mem", "2G"], "add --slurm"],
    [["-o", "one.h5"], "give -o to `detsim merge`"],
  ])("%j is refused", async (flags, message) => {
    expect((await production(scratch, [2])).refusal(...BATCH, ...flags)).toContain(message);
  });
});

describe("running here", () => {
  test("all shards have the one seed that was chosen, and share the threads", async () => {
    const p = await production(scratch, [2, 2, 2]);
    expect(p.succeed(...BATCH, "--jobs", "2", "--threads", "6").stdout).toContain("done     3 of 3");
    const seeds = await Promise.all(
      outputsOf(p).map(async (name) => (await settingsIn(p.at("out", name))).seed),
    );
    expect(seeds).toEqual(Array(3).fill(String(manifestOf(p).config.seed)));
    expect(readFileSync(p.at("out/logs/shard-00002.log"), "utf8")).toContain("on 3 threads");
    expect(p.succeed("status", "out").stdout).toContain("warnings 3 model-table");
  });

  test("a second command runs only what is missing", async () => {
    const p = await production(scratch, [2, 2, 2]);
    p.succeed(...BATCH);
    const identity = (name: string) => statSync(p.at("out", name), { bigint: true }).ctimeNs;
    const before = outputsOf(p).map(identity);
    rmSync(p.at("out/shard-00001.h5"));
    expect(p.status()[1]).toMatchObject({ state: "failed", detail: "its output has been removed" });
    expect(p.succeed(...BATCH).stdout).toContain("already done: shards 0,2");
    expect(outputsOf(p).map((name, at) => identity(name) === before[at])).toEqual([true, false, true]);
    await expectEqualToOneRun(p);
  });

  test("a shard that fails stops no other, and the status gives the cause", async () => {
    const p = await production(scratch, [2, 2]);
    p.succeed(...BATCH, "--plan-only");
    symlinkSync("unmounted/0.h5", p.at("out/shard-00000.h5"));
    expect(p.refusal(...BATCH)).toMatch(/1 shard failed.*\n- shard 0: .*unmounted does not exist/);
    const { status, stdout } = p.run("status", "out");
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /done +1 of 2 \(1\)\nfailed +1 of 2 \(0\)\n {2}shard 0: .*unmounted.*\n +log: .*00000\.log/,
    );
  });

  test("shards may be written beside inputs that a pattern names", async () => {
    const p = await production(scratch, [2]);
    p.succeed("batch", "run.conf", "--out-dir", "hits");
    expect(p.succeed("batch", "run.conf", "--out-dir", "hits").stdout).toContain("already done: shard 0");
  });
});

describe("a shard by its number", () => {
  test("needs neither the planner's directory nor its variables, and takes paths as they are", async () => {
    const config = { files_in: "$HITS/*.h5" };
    const p = await production(scratch, [3, 2], config, `it's "$HOME" [a]* {b} `);
    Object.assign(p.env, { HITS: "hits" });
    p.succeed(...BATCH, "--plan-only");
    for (const number of ["1", "0"])
      expect(detsim(["shard", p.at("out"), number], { cwd: "/" })).toMatchObject({ status: 0 });
    expect(p.succeed("shard", "out", "0").stdout).toBe("shard 0 is done already\n");
    expect(p.refusal("shard", "out", "2")).toContain("has shards 0 to 1, and no 2");
    await expectEqualToOneRun(p, [], `${escapePath(p.at("hits"))}/*`);
  });

  test("keeps the built-in detector where IC is installed", async () => {
    const p = await production(scratch, [2], { detector_db: "new" });
    p.succeed(...BATCH, "--plan-only");
    mkdirSync(p.at("invisible_cities/database"), { recursive: true });
    writeFileSync(p.at("invisible_cities/database/localdb.NEWDB.sqlite3"), "another detector");
    p.env.ICTDIR = p.cwd;
    expect(p.refusal("check", "run.conf", "-o", "x.h5")).toContain("NEWDB");
    p.succeed("shard", "out", "0");
  });

  test("uses the CPUs that were granted, not the planner's threads", async () => {
    const p = await production(scratch, [2], { threads: 5 });
    p.succeed(...BATCH, "--plan-only");
    p.env.SLURM_CPUS_PER_TASK = "1";
    expect(p.succeed("shard", "out", "0").stdout).toContain("on 1 thread,");
  });

  test("opens only its own files, and refuses them if they have changed", async () => {
    const p = await production(scratch, [2, 2]);
    p.succeed(...BATCH, "--plan-only");
    rmSync(p.at("hits/a.h5"));
    p.succeed("shard", "out", "1");
    expect(p.refusal("shard", "out", "0")).toContain("a.h5 is gone");
    expect(p.status()[0]?.detail).toContain("a.h5 is gone");
  });

  test("finds a file named through a link and `..`", async () => {
    const p = await production(scratch, [2], { files_in: "link/../a.h5" });
    mkdirSync(p.at("hits/deep"));
    symlinkSync("hits/deep", p.at("link"));
    p.succeed(...BATCH);
    expect(manifestOf(p).inputs[0].path).toBe(p.at("hits/a.h5"));
  });
});

describe("running again", () => {
  async function planned() {
    const p = await production(scratch, [2, 3]);
    p.succeed(...BATCH, "--plan-only", "--seed", "0");
    return p;
  }

  async function replaceKeepingSizeAndTime(p: Production) {
    const path = p.at("hits/a.h5");
    const [{ mtime }, bytes] = [statSync(path), readFileSync(path)];
    bytes.writeUInt8(bytes.readUInt8(bytes.length - 1) ^ 1, bytes.length - 1);
    writeFileSync(path, bytes);
    utimesSync(path, mtime, mtime);
  }

  test.each<[string, (p: Production) => unknown, string[], RegExp]>([
    [
      "physics",
      (p) => p.configure({ physics_params: { lifetime: ms(3) } }),
      [],
      /lifetime was 12000000 and is now 3000000/,
    ],
    ["seed", () => {}, ["--seed", "1"], /seed was 0 and is now 1/],
    ["range", () => {}, ["-e", "3"], /event_range was all and is now 0, 3/],
    ["split", () => {}, ["--events-per-shard", "2"], /was 1 file a shard and is now 2 events a shard/],
    [
      "list of inputs",
      (p) => renameSync(p.at("hits/b.h5"), p.at("hits/c.h5")),
      [],
      /c\.h5 is a new input\n.*b\.h5 is no longer/,
    ],
    ["input", (p) => writeKrypton(p.at("hits/b.h5"), 300, 1), [], /b\.h5 had \d+ bytes and now has/],
    ["byte of an input", replaceKeepingSizeAndTime, [], /a\.h5 has other contents/],
  ])("refuses another %s", async (_, change, flags, message) => {
    const p = await planned();
    await change(p);
    expect(p.refusal(...BATCH, ...flags)).toMatch(message);
    expect(outputsOf(p)).toEqual([]);
  });

  test("accepts inputs that were touched or copied back, and settings that change no count", async () => {
    const p = await planned();
    utimesSync(p.at("hits/a.h5"), 1, 1);
    copyFileSync(p.at("hits/b.h5"), p.at("copy"));
    renameSync(p.at("copy"), p.at("hits/b.h5"));
    p.configure({ threads: 1, print_mod: 7, file_out: "{unused}.h5", files_in: join(p.cwd, "hits/?.h5") });
    expect(p.succeed(...BATCH).stdout).toMatch(/seed 0\n.*done +2 of 2/s);
  });

  test("goes on in a folder that was moved", async () => {
    const p = await planned();
    p.succeed("shard", "out", "0");
    renameSync(p.at("out"), p.at("moved"));
    expect(p.succeed("batch", "run.conf", "--out-dir", "moved").stdout).toContain("already done: shard 0");
    expect(p.states("moved")).toEqual(["done", "done"]);
  });
});

describeWithData("the detector's and the tables' files", () => {
  async function planned() {
    const p = await production(scratch, [2, 2]);
    mkdirSync(p.at("new"));
    for (const name of ["localdb.sqlite3", "s1_table.h5", "s2_table.h5", "sipm_psf.h5"])
      writeFileSync(p.at("new", name), readFileSync(data(`new/${name}`)));
    const config = readFileSync(data("new/detsim.conf"), "utf8");
    writeFileSync(
      p.at("run.conf"),
      config.replace(/^detector_db.*/m, 'detector_db = "$DATA/new/localdb.sqlite3"'),
    );
    p.env.DATA = ".";
    p.succeed(...BATCH, "-i", "hits/*", "--plan-only");
    return p;
  }

  test("still give the models of a detector that is named, where IC is installed", async () => {
    const p = await production(scratch, [2], { detector_db: "new" });
    mkdirSync(p.at("invisible_cities/database"), { recursive: true });
    symlinkSync(data("new/localdb.sqlite3"), p.at("invisible_cities/database/localdb.NEWDB.sqlite3"));
    p.env.ICTDIR = p.cwd;
    p.succeed(...BATCH);
    await expectEqualToOneRun(p);
  });

  test("are found without the planner's variables", async () => {
    const p = await planned();
    expect(detsim(["shard", p.at("out"), "0"], { cwd: "/", env: { DATA: undefined } })).toMatchObject({
      status: 0,
    });
    expect((await settingsIn(p.at("out/shard-00000.h5"))).detector_db).toBe(p.at("new/localdb.sqlite3"));
    expect(p.refusal("merge", "out", "--partial", "-o", "new/sipm_psf.h5")).toContain(
      "would overwrite the input",
    );
  });

  test.each(["localdb.sqlite3", "sipm_psf.h5"])("must not change: %s", async (name) => {
    const p = await planned();
    appendFileSync(p.at("new", name), "\0");
    expect(p.refusal(...BATCH, "-i", "hits/*")).toContain(`${name} had`);
    expect(p.refusal("shard", "out", "0")).toContain(`${name} had`);
  });
});
