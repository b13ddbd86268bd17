import { join } from "node:path";
import { defineFrame, InputError, readHdf5 } from "detsim/frame";
import h5wasm from "h5wasm/node";
import { beforeAll, describe, expect, test } from "vitest";
import { Hits } from "../../src/data/frames.js";
import { data, describeWithData, scratchFolder } from "../support/data.js";

const path = join(scratchFolder(), "table.h5");
const COLUMNS = {
  i8: Int8Array.of(-128, 127, 0),
  u8: Uint8Array.of(0, 255, 1),
  i16: Int16Array.of(-32768, 32767, 2),
  u16: Uint16Array.of(0, 65535, 3),
  i32: Int32Array.of(-(2 ** 31), 2 ** 31 - 1, 4),
  u32: Uint32Array.of(0, 2 ** 32 - 1, 5),
  i64: BigInt64Array.of(-(2n ** 63n), 2n ** 63n - 1n, 6n),
  u64: BigUint64Array.of(0n, 2n ** 64n - 1n, 7n),
  f32: Float32Array.of(0.1, Number.NaN, 8),
  f64: Float64Array.of(0.1, -Infinity, 9),
};

describe("a table written by another library", () => {
  beforeAll(async () => {
    await h5wasm.ready;
    const file = new h5wasm.File(path, "w");
    file.create_dataset({ name: "table", data: new Map(Object.entries(COLUMNS)) });
    file.close();
  });

  test("comes in the types that it has", async () => {
    expect((await readHdf5(path, "/table")).columns).toEqual(COLUMNS);
  });

  test("is converted to a declared frame, in whole or in part", async () => {
    const Last = defineFrame("Last", { u64: "u8", f32: "f64", f64: "i32" });
    expect([...(await readHdf5(path, "/table", Last, { start: 2 }))]).toEqual([{ u64: 7, f32: 8, f64: 9 }]);
    expect((await readHdf5(path, "/table", { start: 1, stop: 2 })).columns.u8).toEqual(Uint8Array.of(255));
  });

  test.each([
    [{ u64: "i64" }, 'column "u64", row 1: i64 cannot hold 18446744073709551615n'],
    [{ i64: "f64" }, 'column "i64", row 1: f64 cannot hold'],
    [{ f64: "f32" }, 'column "f64", row 0: f32 cannot hold 0.1'],
    [{ z: "f64" }, 'lacks column "z" of Wanted; it has "i8", "u8"'],
  ])("is not read as %j", async (schema, message) => {
    await expect(readHdf5(path, "/table", defineFrame("Wanted", schema))).rejects.toThrow(message);
  });

  test("a missing file or node, or a bad range, is a typed error", async () => {
    await expect(readHdf5(`${path}.absent`, "/table")).rejects.toThrow(InputError);
    await expect(readHdf5(path, "/absent")).rejects.toThrow(InputError);
    await expect(readHdf5(path, "/table", { start: -1 })).rejects.toThrow("start must be a whole number");
  });
});

describeWithData("real tables", () => {
  async function plainRows(file, node) {
    await h5wasm.ready;
    const opened = new h5wasm.File(data(file), "r");
    const rows = opened.get(node).to_array();
    opened.close();
    return rows;
  }

  test.each([
    ["hits/new_kr83m.h5", "/MC/hits"],
    ["hits/new_kr83m.h5", "/MC/particles"],
    ["hits/new_kr83m_2018.h5", "/MC/hits"],
  ])("%s %s equals what h5wasm reads", async (file, node) => {
    const comparable = (values) =>
      values.flat().map((value) => (typeof value === "bigint" ? Number(value) : value));
    const rows = [...(await readHdf5(data(file), node))].map((row) => comparable(Object.values(row)));
    expect(rows.length).toBeGreaterThan(0);
    expect(rows).toEqual((await plainRows(file, node)).map(comparable));
  });

  test("nexus's hits are read as Hits", async () => {
    const hits = await readHdf5(data("hits/new_kr83m.h5"), "/MC/hits", Hits);
    expect(Hits.is(hits)).toBe(true);
    expect(hits.label).toContain("ACTIVE");
  });

  test("PyTables' booleans are booleans", async () => {
    const filter = await readHdf5(data("expected/production_new_kr83m.h5"), "/Filters/active_hits");
    expect(filter.schema.passed).toBe("bool");
    expect(filter.row(0).passed).toBe(true);
  });
});
