import type { Table as ArrowTable, DataType, Vector } from "apache-arrow";
import { isCallback, isPromiseLike, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { buildColumn, type Column, type ElementType } from "./column.js";
import { convertFrame, type FrameDefinition, isDefinition, requireColumns } from "./define.js";
import { checkFrame, columnsCalled, type Field, fieldsOf } from "./storage.js";
import { Table, typed, UNNAMED } from "./table.js";
import type { AnyFrame, Frame, Schema } from "./types.js";

const SOURCE = "the Arrow table";

/** Arrow's types by the names that they print, which saves loading Arrow to read a table. */
const ELEMENT_TYPES_OF_ARROW: Readonly<Record<string, ElementType>> = {
  Float64: "f64",
  Float32: "f32",
  Float16: "f32",
  Int8: "i8",
  Uint8: "u8",
  Int16: "i16",
  Uint16: "u16",
  Int32: "i32",
  Uint32: "u32",
  Int64: "i64",
  Uint64: "u64",
  Bool: "bool",
  Utf8: "text",
  LargeUtf8: "text",
  Utf8View: "text",
};

type Arrow = typeof import("apache-arrow");

/**
 * Arrow has one build for `require` and another for `import`, and we cannot know which the caller uses.
 * Its classes know the other build's instances, all but `DataType`, so that a table of one build is
 * written by the other with no data. This gives `DataType` the test that Arrow gives the rest.
 */
async function loadArrow(): Promise<Arrow> {
  const wasRequired = require.resolve("apache-arrow") in require.cache;
  const [required, imported]: Arrow[] = [require("apache-arrow"), await import("apache-arrow")];
  for (const { DataType } of [required, imported] as Arrow[]) {
    if (Object.hasOwn(DataType, Symbol.hasInstance)) continue;
    Object.defineProperty(DataType, Symbol.hasInstance, {
      value(instance: unknown) {
        const isOwn = Function.prototype[Symbol.hasInstance].call(this, instance);
        return isOwn || (this === DataType && DataType.isDataType(instance));
      },
    });
  }
  return (wasRequired ? required : imported) as Arrow;
}

let loading: Promise<Arrow> | undefined;

/**
 * An Arrow table that shares the frame's columns of numbers. Text and booleans are copied.
 *
 * @example
 * ```ts
 * const table = await toArrow(frame({ z: [120, 480] }));
 * table.numRows; // 2
 * ```
 */
export async function toArrow(frame: AnyFrame): Promise<ArrowTable> {
  checkFrame("toArrow", frame);
  refuseExtra(InputError, "toArrow", arguments, 1);
  loading ??= loadArrow();
  const arrow = await loading;
  const vectorOf = ({ type, column }: Field): Vector => {
    if (type === "text") return arrow.vectorFromArray(column as readonly string[], new arrow.Utf8());
    if (type === "bool")
      return arrow.vectorFromArray(Array.from(column as Uint8Array, Boolean), new arrow.Bool());
    return arrow.makeVector(column as Float64Array);
  };
  return new arrow.Table(Object.fromEntries(fieldsOf(frame).map((field) => [field.name, vectorOf(field)])));
}

/** The declared columns of an Arrow table, converted where their types differ. */
export function fromArrow<S extends Schema, Name extends string>(
  table: ArrowTable,
  definition: FrameDefinition<S, Name>,
): Frame<S, Name>;
/**
 * Every column of an Arrow table. Numbers in one chunk and without nulls are not copied.
 *
 * @example
 * ```ts
 * fromArrow(await toArrow(frame({ z: [120, 480] }))).column("z", "f64");
 * ```
 */
export function fromArrow(table: ArrowTable): Frame;
export function fromArrow(table: ArrowTable, definition?: FrameDefinition): Frame {
  if (!Array.isArray(table?.schema?.fields)) {
    const remedy = isPromiseLike(table) ? "await it first" : "Arrow's tableFromIPC reads bytes";
    throw new InputError(`fromArrow needs an Arrow table, not ${describe(table)}; ${remedy}`);
  }
  if (definition !== undefined && !isDefinition(definition)) {
    if (isCallback("fromArrow", arguments)) return fromArrow(table);
    throw new InputError(`fromArrow: the definition must come from defineFrame, not ${describe(definition)}`);
  }
  refuseExtra(InputError, "fromArrow", arguments, 2);
  const names = table.schema.fields.map((field) => field.name);
  if (definition) requireColumns(SOURCE, names, definition.name, Object.keys(definition.schema));
  const fields = names.flatMap((name, place) =>
    definition && !Object.hasOwn(definition.schema, name)
      ? []
      : [fieldFrom(name, table.getChildAt(place) as Vector)],
  );
  const frame = new Table(UNNAMED, fields);
  return definition ? convertFrame(frame, definition, SOURCE) : typed(frame);
}

function fieldFrom(name: string, vector: Vector): Field {
  const subject = `${SOURCE}, ${columnsCalled([name])}`;
  const stored: DataType & { dictionary?: DataType } = vector.type;
  const arrowType = String(stored.dictionary ?? stored);
  const type = ELEMENT_TYPES_OF_ARROW[arrowType];
  if (!type)
    throw new InputError(`${subject} holds ${arrowType}, which a frame cannot; cast it or leave it out`);

  const isPlain = type !== "text" && type !== "bool" && arrowType !== "Float16" && !stored.dictionary;
  if (isPlain && vector.nullCount === 0 && vector.length > 0) {
    return { name, type, column: vector.toArray() as Column };
  }
  const nullValue = type === "f64" || type === "f32" ? Number.NaN : null;
  return {
    name,
    type,
    column: buildColumn(type, vector.length, (row) => vector.get(row) ?? nullValue, subject),
  };
}
