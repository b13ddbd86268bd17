import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, utimesSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newPartial } from "../../src/files/partial-files.js";
import { fateOf, thisProcess } from "../../src/files/processes.js";
import { writeSafely } from "../../src/files/safe-output.js";
import { scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const me = thisProcess();
const { pid: dead } = spawnSync(process.execPath, ["--version"]);
const ofTheDead = (partial: string) => partial.replace(`-${me.pid}-`, `-${dead}-`);
const ofAContainer = (partial: string) => ofTheDead(partial).replace(`_${me.space ?? ""}_`, "_0ther_");
const LONG = "a".repeat(48);

test.each<[string, string, (at: (name: string) => string) => string, boolean]>([
  ["a dead writer's", "a.h5", (at) => ofTheDead(newPartial(at("a.h5"))), false],
  [
    "a dead writer's, cut within a character",
    `a${"😀".repeat(30)}`,
    (at) => ofTheDead(newPartial(at(`a${"😀".repeat(30)}`))),
    false,
  ],
  ["a live writer's", "a.h5", (at) => newPartial(at("a.h5")), true],
  ["another container's", "a.h5", (at) => ofAContainer(newPartial(at("a.h5"))), true],
  ["another long name's", `${LONG}1.h5`, (at) => ofTheDead(newPartial(at(`${LONG}2.h5`))), true],
  ["the first release's", "a.h5", (at) => at(`.a.h5.${hostname().slice(0, 32)}-${dead}-x.partial`), false],
  [
    "the first release's, of a long name",
    `${LONG}.h5`,
    (at) => at(`.${LONG}.${hostname()}-${dead}-x.partial`),
    true,
  ],
])("a partial file that is %s", async (_, output, partialIn, survives) => {
  const folder = mkdtempSync(join(scratch, "f"));
  const partial = partialIn((name) => join(folder, name));
  writeFileSync(partial, "half");
  await writeSafely(join(folder, output), [], (path) => writeFile(path, "whole"));
  expect(existsSync(partial)).toBe(survives);
});

test("a partial file of another container goes once it has lain for a day", async () => {
  const output = join(scratch, "old.h5");
  const partial = ofAContainer(newPartial(output));
  writeFileSync(partial, "half");
  const yesterday = new Date(Date.now() - 25 * 3600 * 1000);
  utimesSync(partial, yesterday, yesterday);
  await writeSafely(output, [], (path) => writeFile(path, "whole"));
  expect(existsSync(partial)).toBe(false);
});

test.runIf(process.platform === "linux")("a process is not taken for an earlier one with its pid", () => {
  expect(fateOf(me)).toBe("alive");
  expect(fateOf({ host: me.host, pid: process.ppid })).toBe("alive");
  expect(fateOf({ ...me, born: "0" })).toBe("dead");
  expect(fateOf({ host: me.host, pid: me.pid })).toBe("dead");
  expect(fateOf({ ...me, pid: process.ppid, born: "-1" })).toBe("dead");
});
