import { inspect } from "node:util";
import { InputError } from "../errors.js";
import {
  buildColumn,
  type Column,
  concatColumns,
  ELEMENT_TYPES,
  type ElementType,
  isNumberType,
  sliceColumn,
  takeColumn,
} from "./column.js";
import { groupRows } from "./group.js";
import { histogramColumns } from "./histogram.js";
import { printFrame } from "./print.js";
import { sortedRows } from "./sort.js";
import { checkNames, columnsCalled, type Field, fieldOf, fieldsOf, listed, rowReader } from "./storage.js";
import type { AnyFrame, Computations, Frame, HistogramOptions, Schema, SortKey } from "./types.js";

/** The name of a frame that was not declared. */
export const UNNAMED = "frame";
const PRINTED_ROWS = 10;

type UntypedRow = ReturnType<ReturnType<typeof rowReader>>;

/** What a `Frame` is at run time. Its methods are documented, and typed, by `FrameMembers`. */
export class Table implements AnyFrame {
  readonly #name: string;
  readonly #numRows: number;
  readonly #schema: Schema;
  readonly #columns: AnyFrame["columns"];

  /** Trusts each column to be of its stated type. */
  constructor(name: string, fields: readonly Field[]) {
    this.#name = name;
    this.#numRows = fields[0]?.column.length ?? 0;
    this.#schema = Object.freeze(Object.fromEntries(fields.map((field) => [field.name, field.type])));
    this.#columns = Object.freeze(Object.fromEntries(fields.map((field) => [field.name, field.column])));
    checkShape(name, fields);
    for (const field of fields) {
      if (!(field.name in this)) (this as Record<string, unknown>)[field.name] = field.column;
    }
    Object.freeze(this);
  }

