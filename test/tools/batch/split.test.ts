import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LimitError } from "../../../src/libraries/errors.js";
import { formatNumbers, parseNumbers, upTo } from "../../../src/tools/batch/lists.js";
import { arraysOf } from "../../../src/tools/batch/slurm/submit.js";
import { MAX_SHARDS, splitInputs } from "../../../src/tools/batch/split.js";

const SEEDED = { seed: 6, numRuns: 300 };
const spansOf = (counts: number[]) => counts.map((stop) => ({ start: 0, stop }));
const shardSets = fc.uniqueArray(fc.nat(60), { minLength: 1 }).map((some) => some.sort((a, b) => a - b));

describe("splitting", () => {
  test("every event is in one shard, in order, and every file is read", () => {
    const splits = fc.record({
      by: fc.constantFrom("files", "events"),
      size: fc.integer({ min: 1, max: 9 }),
    });
    fc.assert(
      fc.property(fc.array(fc.nat(12), { minLength: 1 }), splits, (counts, split) => {
        const events = counts.map((count, file) => upTo(count).map((at) => `${file}:${at}`));
        const shards = splitInputs(spansOf(counts), split);
        const held = shards.map(({ first, last, start, events: count }) =>
          events
            .slice(first, last + 1)
            .flat()
            .slice(start, start + count),
        );
        expect(held.flat()).toEqual(events.flat());
        const read = shards.flatMap(({ first, last }) => upTo(last - first + 1).map((step) => first + step));
        expect([...new Set(read)]).toEqual(upTo(counts.length));
        for (const { first, last, events: count } of shards.slice(0, -1))
          expect(split.by === "files" ? last - first + 1 : count).toBe(split.size);
      }),
      SEEDED,
    );
  });

  test("too many shards are refused", () => {
    expect(() => splitInputs(spansOf([MAX_SHARDS + 1]), { by: "events", size: 1 })).toThrow(LimitError);
  });
});

test("job arrays hold every shard once, within the cluster's limits", () => {
  const limit = fc.integer({ min: 1, max: 20 });
  fc.assert(
    fc.property(shardSets, limit, limit, (shards, indices, tasks) => {
      const arrays = arraysOf(shards, { indices, tasks });
      expect(arrays.flatMap((array) => array.shards)).toEqual(shards);
      for (const { offset, shards: some } of arrays) {
        expect(some.length).toBeLessThanOrEqual(tasks);
        expect(some.filter((shard) => shard < offset || shard - offset >= indices)).toEqual([]);
      }
    }),
    SEEDED,
  );
});

test("lists of numbers are written as Slurm writes them, and read back", () => {
  expect(formatNumbers([0, 1, 2, 5, 7, 8])).toBe("0-2,5,7-8");
  fc.assert(
    fc.property(shardSets, (shards) => void expect(parseNumbers(formatNumbers(shards), 61)).toEqual(shards)),
    SEEDED,
  );
  for (const text of ["", "3-1", "0-9", "x", "1,,2"]) expect(parseNumbers(text, 5)).toBeUndefined();
});
