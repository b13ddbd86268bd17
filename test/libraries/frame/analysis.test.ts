// Joins, groups, bins and weighted statistics, each beside a plain loop.
import { Hits } from "detsim";
import {
  defineFrame,
  frame,
  fromRows,
  LimitError,
  lookup,
  max,
  mean,
  median,
  min,
  quantile,
  std,
  sum,
} from "detsim/frame";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Everything, everythingRows, SEEDED, Small, smallRows } from "./arbitraries.js";

const forAll = (...parts) => fc.assert(fc.property(...parts), SEEDED);
const same = (a, b) => [a].includes(b);
const add = (values) => values.reduce((total, value) => total + value, 0);
const close = (value) => (Number.isFinite(value) ? expect.closeTo(value, 9) : value);

describe("join", () => {
  const keyLists = fc.subarray(["id", "tag", "x"], { minLength: 1 });

  test.each(["inner", "left"])("%s equals two nested loops", (how) => {
    forAll(smallRows, smallRows, keyLists, (lefts, rights, on) => {
      const added = (row) =>
        Object.fromEntries(
          Object.entries(row).flatMap(([name, value]) =>
            on.includes(name) ? [] : [[`${name}_right`, value]],
          ),
        );
      const expected = lefts.flatMap((left) => {
        const matches = rights.filter((right) => on.every((key) => same(left[key], right[key])));
        if (how === "left" && matches.length === 0) matches.push({ id: Number.NaN, tag: "", x: Number.NaN });
        return matches.map((right) => ({ ...left, ...added(right) }));
      });
      expect([...Small.fromRows(lefts).join(Small.fromRows(rights), { on, how })]).toEqual(expected);
    });
  });

  test("keys of different element types are compared by value, and exactly", () => {
    const right = frame({ id: [7n, 2n ** 53n + 1n, 2n ** 53n], place: [0, 1, 2] });
    expect([...frame({ id: [2 ** 53, 7, 7.5] }).join(right, "id").place]).toEqual([2, 0]);
    expect([...frame({ id: Int8Array.of(7, 8) }).join(right.slice(0, 1), "id").place]).toEqual([0]);
    expect(
      frame({ id: Uint32Array.of(2 ** 32 - 1) }).join(frame({ id: Int32Array.of(-1) }), "id").numRows,
    ).toBe(0);
  });

  test("a fill keeps a column's type, which a large id needs", () => {
    const [left, right] = [frame({ id: [1, 2] }), frame({ id: [1], time: [2n ** 60n + 1n], good: [true] })];
    expect(() => left.join(right, { on: "id", how: "left" })).toThrow(/"time" \(give it a fill/);
    expect([...left.join(right, { on: "id", how: "left", fill: { time: -1n } })]).toEqual([
      { id: 1, time: 2n ** 60n + 1n, good: true },
      { id: 2, time: -1n, good: false },
    ]);
  });

  test("a key that repeats on both sides cannot exhaust the memory", () => {
    const zeros = frame({ id: new Int32Array(20_000) });
    expect(() => zeros.join(zeros, "id")).toThrow(LimitError);
  });
});

test("unique keeps the first row of each key, for every element type", () => {
  const names = Object.keys(Everything.schema);
  forAll(everythingRows, fc.subarray(names, { maxLength: 3 }), (some, keys) => {
    const rows = [...some, ...some.toReversed()];
    const equal = (a, b) => (keys.length > 0 ? keys : names).every((key) => same(a[key], b[key]));
    const expected = rows.filter((row, index) => rows.findIndex((other) => equal(row, other)) === index);
    expect([...Everything.fromRows(rows).unique(...keys)]).toEqual(expected);
  });
});

test("many scattered keys, and pairs of them, stay apart", () => {
  const spread = Float64Array.from({ length: 120_000 }, (_, row) => (row % 50_000) * 1e6 + 0.5);
  const keys = frame({
    a: spread,
    b: spread.toReversed().map((value, row) => value + Math.floor(row / 100_000)),
  });
  expect(keys.unique("a").a).toEqual(spread.subarray(0, 50_000));
  expect(keys.unique().numRows).toBe(new Set([...keys].map(({ a, b }) => `${a} ${b}`)).size);
});

test("statistics by name equal those of each group's frame", () => {
  forAll(smallRows, (rows) => {
    const groups = Small.fromRows(rows).groupBy("tag");
    for (const [name, statistic] of Object.entries({ sum, mean, std, median, min, max })) {
      const weights = name === "min" || name === "max" ? undefined : "id";
      expect([...groups.aggregate({ n: "count", x: name, weighed: { [name]: "x", weights } })]).toEqual(
        [...groups].map(({ key, frame: group }) => ({
          ...key,
          n: group.numRows,
          x: statistic(group.x),
          weighed: statistic(group.x, weights && group.id),
        })),
      );
    }
  });
});

test("weighted statistics equal plain loops", () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: 1, max: 4 })), {
    minLength: 2,
  });
  forAll(pairs, (given) => {
    const [values, counts] = [0, 1].map((place) => given.map((pair) => pair[place]));
    const repeated = given.flatMap(([value, count]) => Array(count).fill(value)).sort((a, b) => a - b);
    const weights = counts.map((count) => count / 10);
    expect(sum(values, counts)).toBe(add(repeated));
    expect(median([...values, 99], [...weights, 0])).toBe(median(repeated));
    expect(quantile(values, 0.317, weights)).toBe(repeated[Math.floor(0.317 * repeated.length)]);
    expect([0, 1].map((end) => quantile(values, end, weights))).toEqual([repeated[0], repeated.at(-1)]);
    // The variance is half the mean squared difference of two distinct rows.
    const distinct = given.flatMap((a, i) =>
      given.filter((_, j) => j !== i).map((b) => [(a[0] - b[0]) ** 2, a[1] * b[1]]),
    );
    const variance =
      add(distinct.map(([square, weight]) => square * weight)) /
      add(distinct.map(([, weight]) => weight)) /
      2;
    expect(std(values, weights)).toBeCloseTo(Math.sqrt(variance), 9);
  });
});

