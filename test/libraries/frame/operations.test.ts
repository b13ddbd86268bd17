import { inspect } from "node:util";
import { frame, LimitError, max, mean, median, min, quantile, std, sum } from "detsim/frame";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Everything, everythingRows, SEEDED, Small, smallRows } from "./arbitraries.js";

const forAll = (...parts) => fc.assert(fc.property(...parts), SEEDED);

describe("each operation equals the plain loop", () => {
  test("select, drop and rename, which copy nothing", () => {
    forAll(smallRows, (rows) => {
      const small = Small.fromRows(rows);
      expect([...small.select("x", "id")]).toEqual(rows.map(({ x, id }) => ({ x, id })));
      expect([...small.drop("x")]).toEqual(rows.map(({ id, tag }) => ({ id, tag })));
      expect([...small.rename({ x: "id", id: "x" })]).toEqual(
        rows.map(({ x, id, tag }) => ({ x: id, id: x, tag })),
      );
      expect(small.select("x").rename({ x: "u" }).u).toBe(small.x);
    });
  });

  test("filter", () => {
    forAll(everythingRows, (rows) => {
      const keep = (row, index) => row.bool || index % 3 === 0;
      expect([...Everything.fromRows(rows).filter(keep)]).toEqual(rows.filter(keep));
    });
  });

  test("slice, take and row", () => {
    const index = fc.option(fc.integer({ min: -25, max: 25 }), { nil: undefined });
    forAll(everythingRows, index, index, (rows, start, end) => {
      const all = Everything.fromRows(rows);
      expect([...all.slice(start, end)]).toEqual(rows.slice(start, end));
      expect(all.slice(start, end).f64.buffer).toBe(all.f64.buffer);
      expect([...all.take([...rows.keys()].reverse())]).toEqual(rows.toReversed());
      expect(rows.map((_, row) => all.row(-1 - row))).toEqual(rows.toReversed());
    });
  });

  test("derive", () => {
    forAll(smallRows, (rows) => {
      const derived = Small.fromRows(rows).derive({
        y: (row, index) => row.x + index,
        x: ["bool", ({ x }) => x > 0],
      });
      expect([...derived]).toEqual(rows.map((row, index) => ({ ...row, y: row.x + index, x: row.x > 0 })));
    });
  });

  test("sortBy, which is stable and puts NaN last", () => {
    forAll(smallRows, (rows) => {
      const expected = [];
      for (const tag of ["B", "a", "b"]) {
        for (const x of [3, 2, 0.5, 0, -1, Number.NaN]) {
          expected.push(...rows.filter((row) => row.tag === tag && Object.is(row.x, x)));
        }
      }
      expect([...Small.fromRows(rows).sortBy("tag", { by: "x", descending: true })]).toEqual(expected);
    });
  });

  test("concat", () => {
    forAll(fc.array(everythingRows, { maxLength: 3 }), (parts) => {
      const frames = parts.map(Everything.fromRows);
      expect([...Everything.concat(frames)]).toEqual(parts.flat());
      expect([...Everything.empty().concat(...frames)]).toEqual(parts.flat());
    });
  });

  test("groupBy and aggregate", () => {
    forAll(smallRows, fc.boolean(), (given, sorted) => {
      const small = sorted ? Small.fromRows(given).sortBy("tag", "x") : Small.fromRows(given);
      const plain = new Map();
      for (const row of small) plain.set(row.tag + row.x, [...(plain.get(row.tag + row.x) ?? []), row]);
      const expected = [...plain.values()].map((rows) => ({ key: { tag: rows[0].tag, x: rows[0].x }, rows }));

      const groups = small.groupBy("tag", "x");
      expect([...groups].map(({ key, frame }) => ({ key, rows: [...frame] }))).toEqual(expected);
      expect([
        ...groups.aggregate({ ids: (group) => sum(group.id), n: ["u8", (group) => group.numRows] }),
      ]).toEqual(
        expected.map(({ key, rows }) => ({
          ...key,
          ids: rows.reduce((ids, { id }) => ids + id, 0),
          n: rows.length,
        })),
      );
    });
  });

  test("histogram", () => {
    forAll(smallRows, fc.integer({ min: 1, max: 9 }), (rows, bins) => {
      const histogram = Small.fromRows(rows).histogram("x", { bins, range: [0, 2], weights: "id" });
      expect(histogram.numRows).toBe(bins);
      for (const { low, high, centre, count } of histogram) {
        let expected = 0;
        for (const { x, id } of rows) if (x >= low && (x < high || (x === 2 && high === 2))) expected += id;
        expect(count).toBe(expected);
        expect(high - centre).toBeCloseTo(1 / bins, 12);
      }
    });
  });
});

