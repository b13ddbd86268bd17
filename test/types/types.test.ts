import { expect, test } from "vitest";
import { typeCheck } from "../support/compiler.js";

test("the promised types are inferred, and the promised compile errors occur", () => {
  expect(typeCheck(__dirname)).toEqual({ status: 0, complaints: "" });
});
