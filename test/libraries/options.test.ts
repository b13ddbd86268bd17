import { defineConfig, loadDetector, modelConfig } from "detsim";
import { afterEach, expect, test, vi } from "vitest";
import { ConfigError } from "../../src/libraries/errors.js";
import { warnOfUnknownOptions } from "../../src/libraries/options.js";

const call = (options) => warnOfUnknownOptions("run", options, ["threads", "seed", "onWarning"]);
afterEach(() => vi.restoreAllMocks());

test("an unknown option is named with the nearest known one", () => {
  const onWarning = vi.fn();
  call({ thread: 2, seed: 1, unset: undefined, onWarning });
  const message = 'run has no option "thread", and ignores it. The nearest known option is "threads".';
  expect(onWarning.mock.calls).toEqual([[{ code: "unknown-option", message }]]);
});

test("without onWarning, Node gets the warning once", () => {
  const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  for (const options of [undefined, {}, { Seed: 1 }, { Seed: 2 }]) call(options);
  expect(emit.mock.calls).toEqual([
    [expect.stringMatching(/"Seed".*"seed"/), { type: "DetsimWarning", code: "unknown-option" }],
  ]);
});

test("the index that an array's map passes only gets a warning", async () => {
  const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const detectors = await Promise.all(["new", "next100"].map(loadDetector));
  expect(detectors.map(({ pmts }) => pmts.numRows)).toEqual([12, 60]);
  expect([modelConfig("new"), modelConfig("next100")].map(defineConfig)).toHaveLength(2);
  expect(emit.mock.calls.map(([message]) => message).join()).toMatch(
    /loadDetector ignores a number.*defineConfig/,
  );
});

test.each([
  [null, "null"],
  [0.5, "number"],
  ["fast", "string"],
  [[1], "Array"],
  [() => {}, "function"],
  [new Map(), "Map"],
  [Promise.resolve({}), "Promise"],
  [new AbortController().signal, "AbortSignal"],
  [{ onWarning: "log" }, "string"],
])("%o is refused", (options, type) => {
  expect(() => call(options)).toThrow(ConfigError);
  expect(() => call(options)).toThrow(new RegExp(`^run: .* its type is ${type}\\.$`));
});