  get frameName() {
    return this.#name;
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

  column(name: string, type: ElementType): Column {
    const field = fieldOf(this, name);
    if (field.type === type) return field.column;
    throw new InputError(`${this.#name}, ${columnsCalled([name])} holds ${field.type}, not ${type}`);
  }

  row(index: number): UntypedRow {
    const row = index < 0 ? index + this.#numRows : index;
    if (!this.#hasRow(row)) throw this.#noRow(index);
    return rowReader(fieldsOf(this))(row);
  }

  *rows(): IterableIterator<UntypedRow> {
    const rowAt = rowReader(fieldsOf(this));
    for (let row = 0; row < this.#numRows; row++) yield rowAt(row);
  }

  [Symbol.iterator]() {
    return this.rows();
  }

  select(...names: string[]): Table {
    return new Table(UNNAMED, this.#fields(names));
  }

  drop(...names: string[]): Table {
    this.#fields(names);
    return this.select(...Object.keys(this.#schema).filter((name) => !names.includes(name)));
  }

  rename(names: Readonly<Record<string, string | undefined>>): Table {
    this.#fields(Object.keys(names));
    const renamed = new Map(Object.entries(names));
    const fields = fieldsOf(this).map((field) => ({ ...field, name: renamed.get(field.name) ?? field.name }));
    return new Table(UNNAMED, fields);
  }

  derive(computations: Computations<UntypedRow>): Table {
    const old = fieldsOf(this);
    const derived = compute(computations, this.#numRows, rowReader(old), "derive");
    return new Table(UNNAMED, [
      ...new Map([...old, ...derived].map((field) => [field.name, field])).values(),
    ]);
  }

  filter(keep: (row: UntypedRow, index: number) => boolean): Table {
    const rowAt = rowReader(fieldsOf(this));
    const kept = new Uint32Array(this.#numRows);
    let count = 0;
    for (let row = 0; row < this.#numRows; row++) if (keep(rowAt(row), row)) kept[count++] = row;
    return this.#take(kept.subarray(0, count));
  }

  slice(start = 0, end = this.#numRows): Table {
    const clamped = (index: number) => {
      const whole = Math.trunc(index) || 0;
      return whole < 0 ? Math.max(whole + this.#numRows, 0) : Math.min(whole, this.#numRows);
    };
    const first = clamped(start);
    return this.#mapColumns(({ column }) => sliceColumn(column, first, Math.max(first, clamped(end))));
  }

  take(indices: ArrayLike<number>): Table {
    for (let index = 0; index < indices.length; index++) {
      if (!this.#hasRow(indices[index] as number)) throw this.#noRow(indices[index]);
    }
    return this.#take(indices);
  }

  sortBy(...keys: SortKey<string>[]): Table {
    const fields = keys
      .map((key) => (typeof key === "string" ? { by: key } : key))
      .map(({ by, descending = false }) => ({ ...fieldOf(this, by), descending }));
    return this.#take(sortedRows(fields, this.#numRows));
  }

  concat(...others: AnyFrame[]): Table {
    return concatTables(this, others);
  }

  groupBy(...keys: string[]) {
    if (keys.length === 0) throw new InputError(`${this.#name}: groupBy needs at least one column`);
    const { order, bounds } = groupRows(this.#fields(keys), this.#numRows);
    const grouped = order ? this.#take(order) : this;
    const keyFields = fieldsOf(grouped.select(...keys).#take(bounds.subarray(0, -1)));
    const size = bounds.length - 1;
    const frameAt = (group: number) => grouped.slice(bounds[group], bounds[group + 1]);
    return {
      size,
      *[Symbol.iterator]() {
        const keyAt = rowReader(keyFields);
        for (let group = 0; group < size; group++) yield { key: keyAt(group), frame: frameAt(group) };
      },
      aggregate: (computations: Computations<Table>) =>
        new Table(UNNAMED, [...keyFields, ...compute(computations, size, frameAt, "aggregate")]),
    };
  }

  histogram(name: string, options: HistogramOptions): Table {
    const weights = options.weights === undefined ? undefined : this.#numbers(options.weights);
    const columns = Object.entries(histogramColumns(this.#numbers(name), weights, options));
    return new Table(
      "Histogram",
      columns.map(([name, column]) => ({ name, type: "f64", column })),
    );
  }

  toString(maxRows = PRINTED_ROWS): string {
    return printFrame(this, maxRows);
  }

  [inspect.custom]() {
    return this.toString();
  }

  #fields(names: readonly string[]): Field[] {
    return names.map((name) => fieldOf(this, name));
  }

  #numbers(name: string): ArrayLike<number> {
    const { type, column } = fieldOf(this, name);
    if (isNumberType(type)) return column as ArrayLike<number>;
    throw new InputError(`${this.#name}, ${columnsCalled([name])} holds ${type}, not numbers`);
  }

  #hasRow(row: number): boolean {
    return Number.isInteger(row) && row >= 0 && row < this.#numRows;
  }

  #noRow(index: unknown): InputError {
    return new InputError(`${this.#name} has no row ${index}; it has ${this.#numRows}`);
  }

  #take(rows: ArrayLike<number>): Table {
    return this.#mapColumns(({ column, type }) => takeColumn(column, type, rows));
  }

  #mapColumns(change: (field: Field) => Column): Table {
    return new Table(
      this.#name,
      fieldsOf(this).map((field) => ({ name: field.name, type: field.type, column: change(field) })),
    );
  }
}

/** The one place where a table is given its static type. */
export function typed<S extends Schema, Name extends string = string>(table: Table): Frame<S, Name> {
  return table as unknown as Frame<S, Name>;
}

export function concatTables(first: AnyFrame, others: readonly AnyFrame[]): Table {
  const { frameName, schema } = first;
  for (const other of others) {
    if (frameName !== UNNAMED && other.frameName !== frameName) {
      throw new InputError(`concat: cannot add ${other.frameName} to ${frameName}`);
    }
    checkNames("concat", Object.keys(schema), Object.keys(other.schema));
    const unlike = fieldsOf(other).find(({ name, type }) => type !== schema[name]);
    if (unlike) {
      const types = `${schema[unlike.name]} in one frame and ${unlike.type} in another`;
      throw new InputError(`concat: ${columnsCalled([unlike.name])} holds ${types}`);
    }
  }
  const joined = fieldsOf(first).map(({ name, type, column }) => {
    const parts = [column, ...others.map((other) => fieldOf(other, name).column)];
    return { name, type, column: concatColumns(parts, type) };
  });
  return new Table(frameName, joined);
}

export function checkElementType(subject: string, name: string, type: ElementType): void {
  if (ELEMENT_TYPES.includes(type)) return;
  const problem = `${inspect(type)} is not an element type; use one of ${ELEMENT_TYPES.join(", ")}`;
  throw new InputError(`${subject}, ${columnsCalled([name])}: ${problem}`);
}

function checkShape(subject: string, fields: readonly Field[]): void {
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
}

function compute<Input>(
  computations: Computations<Input>,
  length: number,
  inputAt: (index: number) => Input,
  operation: string,
): Field[] {
  return Object.entries(computations).map(([name, computation]) => {
    const [type, valueFor] =
      typeof computation === "function" ? (["f64", computation] as const) : computation;
    checkElementType(operation, name, type);
    const subject = `${operation}, ${columnsCalled([name])}`;
    return {
      name,
      type,
      column: buildColumn(type, length, (index) => valueFor(inputAt(index), index), subject),
    };
  });
}
