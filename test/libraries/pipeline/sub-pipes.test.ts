import { NetworkError, pipe } from "detsim/pipeline";
import { expect, test, vi } from "vitest";

const upper = (text) => text.toUpperCase();
const shout = (text) => `${text}!`;
const bracket = pipe((text) => `<${text}>`);

test("a pipe among the stages gets whole items", async () => {
  expect(pipe(upper, bracket, shout)(["ab"])).toEqual(["<AB>!"]);
  expect(pipe(upper).map(bracket).map(shout)(["ab"])).toEqual(["<AB>!"]);
  await expect(pipe(upper).mapAsync(bracket).map(shout)(["ab"])).resolves.toEqual(["<AB>!"]);
});

test("a sub-pipe keeps its state, its outputs and its waiting", async () => {
  const long = pipe().filterCounted("long", (text) => text.length > 1);
  const later = pipe().mapAsync(async (text) => text + text);
  await expect(pipe(upper, long, pipe().take(2), later)(["ab", "c", "de", "fg"])).resolves.toEqual({
    long: { passed: 2, failed: 1 },
    main: ["ABAB", "DEDE"],
  });
});

test("an unlabelled sub-pipe's stages are inlined", () => {
  expect(pipe(upper, pipe(shout, shout)).toMermaid()).toBe(pipe(upper, shout, shout).toMermaid());
  expect(pipe().map(bracket, "wrap").toMermaid()).toContain('subgraph g1 ["wrap"]');
});

test.each(["filter", "filterAsync", "until", "while"])("%s refuses a pipe that gives no verdict", (kind) => {
  for (const sub of [bracket, bracket.sink(upper)]) {
    expect(() => pipe()[kind](sub)).toThrow(NetworkError);
    expect(() => pipe()[kind](sub)).toThrow(/not a pipe: use through/);
  }
});

test.each(["flatMap", "spy", "sink"])(
  "%s runs a pipe over a list, warns of text, and refuses the rest",
  (kind) => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const seen = [];
    const outer = pipe()[kind](pipe().spy((part) => seen.push(part)));
    outer([[1, 2]]);
    expect(warn).not.toHaveBeenCalled();
    outer(["ab"]);
    expect(seen).toEqual([1, 2, "a", "b"]);
    expect(warn.mock.calls[0][0]).toMatch(/over the letters of each item: use through/);
    expect(() => outer([1])).toThrow(/the item is not a list: use through/);
    expect(() => pipe()[kind](pipe().mapAsync(upper))).toThrow(`use ${kind}Async`);
    warn.mockRestore();
  },
);

test("a pipe that ends in a value is a function of a list, and of nothing else", () => {
  const total = pipe().sum();
  expect(pipe().map(total)([[1, 2], [3]])).toEqual([3, 3]);
  expect(() => pipe(upper, pipe().count())(["ab"])).toThrow(/the item is not a list: use through/);
  expect(() => pipe().map(pipe().mapAsync(upper).count())).toThrow(/use mapAsync/);
});
