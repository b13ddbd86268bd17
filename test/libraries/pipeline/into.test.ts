import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { NetworkError, pipe } from "detsim/pipeline";
import { expect, test } from "vitest";
import { ROOT } from "../../support/data.js";
import { arriving, BOOM, boom, counter, failAt, gather, logged, range, thrownBy } from "./support.js";

const firstTwo = ([a, b]) => [a, b];

test("the consumer gets each item before the next is read, even within an endless flatMap", () => {
  const inner = counter();
  const lags = (items) => {
    const found = [];
    for (const item of items) if (found.push(inner.read - item) === 3) break;
    return found;
  };
  expect(
    pipe()
      .flatMap(() => inner)
      .into(lags)([0]),
  ).toEqual([1, 1, 1]);
  expect([inner.read, inner.closed]).toEqual([3, 1]);
});

test("other branches go on after a consumer has returned", async () => {
  const expected = { two: [0, 1], main: range(5) };
  expect(pipe().branch("two", pipe().into(firstTwo)).take(5)(counter())).toEqual(expected);
  const two = pipe().intoAsync(async (items) => {
    const found = [];
    for await (const item of items) if (found.push(item) === 2) break;
    return found;
  });
  expect(await pipe().branch("two", two).take(5)(counter())).toEqual(expected);
});

test("a consumer that reads nothing causes no read", async () => {
  const source = counter();
  expect(pipe().into(() => "done")(source)).toBe("done");
  expect(await pipe().intoAsync(async () => "done")(source)).toBe("done");
  expect([source.read, source.closed]).toEqual([0, 2]);
});

test("a consumer runs while its resource is open", () => {
  const log = [];
  const consumer = (items) => log.push(`got ${[...items]}`);
  pipe().using(logged(log, "file"), (body) => body.into(consumer))([1, 2]);
  expect(log).toEqual(["open file", "got 1,2", "succeeded file"]);
});

test("a consumer sees a failure upstream, and cannot hide it", async () => {
  const caught = [];
  const hide = (items) => caught.push(thrownBy(() => [...items]).cause);
  const hideAsync = (items) => gather(items).catch((error) => caught.push(error.cause));
  const failing = pipe().map(failAt(1), "bad");
  expect(thrownBy(() => failing.into(hide)([0, 1]))).toMatchObject({ stage: "bad", cause: BOOM });
  await expect(failing.intoAsync(hideAsync)([0, 1])).rejects.toMatchObject({ stage: "bad", cause: BOOM });
  expect(caught).toEqual([BOOM, BOOM]);
});

test("a consumer's own failure names the item that it was given last", async () => {
  const expected = { stage: "eat", index: 1, item: "1", cause: BOOM };
  const source = counter();
  expect(thrownBy(() => pipe().into((items) => boom(firstTwo(items)), "eat")(source))).toMatchObject(
    expected,
  );
  const eat = async (items) => {
    for await (const item of items) failAt(1)(item);
  };
  await expect(pipe().intoAsync(eat)(counter())).rejects.toMatchObject(expected);
  expect(source.closed).toBe(1);
});

test("items that outlive their consumer refuse to be read", () => {
  expect(() => [...pipe().into((items) => items)([1])]).toThrow(/only until its consumer returns/);
});

test("where constant space is impossible, into is refused before anything is read", async () => {
  const pulled = pipe().into(firstTwo);
  const side = pipe().branch("side", pulled);
  expect(() => side.into(firstTwo)).toThrow(/beside another into.*intoAsync/);
  expect(() => side.mapAsync(async (x) => x)).toThrow(NetworkError);
  expect(() => side.iterate([1])).toThrow(NetworkError);
  expect(() => side.stream([1])).toThrow(NetworkError);
  await expect(pulled(arriving([1]))).rejects.toThrow(NetworkError);
});

function underSmallHeap(mode, count) {
  const program = join(__dirname, "many-items.mts");
  const flags = ["--max-old-space-size=32", "--import", "tsx"];
  return spawnSync(process.execPath, [...flags, program, mode, String(count)], {
    cwd: ROOT,
    encoding: "utf8",
  });
}

test.each([
  ["into", 10_000_000],
  ["intoAsync", 1_000_000],
])("%s passes %d items through branches in a 32 MB heap", (mode, count) => {
  const { stdout, stderr } = underSmallHeap(mode, count);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({ total: (count * (count - 1)) / 2, even: count / 2, main: count });
});

test("that heap is too small to hold the items", () => {
  expect(underSmallHeap("collect", 1_000_000).stderr).toMatch(/heap out of memory/);
});
