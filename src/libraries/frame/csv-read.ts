import { checkPath, isCallback, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";
import { type NumberColumn, NumberReader } from "../text/csv-decimals.js";
import { type CsvFile, MAX_CSV_BYTES, openCsv } from "../text/csv-file.js";
import { unguardFormula } from "../text/csv-formulas.js";
import { nameKey } from "../text/csv-header.js";
import { type DecimalMark, isNumberLike } from "../text/csv-numbers.js";
import { type ElementType, fitValue, isIntegerType, type Value } from "./column.js";
import { defineFrame, type FrameDefinition, isDefinition } from "./define.js";
import { columnsCalled, listed } from "./storage.js";
import { UNNAMED } from "./table.js";
import type { Frame, Schema } from "./types.js";

/** The options of `readCsv`. */
export interface ReadCsvOptions {
  /** The decimal mark, for a file whose numbers do not show it. The other may then group digits. */
  readonly decimal?: DecimalMark | undefined;
}

const BOOLEANS = new Map([
  ["true", true],
  ["false", false],
  ["1", true],
  ["0", false],
]);

/**
 * Reads the declared columns of a CSV file, and ignores any others.
 *
 * @example
 * ```ts
 * await writeCsv("runs.csv", frame({ run: [7001], lifetime: [11.5] }));
 * const runs = await readCsv("runs.csv", defineFrame("Runs", { run: "i32" }));
 * ```
 */
export function readCsv<S extends Schema, Name extends string>(
  path: string,
  definition: FrameDefinition<S, Name>,
  options?: ReadCsvOptions,
): Promise<Frame<S, Name>>;
/** Reads every column of a CSV file, as f64, i64, bool or text according to its cells. */
export function readCsv(path: string, options?: ReadCsvOptions): Promise<Frame>;
export async function readCsv(
  path: string,
  second?: FrameDefinition | ReadCsvOptions,
  third?: ReadCsvOptions,
): Promise<Frame> {
  const request = { what: "CSV file", maxBytes: MAX_CSV_BYTES };
  checkPath("readCsv", path);
  const hasPlace = isDefinition(second) || second === undefined;
  const given = isCallback("readCsv", arguments) ? undefined : hasPlace ? third : second;
  refuseExtra(InputError, "readCsv", arguments, hasPlace ? 3 : 2);
  warnOfUnknownOptions("readCsv", given, ["decimal"]);
  const options = { decimal: given?.decimal };
  if (![undefined, ".", ","].includes(options.decimal)) {
    throw new InputError(`readCsv: decimal must be "." or ",", not ${describe(options.decimal)}`);
  }
  if (isDefinition(second)) {
    const file = await openCsv(path, { ...request, required: Object.keys(second.schema) });
    return readRows(file, second, options).frame;
  }
  const unnamed = await openCsv(path, request);
  // pandas leaves the column of its index without a name.
  const names = unnamed.header.names.map((name, place) => name || `column_${place + 1}`);
  const file = { ...unnamed, header: { ...unnamed.header, names } };
  return readRows(file, defineFrame(UNNAMED, inferSchema(file)), options).frame;
}

export interface CsvRows<F> {
  readonly frame: F;
  /** The line of the file that each row came from. */
  readonly lines: readonly number[];
}

/** @param defaults Values for the columns that the file may leave out. */
export function readRows<S extends Schema, Name extends string>(
  file: CsvFile,
  definition: FrameDefinition<S, Name>,
  { decimal, defaults = {} }: ReadCsvOptions & { readonly defaults?: Readonly<Record<string, Value>> } = {},
): CsvRows<Frame<S, Name>> {
  const columns = Object.entries(definition.schema).map(([name, type]) => ({
    name,
    type,
    place: placeOf(name, file, definition.schema),
    values: [] as Value[],
  }));
  const missing = columns.filter(({ name, place }) => place < 0 && !Object.hasOwn(defaults, name));
  if (missing.length > 0) {
    const lacking = columnsCalled(missing.map(({ name }) => name));
    throw file.errorAt(file.header.line, `the header lacks ${lacking}; it has ${listed(file.header.names)}`);
  }

  const numbers = new NumberReader(file, decimal);
  const readers = columns.map((column) =>
    column.place < 0
      ? () => column.values.push(defaults[column.name] as Value)
      : cellReader(column, file, numbers),
  );
  const lines: number[] = [];
  const mayBeAllEmpty = columns.every(({ type }) => type === "text");
  file.forEachRow((cells, line) => {
    for (const read of readers) read(cells, line);
    lines.push(line);
  }, mayBeAllEmpty);
  numbers.finish();

  const byName = Object.fromEntries(columns.map(({ name, values }) => [name, values]));
  return { frame: definition.from(byName as never), lines };
}

/** Where a column stands in the header, or -1. An exact name wins over one in other letter case. */
export function placeOf(name: string, { header, errorAt }: CsvFile, schema: Schema): number {
  const places = (matches: (found: string) => boolean) =>
    header.names.flatMap((found, place) => (matches(found) ? [place] : []));
  const exact = places((found) => found === name);
  const [place = -1, another] =
    exact.length > 0
      ? exact
      : places((found) => nameKey(found) === nameKey(name) && !Object.hasOwn(schema, found));
  if (another !== undefined) {
    throw errorAt(header.line, `columns ${place + 1} and ${another + 1} are both called ${listed([name])}`);
  }
  return place;
}

function cellReader(
  { name, type, place, values }: { name: string; type: ElementType; place: number; values: Value[] },
  file: CsvFile,
  numbers: NumberReader,
): (cells: readonly string[], line: number) => void {
  if (type === "text") {
    return (cells, line) => values.push(unguardFormula(file.textOf(cells[place] as string, line)));
  }
  if (type === "bool") {
    return (cells, line) => {
      const cell = cells[place] as string;
      const value = BOOLEANS.get(cell.toLowerCase());
      if (value === undefined)
        throw file.errorAt(line, `${name} ${listed([cell])} is not true, false, 1 or 0`);
      values.push(value);
    };
  }
  const column: NumberColumn = {
    name,
    whole: isIntegerType(type),
    store(spelling, row, line) {
      const value = fitValue(type, numberFor(type, spelling));
      if (value !== undefined) values[row] = value;
      else if (spelling === "NaN") throw file.errorAt(line, `${name} is missing, and ${type} has no NaN`);
      else throw file.errorAt(line, `${name} is ${spelling}, which ${type} cannot hold`);
    },
  };
  return (cells, line) => {
    const row = values.push(0) - 1;
    numbers.read(file.textOf(cells[place] as string, line), column, row, line);
  };
}

function numberFor(type: ElementType, spelling: string): number | bigint | undefined {
  const number = Number(spelling);
  if (!Number.isFinite(number)) return /\d/.test(spelling) ? undefined : number;
  if (type !== "i64" && type !== "u64") return number;
  if (/^[+-]?\d+$/.test(spelling)) return BigInt(spelling);
  return Number.isSafeInteger(number) ? number : undefined;
}

function inferSchema(file: CsvFile): Schema {
  const { names, line } = file.header;
  const columns = names.map(() => ({
    empty: true,
    bool: true,
    number: true,
    whole: true,
    long: false,
    fits: true,
  }));
  file.forEachRow((cells) => {
    columns.forEach((column, place) => {
      const cell = cells[place] as string;
      column.empty &&= cell === "";
      column.bool &&= /^(true|false)$/i.test(cell);
      // Leading zeros mark a code, which would lose them as a number.
      column.number &&= isNumberLike(cell) && !/^0\d/.test(cell);
      column.whole &&= /^[+-]?\d+$/.test(cell);
      if (column.whole && !Number.isSafeInteger(Number(cell))) {
        column.long = true;
        column.fits &&= fitValue("i64", BigInt(cell)) !== undefined;
      }
    });
  });
  const types = columns.map(({ empty, bool, number, whole, long, fits }): ElementType => {
    if (empty || !(bool || number)) return "text";
    if (bool) return "bool";
    if (whole && long) return fits ? "i64" : "text";
    return "f64";
  });
  return Object.fromEntries(types.map((type, place) => [file.textOf(names[place] as string, line), type]));
}
