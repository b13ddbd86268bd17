import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  defineFrame,
  frame,
  InputError,
  LimitError,
  OutputError,
  readCsv,
  toCsv,
  writeCsv,
} from "detsim/frame";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CSV_FORMS, fileSaver } from "../text/files.js";
import { awkwardText, Everything, everythingRows, SEEDED, Small } from "./arbitraries.js";

const save = fileSaver();
const Pair = defineFrame("Pair", { id: "i32", x: "f64" });
const throughFile = async (table, definition) => readCsv(save(await toCsv(table)), definition);

describe("writing", () => {
  test("every element type comes back exactly", async () => {
    await fc.assert(
      fc.asyncProperty(everythingRows, async (rows) => {
        expect([...(await throughFile(Everything.fromRows(rows), Everything))]).toEqual(rows);
      }),
      SEEDED,
    );
  });

  test("so does a single column, with empty text and NaN", async () => {
    const Texts = defineFrame("Texts", { "=a, b": "text" });
    await fc.assert(
      fc.asyncProperty(fc.array(awkwardText), async (texts) => {
        expect((await throughFile(Texts.from({ "=a, b": texts }), Texts))["=a, b"]).toEqual(texts);
      }),
      SEEDED,
    );
    expect([...(await throughFile(frame({ x: [Number.NaN, 1] }))).x]).toEqual([Number.NaN, 1]);
  });

  test("text that a spreadsheet would run is kept as text, and numbers stay numbers", async () => {
    const table = frame({ "@name": ["=1+1", " -2", "'=x", "it's"], x: Float32Array.of(-1, 0.1, 1e-7, 3) });
    expect(await toCsv(table)).toBe(`"'@name",x\n"'=1+1",-1\n"' -2",0.1\n"''=x",1e-7\n"it's",3\n`);
  });

  test("a long frame is written whole", async () => {
    const long = frame({ x: Float64Array.from({ length: 10_000 }, (_, row) => row / 7) });
    const path = save("");
    await writeCsv(path, long);
    expect((await readCsv(path)).x).toEqual(long.x);
  });

  test("a failed write harms no earlier file and leaves nothing behind", async () => {
    const path = save("earlier");
    const before = readdirSync(dirname(path));
    await expect(writeCsv(path, frame({ a: ["fine", "\0"] }))).rejects.toThrow('"a", row 1 holds a NUL');
    await expect(writeCsv(join(path, "below"), Pair.empty())).rejects.toThrow(OutputError);
    expect(readFileSync(path, "utf8")).toBe("earlier");
    expect(readdirSync(dirname(path))).toEqual(before);
  });
});