describe("bins", () => {
  const inBin = (value, low, high, end) => value >= low && (value < high || (value === end && high === end));
  const averaged = (rows, weigh) => {
    const known = rows.filter((row) => !Number.isNaN(row.v));
    const [values, weights] = [known.map(({ v }) => v), known.map(weigh)];
    const spread = std(values, weights);
    const error = (spread * Math.sqrt(add(weights.map((weight) => weight ** 2)))) / add(weights);
    return {
      count: add(weights),
      mean: close(mean(values, weights)),
      std: close(spread),
      error: close(error),
    };
  };
  const cases = (check) =>
    forAll(smallRows, fc.boolean(), (given, weighted) => {
      const valued = Small.fromRows(given).derive({ v: (_, row) => (row % 7 === 6 ? Number.NaN : row % 5) });
      check(valued, [...valued], weighted ? "id" : undefined, (row) => (weighted ? row.id : 1));
    });

  test("a profile equals the plain loop", () => {
    cases((valued, rows, weights, weigh) => {
      const profile = valued.profile("x", "v", { bins: [-1, 0.5, 1, 2], weights });
      expect([...profile.low]).toEqual([-1, 0.5, 1]);
      for (const bin of profile) {
        expect(bin).toMatchObject(
          averaged(
            rows.filter(({ x }) => inBin(x, bin.low, bin.high, 2)),
            weigh,
          ),
        );
      }
    });
  });

  test("a histogram and a profile of two axes equal the plain loop", () => {
    cases((valued, rows, weights, weigh) => {
      const options = {
        bins: [3, 2],
        range: [
          [-1, 2],
          [0, 2],
        ],
        weights,
      };
      const [counts, means] = [
        valued.histogram2d("x", "id", options),
        valued.profile2d("x", "id", "v", options),
      ];
      expect([[...counts.x], [...counts.y]]).toEqual([
        [-0.5, -0.5, 0.5, 0.5, 1.5, 1.5],
        [0.5, 1.5, 0.5, 1.5, 0.5, 1.5],
      ]);
      [...counts].forEach(({ count, ...cell }, place) => {
        const inside = rows.filter(
          ({ x, id }) => inBin(x, cell.x_low, cell.x_high, 2) && inBin(id, cell.y_low, cell.y_high, 2),
        );
        expect(count).toBe(add(inside.map(weigh)));
        expect(means.row(place)).toEqual({ ...cell, ...averaged(inside, weigh) });
      });
    });
  });

  test("a value on an edge is in the bin that starts there, whatever the rounding", () => {
    const { low } = frame({ x: [0] }).histogram("x", { bins: 997, range: [0.1, 0.7] });
    expect(new Set(frame({ x: low }).histogram("x", { bins: 997, range: [0.1, 0.7] }).count)).toEqual(
      new Set([1]),
    );
  });

  test("lookup finds a position's bin, even after bins were dropped or reordered", () => {
    const points = frame({ x: [0.5, 1.5, 1.5, 2.5], y: [0.5, 0.5, 2.5, 2.5], v: [1, 2, 3, 4] });
    const map = points.profile2d("x", "y", "v", { bins: 3, range: [0, 3] });
    const at = lookup(map.filter(({ count }) => count > 0).sortBy("y"), "mean");
    expect([...points].map(({ x, y }) => at(x + 0.4, y - 0.5))).toEqual([1, 2, 3, 4]);
    expect([at(1, 1.5), at(-1, 0), at(3, 3)]).toEqual([Number.NaN, Number.NaN, 4]);
    expect([0, 1, 9].map(lookup(points.histogram("x", { bins: [0, 1, 3] }), "count"))).toEqual([
      1,
      3,
      Number.NaN,
    ]);
  });
});

