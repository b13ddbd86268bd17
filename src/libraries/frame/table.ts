import { inspect } from "node:util";
import { isPromiseLike, listOf, refuseExtraInMethods } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { type Column, type ElementType, sliceColumn, takeColumn } from "./column.js";
import { concatFields } from "./concat.js";
import { Groups } from "./groups.js";
import { binnedColumns } from "./histogram.js";
import { joinFields } from "./join.js";
import { encodeKeys, firstRows } from "./keys.js";
import { entriesOf, newField } from "./new-columns.js";
import { printFrame } from "./print.js";
import { sortedRows, sortField } from "./sort.js";
import { checkFrame, columnsCalled, type Field, fieldOf, listed, rowReader, UNNAMED } from "./storage.js";
import { forJson, summaryFields } from "./summary.js";
import { type AnyFrame, type Frame, type Schema, YIELDING_MEMBERS } from "./types.js";

export { UNNAMED };

const PRINTED_ROWS = 10;

type UntypedRow = ReturnType<ReturnType<typeof rowReader>>;

/** What a frame is, which operations on its rows keep. */
interface Kind {
  readonly name: string;
  /** Whether it kept that name through `derive`. */
  readonly isDerived?: boolean;
  /** Of a histogram or profile: the columns that it was made from, which label its plot. */
  readonly sources?: {
    readonly along: readonly string[];
    readonly averaged?: string;
    readonly weights?: string;
  };
}

/** What a `Frame` is at run time. Its methods are documented, and typed, by `FrameMembers`. */
export class Table implements AnyFrame {
  readonly #kind: Kind;
  readonly #numRows: number;
  readonly #schema: Schema;
  readonly #columns: AnyFrame["columns"];
  readonly #fields: readonly Field[];

