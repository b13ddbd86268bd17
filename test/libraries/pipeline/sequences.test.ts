// Running totals, chunks, groups, errors and resources of each item, each beside a plain loop.
import { writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { pipe } from "detsim/pipeline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import {
  arriving,
  BOOM,
  boom,
  counter,
  failAt,
  gather,
  integers,
  logged,
  SEEDED,
  small,
  thenIdle,
  thrownBy,
  turn,
} from "./support.js";

const scratch = scratchFolder();

/** Every way to run a pipe gives the same items. */
async function itemsOf(network, source, before = () => {}) {
  const ways = [
    () => network(source),
    () => [...network.iterate(source)],
    () => network.into(Array.from)(source),
    () => network(arriving(source)),
    () => gather(network.stream(source)),
  ];
  const results = [];
  for (const way of ways) {
    const log = before();
    const items = await way();
    results.push(log ? { items, log } : items);
  }
  for (const result of results) expect(result).toEqual(results[0]);
  return results[0];
}
const forAll = (...parts) => fc.assert(fc.asyncProperty(...parts), SEEDED);

test("scan gives the running totals", () =>
  forAll(integers, async (items) => {
    const step = (total, x) => 2 * total + x;
    const upTo = (...start) => items.map((_, end) => items.slice(0, end + 1).reduce(step, ...start));
    expect(await itemsOf(pipe().scan(step), items)).toEqual(upTo());
    expect(await itemsOf(pipe().scan(step, 7), items)).toEqual(upTo(7));
  }));

test("chunks are slices", () =>
  forAll(integers, small, async (items, less) => {
    const expected = [];
    for (let start = 0; start < items.length; start += less + 1)
      expected.push(items.slice(start, start + less + 1));
    expect(await itemsOf(pipe().chunks(less + 1), items)).toEqual(expected);
  }));

test("groupConsecutive gathers neighbours", () =>
  forAll(integers, async (numbers) => {
    const records = numbers.map((x) => ({ x, sign: x < 0 ? Number.NaN : 1 }));
    const expected = [];
    records.forEach((record, place) => {
      if (!Object.is(records[place - 1]?.sign, record.sign)) expected.push({ key: record.sign, items: [] });
      expected.at(-1).items.push(record);
    });
    expect(await itemsOf(pipe().groupConsecutive("sign"), records)).toEqual(expected);
    const byTuple = pipe().groupConsecutive(({ sign }) => ["a", sign]);
    expect(byTuple.get("items")(records)).toEqual(expected.map(({ items }) => items));
  }));

test("chunks read no further than they need", () => {
  const source = counter();
  expect(pipe().chunks(2).take(2)(source)).toEqual([
    [0, 1],
    [2, 3],
  ]);
  expect(source).toMatchObject({ read: 4, closed: 1 });
});

