// Calls that no compiler has checked: each works as its author meant, or is refused by name.
import { join } from "node:path";
import * as F from "detsim/frame";
import { pipe } from "detsim/pipeline";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { Small } from "./arbitraries.js";

const rows = [
  { id: 1, tag: "a", x: 0 },
  { id: 2, tag: "b", x: 4 },
];
const small = Small.fromRows(rows);
const csv = join(scratchFolder(), "small.csv");
const named = (cases) =>
  cases.map(([call, ...rest]) => [String(call).replace(/__vite\w+\.|\s+/g, " "), call, ...rest]);

test.each(
  named([
    [
      () => [F.sum, F.mean, F.max, F.median].map((statistic) => pipe().into(statistic)([1, 2, 3])),
      [6, 2, 3, 2],
    ],
    [() => [F.sum(new Set([1, 2])), F.sum([true, true]), F.max(BigInt64Array.of(1n, 5n))], [3, 2, 5]],
    [
      () =>
        [
          [1, 3],
          [2, 6],
        ].map(F.mean),
      [2, 4],
    ],
    [() => JSON.stringify({ small }), JSON.stringify({ small: rows })],
    [() => JSON.stringify(F.frame({ a: [1n], b: [2n ** 60n] })), '[{"a":1,"b":"1152921504606846976"}]'],
    [
      () => [
        small.histogram("x").numRows,
        small.histogram("x", 4).numRows,
        small.histogram("x", [0, 1]).numRows,
      ],
      [50, 4, 1],
    ],
    [() => Object.keys(small.select(["x", "id"]).schema), ["x", "id"]],
    [
      () => [
        small.groupBy(["id", "x"]).size,
        small.concat([small, small]).numRows,
        Small.concat(small, small).numRows,
      ],
      [2, 6, 4],
    ],
    [() => small.take(new Set([1])).tag, ["b"]],
    [() => small.column("tag"), ["a", "b"]],
    [() => F.frame(F.frame({ good: [true] })).numRows, 1],
    [() => [rows, rows].map(Small.fromRows).length, 2],
  ]),
)("%s works", (_, call, expected) => {
  expect(call()).toEqual(expected);
});

