import { defineConfig, loadDetector, modelConfig, modelPmtTable } from "detsim";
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

test("the index and the list that map adds are not taken for options", async () => {
  const detectors = await Promise.all(["new", "next100"].map(loadDetector));
  const tables = await Promise.all(detectors.map(modelPmtTable));
  expect(tables.map(({ sensors }) => sensors)).toEqual([12, 60]);
  const configs = [modelConfig("new"), modelConfig("next100")];
  expect(configs.map(defineConfig)).toEqual(configs);
});

test.each([
  [null, "null"],
  [4, "number"],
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
