import { PassThrough } from "node:stream";
import { concat, merge, pipe, zip } from "detsim/pipeline";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arriving, BOOM, boom, counter, gather, integers, range, SEEDED } from "./support.js";

test("concat, zip and merge equal their loops", () =>
  fc.assert(
    fc.asyncProperty(integers, integers, async (a, numbers) => {
      const b = numbers.map(String);
      const zipped = range(Math.min(a.length, b.length)).map((i) => [a[i], b[i]]);
      const inTurn = range(30).flatMap((i) => [a[i], b[i]].filter((item) => item !== undefined));
      expect([[...concat(a, b)], [...zip(a, b)], [...merge(a, b)]]).toEqual([[...a, ...b], zipped, inTurn]);
      expect(await gather(concat(a, arriving(b)))).toEqual([...a, ...b]);
      expect(await gather(zip(arriving(a), b))).toEqual(zipped);
      const merged = await gather(merge(arriving(a), b));
      expect(["number", "string"].map((type) => merged.filter((item) => typeof item === type))).toEqual([
        a,
        b,
      ]);
    }),
    SEEDED,
  ));

test.each([concat, zip, merge])("%o closes its sources on a stop and on a failure", async (combine) => {
  const [a, b] = [counter(), counter()];
  expect(pipe().take(3)(combine(a, b))).toHaveLength(3);
  expect([a.closed, b.closed]).toEqual([1, 1]);

  const idle = new PassThrough();
  const broken = { [Symbol.asyncIterator]: () => ({ next: async () => boom() }) };
  await expect(pipe()(combine(broken, idle))).rejects.toMatchObject({ stage: "source", cause: BOOM });
  expect(idle.destroyed).toBe(true);
});

test("merge does not wait for an idle source", async () => {
  const idle = new PassThrough();
  expect(await pipe().take(3)(merge(idle, counter()), { graceMs: Infinity })).toEqual([0, 1, 2]);
  expect(idle.destroyed).toBe(true);
});

test("merge stops even if an idle source cannot be woken", async () => {
  const silent = arriving({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) });
  expect(await pipe().take(3)(merge(silent, counter()), { graceMs: 0 })).toEqual([0, 1, 2]);
});

test("zip closes the longer source", () => {
  const long = counter();
  expect([[...zip(["a"], long)], long.closed]).toEqual([[["a", 0]], 1]);
});
