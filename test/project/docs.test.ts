// Every fenced `ts` block of the docs is a whole program: it must compile and run.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { typeCheck } from "../support/compiler.js";
import { ROOT, scratchFolder } from "../support/data.js";
import { programsOf } from "../support/pages.js";

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
const scratch = scratchFolder();

// The tutorial's programs need the files that its commands make, so test/system/tarball.test.ts follows it.
for (const page of pages.filter((name) => name.endsWith(".md") && name !== "docs/tutorial.md")) {
  const examples = programsOf(join(ROOT, page));
  if (examples.length === 0) continue;

  describe(page, () => {
    const folder = join(ROOT, "test/.generated", basename(page, ".md"));

    test("its examples compile and run", async () => {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      const project = { extends: "../../../tsconfig.users.json", include: ["."] };
      writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(project));
      const files = examples.map((code, index) => {
        const file = join(folder, `example-${index + 1}.mts`);
        // Each must have ended before the next starts, and its failure must be this test's.
        writeFileSync(file, code.replace(/^(?:void )?main\(\);$/m, "await main();"));
        return file;
      });
      expect(typeCheck(folder)).toEqual({ status: 0, complaints: "" });
      process.chdir(scratch);
      for (const file of files) await import(file);
    });
  });
}
