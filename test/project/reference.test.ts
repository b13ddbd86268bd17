import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/data.js";

const folder = scratchFolder();

test("every public item has a doc comment, and the reference shows it", () => {
  const script = join(ROOT, "scripts/reference/generate.mjs");
  const { status, stderr } = spawnSync(process.execPath, [script, folder, "--strict"], { encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(readFileSync(join(folder, "detsim.units.md"), "utf8")).toMatch(/### mus\n.*Microseconds, as ns\./s);
});