describe("reading", () => {
  test.each(CSV_FORMS)("a file is the same %s, declared or not", async (_, form) => {
    const path = save(form("id,tag,x\n1,a,1.234\n2,b,-0.5\n"));
    const rows = [
      { id: 1, tag: "a", x: 1.234 },
      { id: 2, tag: "b", x: -0.5 },
    ];
    expect([...(await readCsv(path, Small))]).toEqual(rows);
    expect([...(await readCsv(path))]).toEqual(rows);
  });

  test("declared names match in any case and order, and other columns are ignored", async () => {
    expect([...(await readCsv(save("X,note,ID\n2.5,hm,1.0\n"), Pair))]).toEqual([{ id: 1, x: 2.5 }]);
    const Cases = defineFrame("Cases", { e: "f64", E: "f64" });
    expect([...(await readCsv(save("E,e\n1,2\n"), Cases))]).toEqual([{ e: 2, E: 1 }]);
  });

  test("types are inferred without losing digits", async () => {
    const table = await readCsv(
      save(",big,code,ok,x,note\n0,9007199254740993,007,TRUE,,1\n1,1,12,false,2,b\n"),
    );
    expect([...table]).toEqual([
      { column_1: 0, big: 9007199254740993n, code: "007", ok: true, x: Number.NaN, note: "1" },
      { column_1: 1, big: 1n, code: "12", ok: false, x: 2, note: "b" },
    ]);
  });

  test.each([
    ["1;1,234\n2;0,5", [1, 1.234, 2, 0.5]],
    ["1;1.234\n2;0.5", [1, 1.234, 2, 0.5]],
    ["1.000;1.234\n2;1.234,5", [1000, 1234, 2, 1234.5]],
    ["１;－２．５", [1, -2.5]],
    ["1,000;0.5", [1000, 0.5]],
    ["1 000;−1\u00a0234,5", [1000, -1234.5]],
    ["+1;1,5E-3\n2;-inf", [1, 0.0015, 2, -Infinity]],
  ])("the file's own numbers settle %j", async (body, numbers) => {
    const pairs = await readCsv(save(`id;x\n${body}`), Pair);
    expect([...pairs].flatMap(({ id, x }) => [id, x])).toEqual(numbers);
  });

  test("the decimal option settles what the file does not", async () => {
    const path = save("id;x\n1;1,234");
    expect((await readCsv(path, Pair, { decimal: "," })).x[0]).toBe(1.234);
    expect((await readCsv(path, { decimal: "." })).x[0]).toBe(1234);
  });

  test.each([
    ["", "is empty"],
    ["1,2\n3,4", "has no header; it should start with a line of column names: id, x"],
    ["id,x (mm)\n1,2", 'line 1: the header lacks column "x"; it has "id", "x (mm)"'],
    ["id,x,x\n1,2,3", 'columns 2 and 3 are both called "x"'],
    ["Title\nid,x\n\n1,2\n3", "line 5: has 1 cell, but the header on line 2 has 2"],
    [
      "id,x\n1,2,5",
      "line 2: has 3 cells, but the header on line 1 has 2; if commas also stand inside numbers",
    ],
    ['id,x\n1,2\n\n"3,4\n5,6\n', "line 4: a quote is opened and never closed"],
    ["id;x\n1;1,234", 'line 2: x "1,234" is ambiguous: it may be 1234 or 1.234'],
    ["id;x\n1;1.234", "is ambiguous"],
    ["id;x\n1;0.5\n2;1,234", 'line 3: x "1,234" is ambiguous'],
    [
      "id;x\n1;0.5\n2;0,5",
      'line 3: x "0,5" needs a decimal comma, but "0.5" on line 2 shows a decimal point',
    ],
    ["id,x\n1,0x10", 'line 2: x "0x10" is not a number'],
    ["id,x\n1,2\nid,x", 'line 3: id "id" repeats the header'],
    ["id,x\n1.5,2", "line 2: id is 1.5, which i32 cannot hold"],
    ["id,x\n1,1e999", "x is 1e999, which f64 cannot hold"],
    ["id,x\n,2", "id is missing"],
  ])("%j is refused with its cause", async (text, message) => {
    const error = await readCsv(save(text), Pair).catch((failure) => failure);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });

  test("rows of an undeclared file are never passed over as titles", async () => {
    await expect(readCsv(save("a,b\nu,v,w\nx,y,z\n"))).rejects.toThrow("line 2: has 3 cells");
    await expect(readCsv(save("1,2\n3,4\n"))).rejects.toThrow("has no header");
    await expect(readCsv(save("a,a\n3,4\n"))).rejects.toThrow('both called "a"');
  });

  test("a legacy code page is refused only in cells that are read", async () => {
    const path = save(Buffer.from("id,tag,x\n1,año,2\n", "latin1"));
    expect((await readCsv(path, Pair)).numRows).toBe(1);
    await expect(readCsv(path, Small)).rejects.toThrow("line 2: has bytes that are not UTF-8");
  });

  test("too many cells, or too long a row, is refused", async () => {
    const wide = `id,x${",c".repeat(9998)}${"\n".repeat(5002)}`;
    await expect(readCsv(save(wide), Pair)).rejects.toThrow(LimitError);
    await expect(readCsv(save(`id,x\n"${"a".repeat(2 ** 21)}`), Pair)).rejects.toThrow(LimitError);
  });

  test("any text gives a frame or a typed error", async () => {
    await fc.assert(
      fc.asyncProperty(fc.constantFrom("", "id,x\n", "id;x\n"), awkwardText, async (header, body) => {
        const path = save(header + body);
        for (const outcome of await Promise.allSettled([readCsv(path), readCsv(path, Pair)])) {
          if (outcome.status === "rejected") expect(outcome.reason).toBeInstanceOf(InputError);
          else expect(outcome.value.numRows).toBeLessThanOrEqual(body.length);
        }
      }),
      SEEDED,
    );
  });
});