test.each(
  named([
    [() => small.take(2), /indices must be a list.*slice\(0, n\)/],
    [() => small.take([true, false]), /no row true/],
    [() => small.take([0], [1]), /take takes at most 1 argument/],
    [() => small.row("1"), /no row "1"/],
    [() => small.row(), /no row undefined/],
    [() => small.rows(5), /rows takes no arguments/],
    [() => small.slice("a"), /start must be a number/],
    [() => small.slice(0, 2, 2), /slice takes at most 2/],
    [() => small.filter([true, false]), /filter needs a function/],
    [() => small.filter("x > 0"), /filter needs a function/],
    [() => small.filter(async () => false), /cannot be async/],
    [() => small.select(0), /name is needed, not 0/],
    [() => small.drop({ columns: ["x"] }), /name is needed/],
    [() => small.rename("x"), /rename needs an object/],
    [() => small.rename({ x: 1 }), /"x": 1 is not a name/],
    [() => small.rename({ columns: { x: "y" } }), /no column "columns"/],
    [() => small.derive(() => 1), /derive needs an object/],
    [() => small.derive("r", () => 1), /derive takes at most 1/],
    [() => small.derive({ r: 5 }), /"r" needs a function or an array/],
    [() => small.derive({ r: [1] }), /"r" has 1 values for 2 rows/],
    [
      () => small.derive({ r: ({ tag }) => tag }),
      /"r", row 0: f64 cannot hold 'a'; for another element type/,
    ],
    [() => small.derive({ r: ["int", () => 1] }), /'int' is not an element type/],
    [() => small.sortBy(), /at least one column/],
    [() => small.sortBy((a, b) => a.x - b.x), /sortBy needs a column's name/],
    [() => small.sortBy("x", { descending: true }), /sortBy needs a column's name/],
    [() => small.sortBy({ by: "x", descending: "no" }), /descending must be true or false/],
    [() => small.groupBy((row) => row.x), /name is needed, not a function/],
    [() => small.groupBy("id").aggregate("sum"), /aggregate needs an object/],
    [() => small.groupBy("id").aggregate({ x: "avg" }), /"avg" is not known/],
    [() => small.groupBy("id").aggregate({ x: F.sum }), /not a whole frame/],
    [() => small.groupBy("id").aggregate({ x: { max: "x", weights: "x" } }), /max takes no weights/],
    [() => small.concat(rows), /concat needs a frame/],
    [() => small.join(rows, "id"), /join needs a frame/],
    [() => small.join(small), /needs the columns to match/],
    [() => small.join(small, "id", "tag"), /join takes at most 2/],
    [() => small.join(small, { on: "id", how: "outer" }), /how must be/],
    [() => small.join(small, { on: "id", fill: { x: 0 } }), /fill needs how/],
    [() => small.join(small, { on: "id", how: "left", fill: { y: 0 } }), /fill names column "y"/],
    [() => small.join(F.frame({ id: ["1"] }), "id"), /never equal/],
    [() => small.describe("x"), /describe takes no arguments/],
    [() => small.histogram(small.x), /name is needed, not Float64Array/],
    [() => small.histogram("x", "id"), /bins must be/],
    [() => small.histogram("x", { bins: "10" }), /bins must be/],
    [() => small.histogram("x", { bins: 2, range: 5 }), /range must be \[low, high\]/],
    [() => small.histogram("x", { bins: 2, range: ["0", "5"] }), /range must be/],
    [() => small.histogram("x", 10, [0, 1]), /histogram takes at most 2/],
    [() => small.histogram2d("x", { bins: 2 }), /name is needed/],
    [() => small.histogram2d("x", "id", { bins: 1e4 }), /limit/],
    [() => small.profile("x"), /name is needed/],
    [() => small.toString("all"), /maxRows must be/],
    [() => F.lookup(small.histogram2d("x", "id"), "count")({ x: 1, y: 1 }), /numbers x and y/],
    [() => F.sum(small.energy), /values must be a column.*undefined/],
    [() => F.sum(small.tag), /values\[0\] is "a"/],
    [() => F.mean([1, null]), /values\[1\] is null/],
    [() => F.mean(small.x, "id"), /weights must be/],
    [() => F.max(1, 2), /values must be/],
    [() => F.max([1], [2]), /max takes at most 1/],
    [() => F.std([1, 2], [1, -1]), /weights\[1\] is -1/],
    [() => F.quantile([1], [0.5]), /fraction must be/],
    [() => F.quantile([1]), /fraction must be/],
    [() => F.frame(rows), /fromRows takes a list of rows/],
    [() => F.frame(), /frame needs columns/],
    [() => F.frame({ x: 1 }), /"x" must be an array/],
    [() => F.fromRows([]), /needs a row/],
    [() => F.fromRows(rows[0]), /needs a list of rows/],
    [() => F.fromRows([[1, 2]]), /row 0 must be an object/],
    [() => F.fromRows([{ x: 1 }, { y: 1 }]), /row 1: missing column "x"/],
    [() => F.defineFrame({ x: "f64" }), /needs a name first/],
    [() => F.defineFrame("A", ["x"]), /needs an object/],
    [() => Small.from(rows), /Small.fromRows takes/],
    [() => Small.fromRows([null]), /row 0 must be/],
    [() => Small.select(rows), /Small.select needs a frame/],
    [() => Small.convert(Promise.resolve(small)), /await it first/],
    [() => F.toCsv(rows), /toCsv needs a frame/],
    [() => F.writeCsv(small, csv), /path first/],
    [() => F.writeCsv(csv, small, { index: false }), /writeCsv takes at most 2/],
    [() => F.readCsv(), /path first/],
    [() => F.readCsv(csv, ";"), /options must be an object/],
    [() => F.readCsv(csv, { decimal: "comma" }), /decimal must be/],
    [() => F.readHdf5("a.h5"), /node must be/],
    [() => F.readHdf5("a.h5", "/hits", 10), /options must be an object/],
    [() => F.readHdf5("a.h5", "/hits", { stop: "10" }), /stop must be a whole number/],
    [() => F.toArrow(rows), /toArrow needs a frame/],
    [() => F.fromArrow(F.toArrow(small)), /await it first/],
    [async () => F.fromArrow(await F.toArrow(small), Small.schema), /must come from defineFrame/],
  ]),
)("%s is refused", async (_, call, message) => {
  const error = await Promise.resolve()
    .then(call)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(F.DetsimError);
  expect(error.message).toMatch(message);
});

test.each(
  named([
    [() => small.histogram("x", { bins: 2, weight: "id" }), /"weight".*"weights"/],
    [() => small.profile2d("x", "id", "x", { bin: 2 }), /"bin".*"bins"/],
    [() => small.sortBy({ by: "x", ascending: false }), /"ascending".*"descending"/],
    [() => small.join(small, { on: "id", sufix: "_2" }), /"sufix".*"suffix"/],
    [() => F.std([1, 2], 0), /std ignores a number/],
    [() => F.writeCsv(csv, small).then(() => F.readCsv(csv, Small, { sep: ";" })), /"sep"/],
  ]),
)("%s warns", async (_, call, message) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  await call();
  expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringMatching(message)]);
  warn.mockRestore();
});
