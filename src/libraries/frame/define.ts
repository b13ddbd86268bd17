// The ways to make a frame: from a declaration, from columns, or from rows.
import { isCallback, isRecord, listOf, refuseExtra, refuseExtraInMethods } from "../calls.js";
import { InputError } from "../errors.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";
import { buildColumn, type Column, convertColumn, type ElementType, fitValue } from "./column.js";
import { concatFields } from "./concat.js";
import type { DefineOptions, FrameDefinition } from "./definition-types.js";
import { checkElementType, entriesOf, inferredField, wrapColumn } from "./new-columns.js";
import type { ArrayInput, TypeOfArray, TypeOfValue } from "./schema-types.js";
import { checkFrame, checkNames, columnsCalled, fieldOf, isFrame, listed, UNNAMED } from "./storage.js";
import { Table, typed } from "./table.js";
import type { AnyFrame, Frame, Schema } from "./types.js";

export type { FrameDefinition, FrameOf } from "./definition-types.js";

type Values = Readonly<Record<string, unknown>>;

/**
 * Declares a kind of frame: its name, and the element type of each column.
 *
 * @example
 * ```ts
 * const Events = defineFrame("Events", { id: "i32", z: "f64", tag: "text" }, { defaults: { tag: "Kr" } });
 * type Events = FrameOf<typeof Events>;
 * const events: Events = Events.from({ id: [1, 2], z: [120, 480] });
 * ```
 */
export function defineFrame<
  const Name extends string,
  const S extends Schema,
  Optional extends keyof S = never,
>(name: Name, schema: S, options?: DefineOptions<S, Optional>): FrameDefinition<S, Name, Optional>;
export function defineFrame(name: string, schema: Schema, options?: { defaults?: unknown }): unknown {
  if (typeof name !== "string") throw new InputError(`defineFrame needs a name first, not ${describe(name)}`);
  const declared = entriesOf(`defineFrame of ${name}`, schema, '{ x: "f64" }') as [string, ElementType][];
  for (const [column, type] of declared) checkElementType(name, column, type);
  refuseExtra(InputError, "defineFrame", arguments, 3);
  warnOfUnknownOptions("defineFrame", options, ["defaults"]);
  const defaults = new Map(entriesOf(`${name}: defaults`, options?.defaults ?? {}, "{ id: 0 }"));
  const required = Object.keys(schema).filter((column) => !defaults.has(column));

  const subjectOf = (column: string) => `${name}, ${columnsCalled([column])}`;
  const make = (columnFor: (column: string, type: ElementType, subject: string) => Column) =>
    new Table(
      name,
      declared.map(([column, type]) => ({
        name: column,
        type,
        column: columnFor(column, type, subjectOf(column)),
      })),
    );
  const empty = make((_, type, subject) => wrapColumn([], type, subject));
  for (const [column, value] of defaults) {
    const { type } = fieldOf(empty, column);
    if (typeof value === "function" || fitValue(type, value) !== undefined) continue;
    throw new InputError(`${subjectOf(column)}: ${type} cannot hold the default ${describe(value)}`);
  }
  const checkGiven = (subject: string, given: Values) =>
    checkNames(
      subject,
      required,
      Object.keys(given).filter((column) => !defaults.has(column)),
    );

  /** Makes the required columns first, because a default may be computed from them. */
  const complete = (
    length: number | undefined,
    columnFor: (column: string, type: ElementType, subject: string, fallback?: () => Column) => Column,
  ) => {
    const made = Object.fromEntries(
      required.map((column) => [column, columnFor(column, schema[column] as ElementType, subjectOf(column))]),
    );
    return make((column, type, subject) => {
      if (!defaults.has(column)) return made[column] as Column;
      const value = defaults.get(column);
      const rows = length ?? Object.values(made)[0]?.length ?? 0;
      return columnFor(column, type, subject, () =>
        typeof value === "function"
          ? wrapColumn(value(made), type, subject)
          : buildColumn(type, rows, () => value, subject),
      );
    });
  };

  const definition = {
    name,
    schema: empty.schema,
    from(given: unknown) {
      const columns = columnsIn(`${name}.from`, given, `${name}.fromRows`);
      checkGiven(name, columns);
      const length = listOf(Object.values(columns).find(Boolean))?.length;
      return complete(length, (column, type, subject, fallback) =>
        fallback && columns[column] === undefined ? fallback() : wrapColumn(columns[column], type, subject),
      );
    },
    fromRows(given: unknown) {
      const rows = rowsIn(`${name}.fromRows`, given);
      for (const [index, row] of rows.entries()) checkGiven(`${name}, row ${index}`, row);
      return complete(rows.length, (column, type, subject, fallback) => {
        const usual = rows.some((row) => row[column] === undefined) ? fallback?.() : undefined;
        const valueAt = (row: number) =>
          rows[row]?.[column] === undefined ? usual?.[row] : rows[row][column];
        return buildColumn(type, rows.length, valueAt, subject);
      });
    },
    empty: () => empty,
    select(wider: unknown) {
      const other = checkFrame(`${name}.select`, wider);
      return make((column, type) => {
        const field = fieldOf(other, column);
        if (field.type === type) return field.column;
        const problem = `holds ${field.type}, not ${type}; ${name}.convert changes a column's type`;
        throw new InputError(`${other.frameName}, ${columnsCalled([column])} ${problem}`);
      });
    },
    convert(given: unknown): AnyFrame {
      const other = checkFrame(`${name}.convert`, given);
      return convertFrame(other, { name, schema }, other.frameName);
    },
    concat(...given: unknown[]) {
      const lists = isCallback("concat", given) ? given.slice(0, 1) : given;
      const frames = lists.flatMap((list) =>
        Array.from((isFrame(list) ? undefined : listOf(list)) ?? [list]),
      );
      return new Table(name, concatFields(empty, frames));
    },
    is: (value: unknown) =>
      value instanceof Table &&
      value.frameName === name &&
      declared.every(([column, type]) => value.schema[column] === type),
  };
  refuseExtraInMethods(InputError, definition, { concat: Infinity, empty: Infinity, is: Infinity });
  return Object.freeze(definition);
}

