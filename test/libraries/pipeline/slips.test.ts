// Calls that no compiler has checked: each works as its author meant, or is refused by name.
import * as P from "detsim/pipeline";
import { expect, test, vi } from "vitest";

const empty = P.pipe();
const double = (x) => 2 * x;

test("get reads several fields, and pipes and tests can be callbacks", () => {
  expect(P.pipe(P.get("a", "b"))([{ a: 1, b: 2, c: 3 }])).toEqual([[1, 2]]);
  expect([[1, 2], [3]].map(empty.sum())).toEqual([3, 3]);
  expect([1, 5].map(P.gt).map((test) => test(3))).toEqual([true, false]);
  expect(["a", "b"].map(P.get).map((read) => read({ a: 1, b: 2 }))).toEqual([1, 2]);
});

test.each([
  [() => P.pipe([1, 2], double), /stage 1 must be a function or a pipe.*source comes afterwards/],
  [() => P.pipe(double, undefined), /stage 2 must be/],
  [() => P.pipe(async (x) => x), /use mapAsync/],
  [() => empty([1], [2]), /options must be an object/],
  [() => empty([1], [2], [3]), /takes at most 2/],
  [() => empty(1, 2, 3), /takes at most 2/],
  [() => empty(Promise.resolve([1])), /source must be iterable/],
  [() => empty([1], { signal: new AbortController() }), /signal must be an AbortSignal/],
  [() => empty([1], { graceMs: "5" }), /graceMs must be/],
  [() => empty.one(1, 2), /options must be an object/],
  [() => empty.map(double, double), /map's label must be text/],
  [() => empty.map(empty, double), /label must be text/],
  [() => empty.filter(double, { key: "x" }), /filter's label must be text/],
  [() => empty.filter(P.gt)([1]), /test gave a function/],
  [() => empty.filter(() => Promise.resolve(false))([1]), /test gave a promise/],
  [() => empty.until(() => Promise.resolve(false))([1]), /test gave a promise/],
  [() => empty.dispatch("a", P.gt, empty)([1]), /test gave a function/],
  [() => empty.filter(P.not(P.gt))([1]), /test gave a function/],
  [() => empty.filterBy("x", 3), /filterBy's test needs a function/],
  [() => empty.sum("energy"), /sum takes no arguments/],
  [() => empty.count(double), /count takes no arguments/],
  [() => empty.join(","), /join takes no arguments/],
  [() => empty.take(1, 2), /take takes at most 1/],
  [() => empty.take("2"), /take's count/],
  [() => empty.slice(-2), /slice's start/],
  [() => empty.chunks(0), /chunks' size/],
  [() => empty.chunks(3, 1), /chunks takes at most 1/],
  [() => empty.scan(0, double), /scan needs a function/],
  [() => empty.groupConsecutive(), /groupConsecutive needs/],
  [() => empty.groupConsecutive(["a", "b"]), /groupConsecutive needs/],
  [() => empty.foldFrom([], double), /foldFrom's start/],
  [() => empty.stateful(() => {})([1]), /stateful's push/],
  [() => empty.through(double), /through: a pipe is needed/],
  [() => empty.branch("a", empty, empty), /branch takes at most 2/],
  [() => empty.branch("a", double), /branch: a pipe is needed/],
  [() => empty.concurrently(2, async (x) => x.a.b), /concurrently: a pipe is needed/],
  [() => empty.concurrently(2, empty, 3), /label must be text/],
  [() => empty.attempt(JSON.parse, double), /attempt's function must build a pipe/],
  [() => empty.attempt(empty), /onError needs a function/],
  [() => empty.using({ open: double }, double), /using's close needs a function/],
  [() => empty.flatMapUsing(double, double), /flatMapUsing's open needs a function/],
  [() => empty.flatMapUsing({ open: async () => 1, close: double }, double), /use flatMapUsingAsync/],
  [() => empty.writeTo("out.txt"), /needs a writable stream/],
  [() => empty.as("a", "b"), /as takes at most 1/],
  [() => empty.toMermaid("LR"), /options must be an object/],
  [() => empty.toMermaid({ direction: "lr" }), /direction must be/],
  [() => empty.toMermaid({ source: [1] }), /source must be/],
  [() => P.get(["a", "b"]), /get needs/],
  [() => P.spread(Math.hypot, ["x", "y"]), /spread needs/],
  [() => P.gt(), /gt's limit/],
  [() => P.between([1, 2]), /between's low/],
  [() => P.between(1), /between's high/],
  [() => P.eq("a", "b"), /eq takes at most 1/],
])("a slip is refused by name: %#", (call, message) => {
  expect(call).toThrow(P.DetsimError);
  expect(call).toThrow(message);
});

test.each([
  [() => empty([1], { sigal: 1 }), /"sigal".*"signal"/],
  [() => P.le(Number.NaN), /le's limit is NaN/],
  [() => empty.toMermaid({ sources: "a" }), /"sources".*"source"/],
  [() => empty.map((x, index) => x * index), /map gives its function the item alone/],
])("a doubt is a warning: %#", (call, message) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  call();
  expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringMatching(message)]);
  warn.mockRestore();
});