  /** Trusts each column to be of its stated type, and the columns to fit each other if `schema` is given. */
  constructor(kind: string | Kind, fields: readonly Field[], schema?: Schema) {
    this.#kind = typeof kind === "string" ? { name: kind } : kind;
    this.#numRows = fields[0]?.column.length ?? 0;
    this.#fields = fields;
    this.#schema = schema ?? schemaOf(this.#kind.name, fields);
    // Copied from the schema, so that `__proto__` is an ordinary name.
    const columns: Record<string, unknown> = { ...this.#schema };
    for (const { name, column } of fields) {
      columns[name] = column;
      if (!RESERVED.has(name)) (this as Record<string, unknown>)[name] = column;
    }
    this.#columns = Object.freeze(columns) as AnyFrame["columns"];
    Object.freeze(this);
  }

  static sourcesOf(frame: AnyFrame): Kind["sources"] {
    return #kind in frame ? frame.#kind.sources : undefined;
  }

  get frameName() {
    return this.#kind.name;
  }

  get numRows() {
    return this.#numRows;
  }

  get schema() {
    return this.#schema;
  }

  get columns() {
    return this.#columns;
  }

  column(name: string, type?: ElementType): Column {
    const field = fieldOf(this, name);
    if (type === undefined || field.type === type) return field.column;
    throw new InputError(
      `${this.frameName}, ${columnsCalled([name])} holds ${field.type}, not ${String(type)}`,
    );
  }

  row(index: number): UntypedRow {
    const row = typeof index === "number" && index < 0 ? index + this.#numRows : index;
    if (!this.#hasRow(row)) throw this.#noRow(index);
    return rowReader(this.#fields)(row);
  }

  *rows(): IterableIterator<UntypedRow> {
    const rowAt = rowReader(this.#fields);
    for (let row = 0; row < this.#numRows; row++) yield rowAt(row);
  }

  [Symbol.iterator]() {
    return this.rows();
  }

  select(...names: unknown[]): Table {
    return new Table(UNNAMED, this.#called(names));
  }

  drop(...names: unknown[]): Table {
    const dropped = this.#called(names).map(({ name }) => name);
    return new Table(
      UNNAMED,
      this.#fields.filter(({ name }) => !dropped.includes(name)),
    );
  }

  rename(names: unknown): Table {
    const renamed = new Map(entriesOf("rename", names, '{ old: "new" }'));
    this.#called([...renamed.keys()]);
    const fields = this.#fields.map((field) => {
      const name = renamed.get(field.name) ?? field.name;
      if (typeof name === "string") return { ...field, name };
      throw new InputError(`rename, ${columnsCalled([field.name])}: ${describe(name)} is not a name`);
    });
    return new Table(UNNAMED, fields);
  }

  derive(computations: unknown): Table {
    const rowAt = rowReader(this.#fields);
    const derived = entriesOf("derive", computations, "{ r: (row) => … }").map((entry) =>
      newField("derive", entry, this.#numRows, rowAt),
    );
    const fits = derived.every(
      ({ name, type }) => !Object.hasOwn(this.#schema, name) || this.#schema[name] === type,
    );
    const byName = new Map([...this.#fields, ...derived].map((field) => [field.name, field]));
    return new Table(fits ? { ...this.#kind, isDerived: true } : UNNAMED, [...byName.values()]);
  }

  filter(keep: (row: UntypedRow, index: number) => unknown): Table {
    if (typeof keep !== "function") {
      throw new InputError(`filter needs a function such as (row) => row.x > 0, not ${describe(keep)}`);
    }
    const rowAt = rowReader(this.#fields);
    const kept = new Int32Array(this.#numRows);
    let count = 0;
    for (let row = 0; row < this.#numRows; row++) {
      const verdict = keep(rowAt(row), row);
      if (isPromiseLike(verdict))
        throw new InputError("filter's function gave a promise; it cannot be async");
      if (verdict) kept[count++] = row;
    }
    return this.#take(kept.subarray(0, count));
  }

  slice(start?: number, end?: number): Table {
    const clamped = (name: string, index: unknown) => {
      if (typeof index !== "number")
        throw new InputError(`slice: ${name} must be a number, not ${describe(index)}`);
      const whole = Math.trunc(index) || 0;
      return whole < 0 ? Math.max(whole + this.#numRows, 0) : Math.min(whole, this.#numRows);
    };
    const first = clamped("start", start ?? 0);
    const stop = Math.max(first, clamped("end", end ?? this.#numRows));
    return this.#mapColumns(({ column }) => sliceColumn(column, first, stop));
  }

  take(indices: unknown): Table {
    const rows = listOf(indices);
    if (!rows) {
      const remedy = "slice(0, n) gives the first n rows";
      throw new InputError(
        `take: indices must be a list of row numbers, not ${describe(indices)}; ${remedy}`,
      );
    }
    for (let index = 0; index < rows.length; index++)
      if (!this.#hasRow(rows[index])) throw this.#noRow(rows[index]);
    return this.#take(new Int32Array(rows as ArrayLike<number>));
  }

  sortBy(...keys: unknown[]): Table {
    const fields = keys.flat().map((key) => sortField(this, key));
    if (fields.length === 0) throw new InputError(`${this.frameName}: sortBy needs at least one column`);
    return this.#take(sortedRows(fields, this.#numRows));
  }

  unique(...keys: unknown[]): Table {
    const fields = this.#called(keys);
    return this.#take(firstRows(encodeKeys(fields.length > 0 ? fields : this.#fields)));
  }

  concat(...others: unknown[]): Table {
    const frames = others.flat().map((other) => checkFrame("concat", other));
    // Derived columns can make frames of two kinds alike, as a weight does for signal and background.
    const isMixed =
      this.#kind.isDerived && frames.some(({ frameName }) => ![UNNAMED, this.frameName].includes(frameName));
    const first = isMixed ? new Table(UNNAMED, this.#fields, this.#schema) : this;
    return new Table(first.#kind, concatFields(first, frames));
  }

  join(other: unknown, options: unknown): Table {
    return new Table(this.#kind, joinFields(this, checkFrame("join", other), options));
  }

  groupBy(...keys: unknown[]): Groups {
    const fields = this.#called(keys);
    if (fields.length === 0) throw new InputError(`${this.frameName}: groupBy needs at least one column`);
    return new Groups(this, fields, (columns) => new Table(UNNAMED, columns));
  }

  describe(): Table {
    return new Table("Summary", summaryFields(this.#fields));
  }

  histogram(x: string, options: unknown): Table {
    return this.#binned("Histogram", [x], [], options);
  }

  histogram2d(x: string, y: string, options: unknown): Table {
    return this.#binned("Histogram2d", [x, y], [], options);
  }

  profile(x: string, value: string, options: unknown): Table {
    return this.#binned("Profile", [x], [value], options);
  }

  profile2d(x: string, y: string, value: string, options: unknown): Table {
    return this.#binned("Profile2d", [x, y], [value], options);
  }

  toString(maxRows?: number): string {
    return printFrame(this, maxRows ?? PRINTED_ROWS);
  }

  toJSON(): UntypedRow[] {
    return [...new Table(UNNAMED, this.#fields.map(forJson))];
  }

  [inspect.custom]() {
    return this.toString();
  }

  #binned(
    name: string,
    along: [string] | [string, string],
    averaged: [] | [string],
    options: unknown,
  ): Table {
    const columns = binnedColumns(name.toLowerCase(), this, along, averaged, options);
    const { weights } = Object(options);
    return new Table(
      { name, sources: { along, averaged: averaged[0], weights } },
      Object.entries(columns).map(([name, column]) => ({ name, type: "f64", column })),
    );
  }

  /** Names may also come in a list, as they do in pandas. */
  #called(names: readonly unknown[]): Field[] {
    return names.flat().map((name) => fieldOf(this, name));
  }

  #hasRow(row: unknown): boolean {
    return Number.isInteger(row) && (row as number) >= 0 && (row as number) < this.#numRows;
  }

  #noRow(index: unknown): InputError {
    return new InputError(`${this.frameName} has no row ${describe(index)}; it has ${this.#numRows}`);
  }

  #take(rows: Int32Array): Table {
    return this.#mapColumns(({ column, type }) => takeColumn(column, type, rows));
  }

  #mapColumns(change: (field: Field) => Column): Table {
    const fields = this.#fields.map((field) => ({
      name: field.name,
      type: field.type,
      column: change(field),
    }));
    return new Table(this.#kind, fields, this.#schema);
  }
}

const ANY = Infinity;
// JSON.stringify hands toJSON a key.
const VARIADIC = { select: ANY, drop: ANY, sortBy: ANY, unique: ANY, concat: ANY, groupBy: ANY, toJSON: ANY };
refuseExtraInMethods(InputError, Table.prototype, VARIADIC);

/** The names under which a column is not also a property. */
const RESERVED = new Set([Table.prototype, Object.prototype].flatMap(Object.getOwnPropertyNames));
for (const name of YIELDING_MEMBERS) RESERVED.delete(name);

/** The one place where a table is given its static type. */
export function typed<S extends Schema, Name extends string = string>(table: Table): Frame<S, Name> {
  return table as unknown as Frame<S, Name>;
}

function schemaOf(subject: string, fields: readonly Field[]): Schema {
  const [first] = fields;
  if (!first) throw new InputError(`${subject} needs at least one column`);
  const names = new Set<string>();
  for (const { name, column } of fields) {
    if (names.has(name)) throw new InputError(`${subject} would have two columns called ${listed([name])}`);
    names.add(name);
    if (column.length !== first.column.length) {
      const lengths = `has length ${column.length}, but ${listed([first.name])} has length ${first.column.length}`;
      throw new InputError(`${subject}, ${columnsCalled([name])} ${lengths}`);
    }
  }
  return Object.freeze(Object.fromEntries(fields.map((field) => [field.name, field.type])));
}