export function isDefinition(value: unknown): value is FrameDefinition {
  return isRecord(value) && isRecord(value.schema) && typeof value.from === "function";
}

/** As `definition.convert`, with `source` naming the columns' origin in messages. */
export function convertFrame<S extends Schema, Name extends string>(
  other: AnyFrame,
  { name, schema }: { readonly name: Name; readonly schema: S },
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

function columnsIn(subject: string, given: unknown, forRows: string): Values {
  if (isRecord(given)) return isFrame(given) ? given.columns : given;
  throw new InputError(
    `${subject} needs columns such as { x: [1, 2] }, not ${describe(given)}; ${forRows} takes a list of rows`,
  );
}

function rowsIn(subject: string, given: unknown): Values[] {
  const list = listOf(given);
  if (!list)
    throw new InputError(`${subject} needs a list of rows such as [{ x: 1 }], not ${describe(given)}`);
  return Array.from(list, (row, index) => {
    // Not only plain objects: a row of an Arrow table has a class of its own.
    if (typeof row === "object" && row !== null && !Array.isArray(row)) return row as Values;
    throw new InputError(`${subject}: row ${index} must be an object such as { x: 1 }, not ${describe(row)}`);
  });
}

/**
 * A frame without a declaration. A typed array gives its own element type, and is not copied. A plain array
 * of numbers is `f64`, of bigints `i64`, of booleans `bool`, and of strings `text`.
 *
 * @example
 * ```ts
 * const hits = frame({ event: Int32Array.of(7, 8), z: [100, 300], label: ["ACTIVE", "BUFFER"] });
 * hits.z; // a Float64Array
 * ```
 */
export function frame<Given extends { readonly [name: string]: ArrayInput }>(
  columns: Given,
): Frame<{ [K in keyof Given]: TypeOfArray<Given[K]> }> {
  const entries = Object.entries(columnsIn("frame", columns, "fromRows"));
  refuseExtra(InputError, "frame", arguments, 1);
  const fields = entries.map(([name, given]) =>
    inferredField(name, given, `${UNNAMED}, ${columnsCalled([name])}`),
  );
  return typed(new Table(UNNAMED, fields));
}

/**
 * A frame without a declaration, from rows that all have the same fields. The first row gives the element
 * types, as for `frame`, so there must be one.
 *
 * @example
 * ```ts
 * const events = fromRows([{ event: 7, s2e: 9800 }, { event: 8, s2e: 9100 }]);
 * events.s2e; // a Float64Array
 * ```
 */
export function fromRows<Given extends { readonly [K in keyof Given]: number | bigint | boolean | string }>(
  rows: Iterable<Given>,
): Frame<{ -readonly [K in keyof Given]: TypeOfValue<Given[K]> }> {
  const all = rowsIn("fromRows", rows);
  refuseExtra(InputError, "fromRows", arguments, 1);
  if (!all[0]) {
    throw new InputError(
      "fromRows needs a row to learn the columns from; with defineFrame there may be none",
    );
  }
  const schema = Object.entries(all[0]).map(([name, value]) => {
    return [name, inferredField(name, [value], `fromRows, ${columnsCalled([name])}`).type];
  });
  return defineFrame(UNNAMED, Object.fromEntries(schema) as Schema).fromRows(all as never[]) as never;
}
