import { spawnSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { writeFile } from "node:fs/promises";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { OutputError } from "detsim";
import { beforeAll, describe, expect, test } from "vitest";
import { checkOutput, writeSafely } from "../../../src/files/safe-output.js";
import { CLI } from "../../support/cli.js";
import { scratchFolder } from "../../support/data.js";
import { COMMANDS, prepare, stage } from "../../tools/batch/faults.js";
import {
  checksum,
  type Production,
  partialsIn,
  SLOW,
  start,
  until,
  writerOf,
} from "../../tools/batch/support.js";

const scratch = scratchFolder();
const newFolder = () => mkdtempSync(join(scratch, "folder"));
const visibleOutputs = (folder: string) => readdirSync(folder).filter((name) => /^[^.].*\.h5$/.test(name));

let p: Production;
beforeAll(async () => {
  p = await prepare(scratch, [2, SLOW]);
});

describe.each(COMMANDS)("detsim %s", (command) => {
  /** Holds the writer still while the signal is sent, so that it cannot finish first. */
  async function signalWhileWriting(
    signal: NodeJS.Signals,
    folder: string,
    { args, output }: ReturnType<typeof stage>,
  ) {
    const { child, ended } = p.start(...args);
    const writer = await writerOf(folder, basename(output));
    process.kill(writer, "SIGSTOP");
    process.kill(signal === "SIGKILL" ? writer : Number(child.pid), signal);
    if (signal !== "SIGKILL") process.kill(writer, "SIGCONT");
    return ended;
  }

  test.each(["SIGINT", "SIGTERM", "SIGHUP"] as const)("tidies up after %s", async (signal) => {
    const folder = newFolder();
    const staged = stage(p, command, folder);
    const { code, stderr } = await signalWhileWriting(signal, folder, staged);
    expect(code).toBe(128 + constants.signals[signal]);
    expect(stderr).toContain(`stopped by ${signal}`);
    staged.expectNothingLost();
  });

  test("whose writer is killed leaves at most a hidden file, which the next one removes", async () => {
    const folder = newFolder();
    const staged = stage(p, command, folder);
    const { stderr } = await signalWhileWriting("SIGKILL", folder, staged);
    if (command === "batch") expect(stderr).toContain("shard 1: killed by SIGKILL");
    else expect(partialsIn(folder)).toEqual([expect.stringMatching(/^\.result\.h5\./)]);
    expect(staged.earlierIsWhole()).toBe(true);
    expect(visibleOutputs(folder)).toHaveLength(1);
    p.succeed(...staged.args);
    expect(partialsIn(folder)).toEqual([]);
    await staged.expectComplete();
  });

  test("killed at any moment leaves the old output or the whole new one", async () => {
    const began = performance.now();
    p.succeed(...stage(p, command, newFolder()).args);
    const duration = performance.now() - began;
    for (const fraction of [0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95, 1]) {
      const folder = newFolder();
      const { args, output, earlierIsWhole, expectComplete } = stage(p, command, folder);
      const options = { cwd: p.cwd, env: { ...process.env, ...p.env }, detached: true };
      const { child, ended } = start([process.execPath, CLI, ...args], options);
      await sleep(fraction * duration);
      // Its own process group, so that a batch's shard dies with it.
      if (child.exitCode === null) process.kill(-Number(child.pid), "SIGKILL");
      await ended;
      const written = command === "batch" ? existsSync(output) : !earlierIsWhole();
      if (written) await expectComplete();
      if (command !== "batch") expect(visibleOutputs(folder)).toEqual(["result.h5"]);
      else {
        expect(earlierIsWhole()).toBe(true);
        await until(() => p.states(folder)[1] !== "running");
        expect(p.states(folder)[1] === "done").toBe(written);
        p.succeed(...args, "--plan-only");
      }
    }
  });

  test("names the output when a file may not grow, wherever that happens", () => {
    const kilobytes = Math.floor(stage(p, command, newFolder()).completeBytes / 1024);
    for (const limit of [0, 1, 8, kilobytes >> 1, kilobytes - 20]) {
      const folder = newFolder();
      const staged = stage(p, command, folder);
      const limited = ["-c", `ulimit -f ${limit}; exec "$@"`, "bash", process.execPath, CLI, ...staged.args];
      const { status, stderr } = spawnSync("bash", limited, {
        cwd: p.cwd,
        env: { ...process.env, ...p.env },
        encoding: "utf8",
      });
      expect(status, stderr).toBe(2);
      expect(stderr).toContain(
        `${command === "batch" && limit === 0 ? folder : staged.output}: cannot be written`,
      );
      staged.expectNothingLost();
    }
  });
});

describe("an input named as the output", () => {
  const aliases: Record<string, (path: string, alias: string) => void> = {
    symlink: symlinkSync,
    "hard link": linkSync,
  };
  const aliasesOf = (path: string) => [
    path,
    ...Object.values(aliases).map((make) => {
      const alias = join(newFolder(), "alias.h5");
      make(path, alias);
      return alias;
    }),
  ];

  test.each([
    [["run", "run.conf"], "hits/a.h5"],
    [["run", "run.conf"], "run.conf"],
    [["merge", "complete.h5"], "complete.h5"],
    [["merge", "done"], "done/shard-00000.h5"],
    [["merge", "done"], "done/manifest.json"],
    [["merge", "done"], "hits/a.h5"],
  ])("of %j is refused directly and by either link: %s", (args, name) => {
    const before = checksum(p.at(name));
    for (const alias of aliasesOf(p.at(name)))
      expect(p.refusal(...args, "-o", alias)).toMatch(/would overwrite the input|kept for a shard/);
    expect(checksum(p.at(name))).toBe(before);
  });

  test.each(Object.entries(aliases))("of a batch is refused by %s", (_, make) => {
    const before = checksum(p.at("hits/a.h5"));
    for (const name of ["shard-00000.h5", "manifest.json"]) {
      const folder = newFolder();
      make(p.at("hits/a.h5"), join(folder, name));
      expect(p.refusal("batch", "run.conf", "--out-dir", folder)).toContain(name);
    }
    expect(checksum(p.at("hits/a.h5"))).toBe(before);
  });
});

describe("a safe output", () => {
  const write = (path: string) => writeSafely(path, [], (partial) => writeFile(partial, "new"));

  test("keeps the permissions of the file that it replaces", async () => {
    const path = join(newFolder(), "private");
    writeFileSync(path, "old");
    chmodSync(path, 0o660);
    await write(path);
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["new", 0o660]);
  });

  test("goes where links lead, even to a file that is not there yet", async () => {
    const folder = newFolder();
    mkdirSync(join(folder, "disk/deep"), { recursive: true });
    symlinkSync("disk/deep", join(folder, "shortcut"));
    symlinkSync("../result", join(folder, "shortcut/link"));
    await write(join(folder, "shortcut/link"));
    await write(`${folder}/shortcut/../beside`);
    expect(lstatSync(join(folder, "shortcut/link")).isSymbolicLink()).toBe(true);
    expect(readdirSync(join(folder, "disk")).sort()).toEqual(["beside", "deep", "result"]);
  });

  test("may have the longest name, and two writers at once", async () => {
    const folder = newFolder();
    const name = "語".repeat(85);
    await Promise.all([write(join(folder, name)), write(join(folder, name))]);
    expect(readdirSync(folder)).toEqual([name]);
  });

  test("is refused beforehand if it can never be made", () => {
    const folder = newFolder();
    symlinkSync("loop", join(folder, "loop"));
    writeFileSync(join(folder, "file"), "");
    for (const name of ["x".repeat(300), "loop", "file/x", "absent/x", "absent/../x", "new/", "."])
      expect(() => checkOutput(`${folder}/${name}`), name).toThrow(OutputError);
  });
});
