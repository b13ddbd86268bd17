import { spawnSync } from "node:child_process";
import { runInNewContext } from "node:vm";
import { defineFrame, frame, InputError } from "detsim/frame";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../support/data.js";
import { Everything, everythingRows, SEEDED } from "./arbitraries.js";

const Position = defineFrame("Position", { x: "f64", y: "f64" });
const Velocity = defineFrame("Velocity", { x: "f64", y: "f64" });
const x = Float64Array.of(1, 2);

describe("making a frame", () => {
  test("rows of every element type come back as they were given", () => {
    fc.assert(
      fc.property(everythingRows, (rows) => {
        expect([...Everything.fromRows(rows)]).toEqual(rows);
      }),
      SEEDED,
    );
  });

  test("typed arrays are wrapped, not copied, even those of another context", () => {
    const foreign = runInNewContext("new Float64Array(2)");
    const position = Position.from({ x, y: foreign });
    expect(position.x).toBe(x);
    expect(position.y).toBe(foreign);
    expect(Position.select(frame({ x, y: x, z: x })).x).toBe(x);
  });

  test.each([
    [{ x }, 'Position: missing column "y"'],
    [{ x, y: x, z: x }, 'Position: undeclared column "z"'],
    [{ x, Y: x }, 'missing column "y"; undeclared column "Y"'],
    [{ x, y: [1] }, 'column "y" has length 1, but "x" has length 2'],
    [
      { x, y: new Float32Array(2) },
      'column "y" is declared as f64 (Float64Array), but was given Float32Array',
    ],
    [{ x, y: undefined }, "was given undefined"],
    [{ x, y: [1, "2"] }, `column "y", row 1: f64 cannot hold '2'`],
  ])("bad columns are refused by name: %#", (columns, message) => {
    expect(() => Position.from(columns)).toThrow(InputError);
    expect(() => Position.from(columns)).toThrow(message);
  });

  test.each([
    ["u8", 256],
    ["u8", -1],
    ["i16", 32768],
    ["i32", 1.5],
    ["i32", Number.NaN],
    ["i64", 2n ** 63n],
    ["u64", -1n],
    ["f32", 1e39],
    ["f64", 2n ** 53n + 1n],
    ["bool", 2],
    ["text", 1],
  ])("%s does not take %s", (type, value) => {
    expect(() => defineFrame("One", { a: type }).from({ a: [value] })).toThrow(`row 0: ${type} cannot hold`);
  });

  test("bad rows and declarations are refused", () => {
    expect(() => Position.fromRows([{ x: 1, y: 2 }, { x: 1 }])).toThrow('row 1: missing column "y"');
    expect(() => defineFrame("Bad", { x: "double" })).toThrow("'double' is not an element type");
    expect(() => defineFrame("Bad", {})).toThrow("at least one column");
    expect(() => frame({ x: [] })).toThrow("does not show its element type");
  });

  test("an undeclared frame takes its types from its arrays", () => {
    const { schema } = frame({
      a: Buffer.alloc(1),
      b: [1],
      c: [1n],
      d: [true],
      e: ["e"],
      f: new Int16Array(1),
    });
    expect(schema).toEqual({ a: "u8", b: "f64", c: "i64", d: "bool", e: "text", f: "i16" });
  });
});

describe("keeping the schema true", () => {
  test("columns cannot be added, replaced or resized", () => {
    const given = ["a"];
    const table = frame({ tag: given });
    given.push("b");
    expect(table.tag).toEqual(["a"]);
    expect(() => table.tag.push("b")).toThrow(TypeError);
    expect(() => table.slice().tag.pop()).toThrow(TypeError);
    for (const target of [table, table.columns, table.schema]) {
      expect(() => Object.assign(target, { tag: [] })).toThrow(TypeError);
      expect(() => Object.assign(target, { more: [] })).toThrow(TypeError);
    }
  });

  test("frames of one shape are told apart at run time too", () => {
    const position = Position.from({ x, y: x });
    const candidates = [position.slice(1), Velocity.select(position), { x, y: x }, null];
    expect(candidates.map(Position.is)).toEqual([true, false, false, false]);
    expect(() => position.concat(Velocity.empty())).toThrow("cannot add Velocity to Position");
    expect(() => Position.select(frame({ x, y: ["a", "b"] }))).toThrow('"y" holds text, not f64');
  });

  test.each(["filter", "numRows", "columns", "constructor", "__proto__"])(
    "a column may be called %s",
    (name) => {
      const table = frame({ [name]: x, length: x }).filter((row) => row[name] > 1);
      expect(table.numRows).toBe(1);
      expect(table.columns[name]).toEqual(Float64Array.of(2));
      expect(table.length).toEqual(Float64Array.of(2));
    },
  );
});

describe("convert", () => {
  const convert = (column, type) => defineFrame("To", { a: type }).convert(frame({ a: column, b: column })).a;

  test("keeps every value, and copies only when the type changes", () => {
    expect(convert(x, "f64")).toBe(x);
    expect(convert([2n ** 53n], "f64")).toEqual(Float64Array.of(2 ** 53));
    expect(convert([0.5, Number.NaN], "f32")).toEqual(Float32Array.of(0.5, Number.NaN));
    expect(convert([true, false], "i64")).toEqual(BigInt64Array.of(1n, 0n));
    expect(convert([0n, 1n], "bool")).toEqual(Uint8Array.of(0, 1));
  });

  test("refuses to change a value", () => {
    expect(() => convert([0.5, 0.1], "f32")).toThrow('column "a", row 1: f32 cannot hold 0.1');
    expect(() => convert([2n ** 31n], "i32")).toThrow("i32 cannot hold 2147483648n");
    expect(() => convert(["1"], "i32")).toThrow("holds text, which cannot become i32");
    expect(() => Position.convert(frame({ x }))).toThrow('lacks column "y" of Position; it has "x"');
  });
});

test("loading the library loads no dependency, and nothing of the simulation", () => {
  const script = `const before = new Set(Object.keys(require.cache)); require("./src/entries/frame.ts");
    console.log(Object.keys(require.cache).filter((path) => !before.has(path)).join("\\n"))`;
  const { stdout } = spawnSync(process.execPath, ["--import", "tsx", "-e", script], {
    cwd: ROOT,
    encoding: "utf8",
  });
  const loaded = stdout.trim().split("\n");
  expect(loaded.some((path) => path.endsWith("arrow.ts"))).toBe(true);
  expect(
    loaded.filter(
      (path) =>
        !/src\/(libraries\/|entries\/frame|files\/hdf5-table|addon\/(addon|binary))|package\.(ts|json)/.test(
          path,
        ),
    ),
  ).toEqual([]);
});
