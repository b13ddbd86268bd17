// Every example in the libraries' doc comments compiles and runs. A value in a comment after a line is checked.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { typeCheck } from "../support/compiler.js";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const FOLDERS = ["libraries/frame", "libraries/pipeline", "libraries/plot", "addon/random"];

const examples = FOLDERS.map((folder) => join(ROOT, "src", folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith(".ts"))
  .flatMap((path) => [...readFileSync(path, "utf8").matchAll(/```ts\n(.*?) *\* ```/gs)])
  .map(([, code]) => code.replace(/^ *\* ?/gm, ""));

const withChecks = (code) =>
  code
    .replace(/^(?!const)(\S.*); \/\/ ([[{"'].*|\d+)$/gm, "assert.deepEqual($1, $2);")
    .replace(/^(\S.*); \/\/ (\d+(?:, \w+)+)$/gm, "assert.deepEqual([...$1], [$2]);");

test("the examples compile, run and give what they say", async () => {
  const imports = [
    'import assert from "node:assert/strict";',
    'import type { FrameOf } from "detsim/frame";',
  ];
  for (const [entry, names] of Object.entries({
    frame: await import("detsim/frame"),
    pipeline: await import("detsim/pipeline"),
    plot: await import("detsim/plot"),
    random: await import("detsim/random"),
    units: { deg: true },
  })) {
    imports.push(
      `import { ${Object.keys(names).filter((name) => !name.endsWith("Error"))} } from "detsim/${entry}";`,
    );
  }
  const program = [...imports, ...examples.map((code) => `{\n${withChecks(code)}}`)].join("\n");
  expect(program.match(/assert\.deepEqual/g).length).toBeGreaterThan(50);

  const folder = join(ROOT, "test/.generated/doc-comments");
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ extends: "../../../tsconfig.users.json", include: ["."] }),
  );
  writeFileSync(join(folder, "examples.mts"), program);
  expect(typeCheck(folder)).toEqual({ status: 0, complaints: "" });
  process.chdir(scratch);
  for (const method of ["log", "warn"]) vi.spyOn(console, method).mockImplementation(() => {});
  await import(join(folder, "examples.mts"));
});
