// A program written against release 0.1.0, with every name that it exports, still compiles and runs.
import { join } from "node:path";
import { expect, test } from "vitest";
import { typeCheck } from "../support/compiler.js";
import { scratchFolder } from "../support/data.js";

const scratch = scratchFolder();

test("it compiles", () => {
  expect(typeCheck(join(__dirname, "program"))).toEqual({ status: 0, complaints: "" });
});

test.each(["simulation", "tables", "frames", "pipelines", "quantities"])("its %s.ts runs", async (part) => {
  const { main } = await import(`./program/${part}.ts`);
  await expect(main(scratch)).resolves.toBeUndefined();
});
