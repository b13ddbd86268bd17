// Faults that take root to arrange: a disk that fills, and another user.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, readdirSync, renameSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import { COMMANDS, prepare, stage } from "../tools/batch/faults.js";
import type { Production } from "../tools/batch/support.js";
import { runAsNobody } from "./another-user.js";

const scratch = scratchFolder();
const newFolder = () => mkdtempSync(join(scratch, "folder"));

let p: Production;
beforeAll(async () => {
  p = await prepare(scratch, [2, 100]);
  for (const folder of [scratch, p.cwd]) chmodSync(folder, 0o755);
});

function smallDisk(): string {
  const folder = newFolder();
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=4m", "tmpfs", folder]);
  onTestFinished(() => void execFileSync("umount", [folder]));
  return folder;
}

function leaveFree(folder: string, bytes: number) {
  rmSync(join(folder, "ballast"), { force: true });
  const { bfree, bsize } = statfsSync(folder);
  writeFileSync(join(folder, "ballast"), Buffer.alloc(bfree * bsize - bytes));
}

const asNobody = (args: string[]) => runAsNobody(p, args);

describe.each(COMMANDS)("detsim %s", (command) => {
  test("on a full disk names the output, loses nothing, and works once there is room", async () => {
    const folder = smallDisk();
    const staged = stage(p, command, folder);
    const size = staged.completeBytes;
    for (const free of [0, 4096, 32_768, size >> 1, size - 16_384]) {
      leaveFree(folder, free);
      const message = p.refusal(...staged.args);
      expect(message).toContain(command === "batch" && free < 32_768 ? folder : staged.output);
      expect(message).toMatch(/No space left|disk is full/i);
      staged.expectNothingLost();
    }
    if (command === "batch") expect(p.status(folder)[1]?.detail).toMatch(/No space left/i);
    rmSync(join(folder, "ballast"));
    p.succeed(...staged.args);
    await staged.expectComplete();
  });

  test("in a folder that it cannot write to says so, and changes nothing", () => {
    const folder = newFolder();
    const staged = stage(p, command, folder);
    const before = readdirSync(folder);
    for (const name of before) chmodSync(join(folder, name), 0o666);
    chmodSync(folder, 0o755);
    const { status, stderr } = asNobody(staged.args);
    expect(status, stderr).toBe(2);
    expect(stderr).toMatch(new RegExp(`error: .*${folder}.*permissions`));
    expect(readdirSync(folder)).toEqual(before);
    staged.expectNothingLost();

    chmodSync(folder, 0o777);
    expect(asNobody(staged.args)).toMatchObject({ status: 0 });
  });
});

test.each([
  ["is read-only", 0o777, 0o444, "the file is not writable"],
  ["is another user's in a shared folder", 0o1777, 0o666, "only its owner may replace it"],
])("an earlier output that %s is found by `check`", (_, folderMode, fileMode, message) => {
  const folder = newFolder();
  const { output } = stage(p, "run", folder);
  chmodSync(folder, folderMode);
  chmodSync(output, fileMode);
  expect(asNobody(["check", "run.conf", "-o", output]).stderr).toContain(message);
});

test("a disk that is full already is found by `check`", () => {
  const folder = smallDisk();
  leaveFree(folder, 0);
  expect(p.refusal("check", "run.conf", "-o", join(folder, "result.h5"))).toContain("the disk is full");
});

test("a disk that a killed run has filled is freed by the next", () => {
  const folder = smallDisk();
  leaveFree(folder, 0);
  const { pid: dead } = spawnSync("true");
  renameSync(
    join(folder, "ballast"),
    join(folder, `.result.h5.${hostname().slice(0, 32)}-${dead}-x.partial`),
  );
  p.succeed("run", "run.conf", "-o", join(folder, "result.h5"));
  expect(readdirSync(folder)).toEqual(["result.h5"]);
});
