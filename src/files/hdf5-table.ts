import { type Addon, addon, native } from "../addon/addon.js";
import { checkPath, refuseExtra } from "../libraries/calls.js";
import { InputError } from "../libraries/errors.js";
import {
  buildColumn,
  type Column,
  castColumn,
  type ElementType,
  isNumberType,
  wordsOf,
} from "../libraries/frame/column.js";
import {
  convertFrame,
  type FrameDefinition,
  isDefinition,
  requireColumns,
} from "../libraries/frame/define.js";
import { columnsCalled, type Field } from "../libraries/frame/storage.js";
import { Table, typed, UNNAMED } from "../libraries/frame/table.js";
import type { Frame, Schema } from "../libraries/frame/types.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import { describe } from "../libraries/pipeline/describe.js";

/** Rows from `start` up to, but not including, `stop`. */
export interface RowRange {
  /** The first row, counted from 0; 0 by default. */
  readonly start?: number | undefined;
  /** The row after the last; the end of the table by default. */
  readonly stop?: number | undefined;
}

/** The declared columns of an HDF5 table, converted where their types differ. No value may change. */
export function readHdf5<S extends Schema, Name extends string>(
  path: string,
  node: string,
  definition: FrameDefinition<S, Name>,
  rows?: RowRange,
): Promise<Frame<S, Name>>;
/**
 * Every column of an HDF5 table, in the types that the file has.
 *
 * @example
 * ```ts
 * const first = await readHdf5("nexus.h5", "/MC/hits", { stop: 1000 });
 * first.column("energy", "f32");
 * ```
 */
export function readHdf5(path: string, node: string, rows?: RowRange): Promise<Frame>;
export async function readHdf5(
  path: string,
  node: string,
  third?: FrameDefinition | RowRange,
  fourth?: RowRange,
): Promise<Frame> {
  checkPath("readHdf5", path);
  if (typeof node !== "string") {
    throw new InputError(
      `readHdf5: node must be a table's path in the file, such as "/MC/hits", not ${describe(node)}`,
    );
  }
  const definition = isDefinition(third) ? third : undefined;
  const hasPlace = definition !== undefined || third === undefined;
  const range = hasPlace ? fourth : (third as RowRange);
  refuseExtra(InputError, "readHdf5", arguments, hasPlace ? 4 : 3);
  warnOfUnknownOptions("readHdf5", range, ["start", "stop"]);
  const { start, stop } = range ?? {};
  const source = `${node} in ${path}${start ? ` from row ${start}` : ""}`;
  for (const [name, row] of Object.entries({ start, stop })) {
    if (row === undefined || (Number.isSafeInteger(row) && row >= 0)) continue;
    throw new InputError(
      `${node} in ${path}: ${name} must be a whole number, 0 or more, not ${describe(row)}`,
    );
  }
  return frameFromNative(await native(() => addon().readTable(path, node, start, stop)), source, definition);
}

/** Errors call the table `source`. */
export function frameFromNative<S extends Schema, Name extends string>(
  table: Addon.NativeTable,
  source: string,
  definition: FrameDefinition<S, Name>,
): Frame<S, Name>;
export function frameFromNative(
  table: Addon.NativeTable,
  source: string,
  definition?: FrameDefinition,
): Frame;
export function frameFromNative(
  { columns }: Addon.NativeTable,
  source: string,
  definition?: FrameDefinition,
): Frame {
  const tableOf = (chosen: Addon.NativeColumn[]) =>
    new Table(
      UNNAMED,
      chosen.map((column) => fieldFrom(column, source)),
    );
  if (!definition) return typed(tableOf(columns));

  const present = columns.map(({ name }) => name);
  requireColumns(source, present, definition.name, Object.keys(definition.schema));
  const declared = columns.filter(({ name }) => Object.hasOwn(definition.schema, name));
  return convertFrame(tableOf(declared), definition, source);
}

function fieldFrom(stored: Addon.NativeColumn, source: string): Field {
  const type = stored.kind;
  return {
    name: stored.name,
    type,
    column: narrowed(stored, type, `${source}, ${columnsCalled([stored.name])}`),
  };
}

/** The addon gives every integer in 64 bits and every float as a double. */
function narrowed(
  { integers, floats, texts }: Addon.NativeColumn,
  type: ElementType,
  subject: string,
): Column {
  if (type === "f64" && floats) return floats;
  if (type === "i64" && integers) return integers;
  if (type === "u64" && integers)
    return new BigUint64Array(integers.buffer, integers.byteOffset, integers.length);
  // They were widened from this very type.
  if (isNumberType(type) && integers) return castColumn(lowWords(integers), type);
  if (isNumberType(type) && floats) return castColumn(floats, type);
  const values = integers ?? floats ?? texts ?? [];
  return buildColumn(type, values.length, (row) => values[row], subject);
}

function lowWords(integers: BigInt64Array): Int32Array {
  const [words, low] = [wordsOf(integers), new Int32Array(integers.length)];
  for (let row = 0; row < low.length; row++) low[row] = words[2 * row] as number;
  return low;
}
