import { InputError } from "../errors.js";
import {
  buildColumn,
  type Column,
  type ColumnOf,
  convertColumn,
  ELEMENT_TYPES,
  type ElementType,
  storageName,
  typedArrayName,
  type ValueOf,
} from "./column.js";
import { checkNames, columnsCalled, type Field, fieldOf, listed } from "./storage.js";
import { checkElementType, concatTables, Table, typed, UNNAMED } from "./table.js";
import type { AnyFrame, Frame, Row, Schema } from "./types.js";

type ColumnInputs<S extends Schema> = { readonly [K in keyof S]: ColumnOf[S[K]] | readonly ValueOf<S[K]>[] };
type NothingBeyond<S, Given> = { readonly [K in Exclude<keyof Given, keyof S>]: never };

/** A declared kind of frame: its name, its columns, and the ways to make one. */
export interface FrameDefinition<S extends Schema = Schema, Name extends string = string> {
  readonly name: Name;
  readonly schema: S;
  /** Wraps typed arrays without copying them. Plain arrays are checked and copied. */
  from<Given extends ColumnInputs<S>>(columns: Given & NothingBeyond<S, Given>): Frame<S, Name>;
  fromRows(rows: Iterable<Readonly<Row<S>>>): Frame<S, Name>;
  empty(): Frame<S, Name>;
  /** The declared columns of a wider frame, without copying. */
  select(wider: AnyFrame & { readonly schema: S }): Frame<S, Name>;
  /** The declared columns of any frame, converted where their types differ. No value may change. */
  convert(other: AnyFrame): Frame<S, Name>;
  concat(frames: Iterable<Frame<S, Name>>): Frame<S, Name>;
  is(value: unknown): value is Frame<S, Name>;
}

/** The type of the frames that a definition makes: `type Hits = FrameOf<typeof Hits>`. */
export type FrameOf<D extends { readonly name: string; readonly schema: Schema }> = Frame<
  D["schema"],
  D["name"]
>;

export function defineFrame<const Name extends string, const S extends Schema>(
  name: Name,
  schema: S,
): FrameDefinition<S, Name> {
  const declared = Object.entries(schema);
  const names = Object.keys(schema);
  for (const [column, type] of declared) checkElementType(name, column, type);
  const make = (columnFor: (column: string, type: ElementType, subject: string) => Column) => {
    const fields = declared.map(([column, type]) => ({
      name: column,
      type,
      column: columnFor(column, type, `${name}, ${columnsCalled([column])}`),
    }));
    return typed<S, Name>(new Table(name, fields));
  };
  const empty = make((_, type, subject) => wrapColumn([], type, subject));

  const definition: FrameDefinition<S, Name> = {
    name,
    schema: empty.schema,
    from(columns: Readonly<Record<string, unknown>>) {
      checkNames(name, names, Object.keys(columns));
      return make((column, type, subject) => wrapColumn(columns[column], type, subject));
    },
    fromRows(rows) {
      const all: Readonly<Record<string, unknown>>[] = [...rows];
      all.forEach((row, index) => {
        checkNames(`${name}, row ${index}`, names, Object.keys(row));
      });
      return make((column, type, subject) =>
        buildColumn(type, all.length, (row) => all[row]?.[column], subject),
      );
    },
    empty: () => empty,
    select: (wider) => make((column, type) => (wider as AnyFrame as Table).column(column, type)),
    convert: (other) => convertFrame(other, definition, other.frameName),
    concat: (frames) => typed(concatTables(empty as AnyFrame, [...frames] as AnyFrame[])),
    is: (value): value is Frame<S, Name> =>
      value instanceof Table &&
      value.frameName === name &&
      Object.keys(value.schema).length === declared.length &&
      declared.every(([column, type]) => value.schema[column] === type),
  };
  return Object.freeze(definition);
}

/** As `definition.convert`, with `source` naming the columns' origin in messages. */
export function convertFrame<S extends Schema, Name extends string>(
  other: AnyFrame,
  { name, schema }: FrameDefinition<S, Name>,
  source: string,
): Frame<S, Name> {
  requireColumns(source, Object.keys(other.schema), name, Object.keys(schema));
  const fields = Object.entries(schema).map(([column, type]) => {
    const given = fieldOf(other, column);
    const subject = `${source} as ${name}, ${columnsCalled([column])}`;
    return { name: column, type, column: convertColumn(given.column, given.type, type, subject) };
  });
  return typed(new Table(name, fields));
}

export function requireColumns(
  source: string,
  present: readonly string[],
  frameName: string,
  needed: readonly string[],
): void {
  const missing = needed.filter((column) => !present.includes(column));
  if (missing.length === 0) return;
  throw new InputError(
    `${source} lacks ${columnsCalled(missing)} of ${frameName}; it has ${listed(present)}`,
  );
}

type AnyColumnInput = Column | readonly number[] | readonly bigint[] | readonly boolean[];

type InferredType<Given> = Given extends readonly number[]
  ? "f64"
  : Given extends readonly bigint[]
    ? "i64"
    : Given extends readonly boolean[]
      ? "bool"
      : { [T in Exclude<ElementType, "bool">]: Given extends ColumnOf[T] ? T : never }[Exclude<
          ElementType,
          "bool"
        >];

/** A frame without a declaration. Element types follow from the arrays. */
export function frame<Given extends { readonly [name: string]: AnyColumnInput }>(
  columns: Given,
): Frame<{ [K in keyof Given]: InferredType<Given[K]> }> {
  const fields = Object.entries(columns).map(([name, given]): Field => {
    const subject = `${UNNAMED}, ${columnsCalled([name])}`;
    const type = inferredType(given, subject);
    return { name, type, column: wrapColumn(given, type, subject) };
  });
  return typed(new Table(UNNAMED, fields));
}

const TYPE_OF_VALUE: Readonly<Record<string, ElementType>> = {
  number: "f64",
  bigint: "i64",
  boolean: "bool",
  string: "text",
};

function inferredType(given: unknown, subject: string): ElementType {
  const type = Array.isArray(given)
    ? TYPE_OF_VALUE[typeof given[0]]
    : ELEMENT_TYPES.find((candidate) => storageName(candidate) === typedArrayName(given));
  if (type) return type;
  throw new InputError(`${subject} does not show its element type; give a typed array, or use defineFrame`);
}

function wrapColumn(given: unknown, type: ElementType, subject: string): Column {
  if (Array.isArray(given)) return buildColumn(type, given.length, (row) => given[row], subject);
  if (typedArrayName(given) === storageName(type)) return given as Column;
  const found = typedArrayName(given) ?? (given === null ? "null" : typeof given);
  throw new InputError(`${subject} is declared as ${type} (${storageName(type)}), but was given ${found}`);
}