test("describe equals the statistics of the values that are not NaN", () => {
  forAll(smallRows, (rows) => {
    const expected = ["id", "x"].map((name) => {
      const known = rows.map((row) => row[name]).filter((value) => !Number.isNaN(value));
      const [least, q25, middle, q75, most] = [0, 0.25, 0.5, 0.75, 1].map((share) => quantile(known, share));
      const sizes = { name, count: known.length, missing: rows.length - known.length };
      return {
        ...sizes,
        mean: close(mean(known)),
        std: close(std(known)),
        min: least,
        q25,
        median: middle,
        q75,
        max: most,
      };
    });
    expect([...Small.fromRows(rows).describe()]).toEqual(expected);
  });
});

test("a frame from rows, and columns from arrays", () => {
  const rows = [
    { a: 1, b: "p", c: true, d: 1n },
    { a: 2, b: "q", c: false, d: 2n },
  ];
  expect([...fromRows(rows.values())]).toEqual(rows);
  const shared = Int8Array.of(3, 4);
  const derived = fromRows(rows)
    .select("a")
    .derive({ shared, words: ["u8", "i8"], bytes: ["u8", [5, 6]] });
  expect(derived.schema).toEqual({ a: "f64", shared: "i8", words: "text", bytes: "u8" });
  expect(derived.shared).toBe(shared);
  expect(derived.row(1)).toEqual({ a: 2, shared: 4, words: "i8", bytes: 6 });
});

describe("hits", () => {
  const hit = (event_id, more) => ({ event_id, x: 0, y: 0, z: 1, time: 0, energy: 1, ...more });
  const hits = Hits.fromRows([hit(4), hit(5, { label: "BUFFER" }), hit(4, { particle_id: 2 })]);

  test("may leave out the columns that a CSV file may", () => {
    expect([...hits.select("label", "particle_id", "hit_id")].map(Object.values)).toEqual([
      ["ACTIVE", 0, 0],
      ["BUFFER", 0, 0],
      ["ACTIVE", 2, 1],
    ]);
    expect([...Hits.from(hits.drop("hit_id").columns)]).toEqual([...hits]);
    expect(Hits.from(hits.drop("label").columns).label).toEqual(["ACTIVE", "ACTIVE", "ACTIVE"]);
    expect(() => Hits.fromRows([hit(1, { lable: "BUFFER" })])).toThrow('undeclared column "lable"');
    expect(() => defineFrame("Bad", { a: "u8" }, { defaults: { a: -1 } })).toThrow(
      "cannot hold the default -1",
    );
  });

  test("stay hits while their columns fit", () => {
    const fitting = [
      hits.derive({ energy: () => 2 }),
      hits.derive({ r: () => 2 }),
      hits.join(frame({ z: [1], k: [2] }), "z"),
    ];
    expect(fitting.map(Hits.is)).toEqual([true, true, true]);
    expect([...Hits.concat(fitting).energy]).toEqual([2, 2, 2, 1, 1, 1, 1, 1, 1]);
    expect([hits.derive({ hit_id: () => 0.5 }), hits.drop("z")].map(Hits.is)).toEqual([false, false]);
  });
});

test("a column keeps its name as a property even where a newer member has that name", () => {
  expect([...frame({ profile: [1], unique: [2] }).slice().profile]).toEqual([1]);
});