test("a histogram spans the finite values by default, or takes edges", () => {
  const values = frame({ x: [1, 2, 2, 5, Number.NaN, Infinity] });
  expect([...values.histogram("x", { bins: 2 })]).toEqual([
    { low: 1, high: 3, centre: 2, count: 3 },
    { low: 3, high: 5, centre: 4, count: 1 },
  ]);
  expect([...values.histogram("x", { bins: [0, 2, Infinity] }).count]).toEqual([1, 4]);
  expect([...frame({ x: [7, 7] }).histogram("x", { bins: 1 }).count]).toEqual([2]);
  expect([...Small.empty().histogram("x", { bins: 2 }).count]).toEqual([0, 0]);
  expect(() => values.histogram("x", { bins: 1e9 })).toThrow(LimitError);
});

test.each([
  [(small) => small.select("z"), 'Small has no column "z"; it has "id", "tag", "x"'],
  [(small) => small.drop("z"), 'no column "z"'],
  [(small) => small.rename({ x: "id" }), 'two columns called "id"'],
  [(small) => small.row(1), "no row 1"],
  [(small) => small.take([0.5]), "no row 0.5"],
  [(small) => small.derive({ n: ["u8", () => 300] }), 'derive, column "n", row 0: u8 cannot hold 300'],
  [(small) => small.groupBy("id").aggregate({ id: () => 0 }), 'two columns called "id"'],
  [
    (small) => small.select("x").concat(frame({ x: ["a"] })),
    '"x" holds f64 in one frame and text in another',
  ],
  [(small) => small.histogram("tag", { bins: 1 }), "holds text, not numbers"],
  [(small) => small.histogram("x", { bins: 0 }), "positive whole number"],
  [(small) => small.histogram("x", { bins: [1, 1] }), "edges must increase"],
  [(small) => small.histogram("x", { bins: 2, range: [0, Infinity] }), "edges must increase"],
])("a misuse is named: %#", (misuse, message) => {
  expect(() => misuse(Small.from({ id: [1], tag: ["a"], x: [0] }))).toThrow(message);
});

test("statistics", () => {
  const values = Int32Array.of(10, 2, 4, 4);
  expect([sum, mean, min, max, median].map((statistic) => statistic(values))).toEqual([20, 5, 2, 10, 4]);
  expect(std(values)).toBe(Math.sqrt(12));
  expect(mean(values, [1, 3, 0, 0])).toBe(4);
  expect([0, 0.25, 1].map((fraction) => quantile(values, fraction))).toEqual([2, 3.5, 10]);
  for (const statistic of [mean, std, min, max, median]) {
    expect([statistic([]), statistic([1, Number.NaN, 2, 3])]).toEqual([Number.NaN, Number.NaN]);
  }
  expect(() => mean(values, [1])).toThrow("4 values were given with 1 weights");
  expect(() => quantile(values, 50)).toThrow("from 0 to 1");
});

test("a frame prints as an aligned table", () => {
  const small = Small.from({ id: [123456789, 2, 3], tag: ["a\nb", "", "c"], x: [Math.PI, 0, -1e-9] });
  expect(small.toString(2).split("\n")).toEqual([
    "Small: 3 rows × 3 columns",
    "       id  tag           x",
    "      i32  text        f64",
    "123456789  a\\x0ab  3.14159",
    "        …  …             …",
    "        3  c         -1e-9",
  ]);
  expect(inspect(small)).toBe(`${small}`);
});