describe("attempt", () => {
  function* twice(x) {
    yield x;
    if (x % 3 === 0) boom();
    yield -x;
  }

  test("equals try and catch in a loop", () =>
    forAll(integers, small, async (numbers, wanted) => {
      const expected = { items: [], log: [] };
      for (const [index, x] of numbers.entries()) {
        if (expected.items.length === wanted) break;
        expected.log.push("open file");
        try {
          for (const value of twice(x)) if (expected.items.push(value) === wanted) break;
          expected.log.push("succeeded file");
        } catch (cause) {
          expected.log.push("failed file", { cause, index, x });
        }
      }
      let log = [];
      const resource = logged({ push: (line) => log.push(line) }, "file");
      const network = pipe()
        .attempt(
          (each) => each.using(resource, (body) => body.flatMap(twice)),
          ({ cause, index }, x) => log.push({ cause, index, x }),
        )
        .take(wanted);
      const fresh = () => {
        log = [];
        return log;
      };
      expect(await itemsOf(network, numbers, fresh)).toEqual(expected);
    }));

  test("catches a rejection, around concurrent work or inside it", async () => {
    const flaky = pipe().mapAsync((x) => turn().then(() => failAt(2)(x)));
    const skipped = [];
    const skipping = (sub) => pipe().attempt(sub, (_, x) => skipped.push(x));
    for (const network of [
      skipping(flaky),
      pipe().concurrently(2, skipping(flaky)),
      skipping(pipe().concurrently(2, flaky)),
    ]) {
      expect(await network([1, 2, 3])).toEqual([1, 3]);
    }
    expect(skipped).toEqual([2, 2, 2]);
  });

  test("does not catch what fails after it, or in onError", async () => {
    const seen = [];
    const caught = pipe().attempt(pipe(failAt(0)), (error) => seen.push(error));
    const expected = { stage: "later", cause: BOOM };
    expect(thrownBy(() => caught.map(boom, "later")([1]))).toMatchObject(expected);
    await expect(caught.mapAsync(async () => boom(), "later")([1])).rejects.toMatchObject(expected);
    await expect(caught.concurrently(2, pipe().map(boom, "later"))([1, 2, 3])).rejects.toMatchObject(
      expected,
    );
    expect(seen).toEqual([]);
    expect(thrownBy(() => pipe().attempt(pipe(boom), boom)([1]))).toMatchObject({
      stage: "attempt",
      index: 0,
    });
  });

  test("an abort or an early exit is no error of the item, and closes its resource", async () => {
    const log = [];
    const holding = (read) => pipe().attempt(pipe().using(logged(log, "file"), read), boom);
    for (const _ of holding((body) => body.flatMap(counter)).iterate([1])) break;
    const control = new AbortController();
    const idle = holding((body) => body.flatMapAsync(() => thenIdle([1]))).spy(() =>
      setImmediate(() => control.abort(BOOM)),
    );
    await expect(idle([1], { signal: control.signal, graceMs: 1 })).rejects.toBe(BOOM);
    expect(log).toEqual(["open file", "abandoned file", "open file", "failed file"]);
  });
});

describe("a resource for each item", () => {
  test("is opened, read and closed as in a plain loop", () =>
    forAll(fc.array(fc.string({ maxLength: 3 }), { maxLength: 6 }), small, async (names, wanted) => {
      const expected = { items: [], log: [] };
      for (const name of names) {
        if (expected.items.length === wanted) break;
        expected.items.push(...[...name].slice(0, wanted - expected.items.length));
        expected.log.push(`open ${name}`, `succeeded ${name}`);
      }
      let log = [];
      const file = { open: (name) => logged(log, name).open(), close: (...how) => logged(log).close(...how) };
      const fresh = () => {
        log = [];
        return log;
      };
      expect(
        await itemsOf(
          pipe()
            .flatMapUsing(file, (opened) => opened)
            .take(wanted),
          names,
          fresh,
        ),
      ).toEqual(expected);
    }));

  test("gives the lines of each file, and attempt skips one that is missing", async () => {
    const names = ["a", "absent", "b"].map((name) => join(scratch, name));
    writeFileSync(names[0], "1\n2\n");
    writeFileSync(names[2], "3\n");
    const [outcomes, skipped] = [[], []];
    const file = {
      open: (name) => open(name),
      close: (handle, { status }) => handle.close().then(() => outcomes.push(status)),
    };
    const lines = pipe().flatMapUsingAsync(file, (handle) => handle.readLines(), "lines");
    expect(await pipe().attempt(lines, ({ cause }) => skipped.push(cause.code))(names)).toEqual([
      "1",
      "2",
      "3",
    ]);
    expect([outcomes.splice(0), skipped]).toEqual([["succeeded", "succeeded"], ["ENOENT"]]);
    await expect(lines(names)).rejects.toMatchObject({ stage: "lines", index: 1 });
    await expect(lines.map(failAt("3"))([names[2]])).rejects.toMatchObject({ cause: BOOM });
    expect(outcomes).toEqual(["succeeded", "failed"]);
  });
});
