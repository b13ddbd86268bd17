import { spawnSync } from "node:child_process";
import * as arrow from "apache-arrow";
import { defineFrame, frame, fromArrow, toArrow } from "detsim/frame";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ROOT } from "../../support/data.js";
import { Everything, everythingRows, SEEDED } from "./arbitraries.js";

const tableOf = (values, type) => new arrow.Table({ a: arrow.vectorFromArray(values, type) });

test("every element type, sliced or not, survives Arrow's file format", async () => {
  await fc.assert(
    fc.asyncProperty(everythingRows, fc.nat(2), fc.nat(2), async (rows, before, after) => {
      const table = await toArrow(Everything.fromRows(rows).slice(before));
      expect(table.toArray().map((row) => row.toJSON())).toEqual(rows.slice(before));
      const read = fromArrow(arrow.tableFromIPC(arrow.tableToIPC(table, "file")).slice(after));
      expect(read.schema).toEqual(Everything.schema);
      expect([...read]).toEqual(rows.slice(before + after));
    }),
    SEEDED,
  );
});

test("numbers are shared in both directions", async () => {
  const x = Float64Array.of(1, 2);
  expect(fromArrow(await toArrow(frame({ x }))).x.buffer).toBe(x.buffer);
});

test("chunks, dictionaries and half floats are read", () => {
  const chunk = tableOf([1, 2], new arrow.Int16());
  expect(fromArrow(chunk.concat(chunk)).a).toEqual(Int16Array.of(1, 2, 1, 2));
  expect(fromArrow(arrow.tableFromArrays({ a: ["u", "v", "u"] })).a).toEqual(["u", "v", "u"]);
  expect(fromArrow(tableOf([0.5], new arrow.Float16())).a).toEqual(Float32Array.of(0.5));
});

test("a null is NaN among floats, and refused elsewhere", () => {
  expect(fromArrow(tableOf([1, null], new arrow.Float64())).a).toEqual(Float64Array.of(1, Number.NaN));
  expect(() => fromArrow(tableOf([1, null], new arrow.Int32()))).toThrow('"a", row 1: i32 cannot hold null');
});

test("a declared frame takes its own columns, and ignores those that no frame can hold", () => {
  const table = arrow.tableFromArrays({ id: BigInt64Array.of(7n), when: [new Date(0)] });
  expect(fromArrow(table, defineFrame("Ids", { id: "i32" })).id).toEqual(Int32Array.of(7));
  expect(() => fromArrow(table)).toThrow('column "when" holds Timestamp');
  expect(() => fromArrow(table, defineFrame("Xs", { x: "f64" }))).toThrow('lacks column "x" of Xs');
});

test.each(["", 'require("apache-arrow");'])("both of Arrow's builds write our table, after `%s`", (first) => {
  const script = `${first} const { frame, fromArrow, toArrow } = require("./src/entries/frame.ts");
    toArrow(frame({ x: [1, 2], id: Int32Array.of(3, 4), tag: ["a", "b"], good: [true, false] })).then(async (table) => {
      for (const { tableFromIPC, tableToIPC } of [require("apache-arrow"), await import("apache-arrow")])
        console.log(JSON.stringify(fromArrow(tableFromIPC(tableToIPC(table)))));
    })`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--import", "tsx", "-e", script], {
    cwd: ROOT,
    encoding: "utf8",
  });
  const line = '[{"x":1,"id":3,"tag":"a","good":true},{"x":2,"id":4,"tag":"b","good":false}]\n';
  expect({ stdout, stderr }).toEqual({ stdout: line + line, stderr: "" });
});
