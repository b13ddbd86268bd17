import { checkPath, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { guardFormula } from "../text/csv-formulas.js";
import { writeWhole } from "../write-whole.js";
import { valueAt } from "./column.js";
import { checkFrame, columnsCalled, type Field, fieldsOf } from "./storage.js";
import type { AnyFrame } from "./types.js";

const ROWS_PER_CHUNK = 4096;

/**
 * A frame as CSV text: a header, commas, decimal points, `\n`, and all text in quotes.
 *
 * @example
 * ```ts
 * await toCsv(frame({ z: [120], tag: ["Kr"] })); // 'z,tag\n120,"Kr"\n'
 * ```
 */
export async function toCsv(frame: AnyFrame): Promise<string> {
  checkFrame("toCsv", frame);
  refuseExtra(InputError, "toCsv", arguments, 1);
  let text = "";
  for await (const chunk of csvChunks(frame)) text += chunk;
  return text;
}

/**
 * Writes `toCsv(frame)` in UTF-8. A file that is already there is replaced only by a whole one.
 *
 * @example
 * ```ts
 * await writeCsv("events.csv", frame({ z: [120, 480] }));
 * ```
 */
export async function writeCsv(path: string, frame: AnyFrame): Promise<void> {
  checkPath("writeCsv", path);
  checkFrame("writeCsv", frame);
  refuseExtra(InputError, "writeCsv", arguments, 2);
  await writeWhole("CSV file", path, csvChunks(frame));
}

async function* csvChunks(frame: AnyFrame): AsyncGenerator<string> {
  const { stringify } = await import("csv-stringify/sync");
  const fields = fieldsOf(frame);
  const unfit = fields.find(({ name }) => !/^[^\0\r\n\p{Cs}]+$/u.test(name));
  if (unfit)
    throw new InputError(`${columnsCalled([unfit.name])} needs a name of one line to be written as CSV`);
  const names = fields.map(({ name }) => guardFormula(name));
  yield stringify([names], { quoted_match: /\W/ });

  const options = { quoted_string: true, cast: { boolean: String, number: spelled } };
  for (let start = 0; start < frame.numRows; start += ROWS_PER_CHUNK) {
    const length = Math.min(ROWS_PER_CHUNK, frame.numRows - start);
    const rows = Array.from({ length }, (_, row) => fields.map((field) => cellOf(field, start + row)));
    yield stringify(rows, options);
  }
}

function cellOf({ name, column, type }: Field, row: number) {
  const value = valueAt(column, type, row);
  if (typeof value !== "string") return type === "f32" ? shortestF32(value as number) : value;
  if (/[\0\p{Cs}]/u.test(value)) {
    const problem = "holds a NUL or half of a surrogate pair, which a text file cannot carry";
    throw new InputError(`${columnsCalled([name])}, row ${row} ${problem}`);
  }
  return guardFormula(value);
}

const spelled = (value: number) => (Object.is(value, -0) ? "-0" : String(value));

/** 0.1 rather than 0.10000000149011612, where both are read back as the same f32. */
function shortestF32(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Object.is(Math.fround(short), value)) return short;
  }
  return value;
}
