// Unusual calls of the libraries that were right under release 0.1.0. test/types compiles them.
import { defineFrame } from "detsim/frame";
import { pipe } from "detsim/pipeline";
import { expect, test, vi } from "vitest";
import { CASES } from "../types/as-released.js";

vi.spyOn(process, "emitWarning").mockImplementation(() => {});

test.each(Object.entries(CASES))("%s", async (_, call) => {
  const [found, right] = await call();
  expect(found).toEqual(right);
});

test("a pipe in the forEach of a map or a set", () => {
  const seen = [];
  const sink = pipe().sink((item) => seen.push(item));
  new Map([["a", [1, 2]]]).forEach(sink);
  new Set([[3]]).forEach(sink);
  expect(seen).toEqual([1, 2, 3]);
});

test("derived frames of two kinds go end to end, and declared ones do not", () => {
  const signal = defineFrame("Signal", { e: "f64" }).from({ e: [1] });
  const noise = defineFrame("Noise", { e: "f64" }).from({ e: [2] });
  const both = signal.derive({ w: () => 1 }).concat(noise.derive({ w: () => 5 }));
  expect([both.frameName, ...both]).toEqual(["frame", { e: 1, w: 1 }, { e: 2, w: 5 }]);
  expect(() => signal.concat(noise)).toThrow("cannot add Noise to Signal");
});
