// Whatever reaches an entry of the addon, it answers with a result or a typed error.
// The parts are imported, and not test files of their own, so that the test here sees all that they try.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { covered } from "../support/spoiling.js";
import { READING_REFERENCE_FILES } from "./spoilt/tables.js";
import "./spoilt/engine.js";
import "./spoilt/files.js";
import "./spoilt/hypathia.js";
import "./spoilt/diomira.js";
import "./spoilt/random.js";

test("every entry that the addon declares is tried above", () => {
  const declared: string[] = [];
  let owner = "";
  for (const line of readFileSync(join(__dirname, "../../index.d.ts"), "utf8").split("\n")) {
    owner = /^export declare class (\w+)/.exec(line)?.[1] ?? (line === "}" ? "" : owner);
    const method = owner && /^ {2}(?:static )?(\w+)\(/.exec(line)?.[1];
    const takingArguments = /^export declare function (\w+)\(\w/.exec(line)?.[1];
    if (method) declared.push(method === "constructor" ? owner : `${owner}.${method}`);
    if (takingArguments) declared.push(takingArguments);
  }
  expect(declared.length).toBeGreaterThan(40);
  expect(declared.filter((name) => !covered.has(name) && !READING_REFERENCE_FILES.includes(name))).toEqual(
    [],
  );
});
