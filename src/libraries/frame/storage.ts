// The untyped core. A frame's static type is put on it by `defineFrame` and `frame`.

import { isPromiseLike, isRecord } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { asDoubles, type Column, type ElementType, isNumberType, type Value, valueAt } from "./column.js";
import type { AnyFrame } from "./types.js";

/** The name of a frame that was not declared. */
export const UNNAMED = "frame";

export interface Field {
  readonly name: string;
  readonly type: ElementType;
  readonly column: Column;
}

export const listed = (names: readonly string[]) => names.map((name) => JSON.stringify(name)).join(", ");

export function fieldsOf(frame: AnyFrame): Field[] {
  return Object.entries(frame.schema).map(([name, type]) => ({
    name,
    type,
    column: frame.columns[name] as Column,
  }));
}

export function isFrame(value: unknown): value is AnyFrame {
  return (
    isRecord(value) && typeof value.numRows === "number" && isRecord(value.schema) && isRecord(value.columns)
  );
}

export function checkFrame(subject: string, value: unknown): AnyFrame {
  if (isFrame(value)) return value;
  const remedy = isPromiseLike(value) ? "await it first" : "make one with frame(columns) or fromRows(rows)";
  throw new InputError(`${subject} needs a frame, not ${describe(value)}; ${remedy}`);
}

/** A column of numbers, as doubles. */
export function numbersIn(frame: AnyFrame, given: unknown): Float64Array {
  const { name, type, column } = fieldOf(frame, given);
  if (isNumberType(type)) return asDoubles(column as Float64Array);
  throw new InputError(`${frame.frameName}, ${columnsCalled([name])} holds ${type}, not numbers`);
}

export function fieldOf(frame: AnyFrame, name: unknown): Field {
  if (typeof name !== "string") {
    const present = listed(Object.keys(frame.schema));
    throw new InputError(
      `a column's name is needed, not ${describe(name)}; ${frame.frameName} has ${present}`,
    );
  }
  if (!Object.hasOwn(frame.schema, name)) {
    const present = listed(Object.keys(frame.schema));
    throw new InputError(`${frame.frameName} has no column ${listed([name])}; it has ${present}`);
  }
  return { name, type: frame.schema[name] as ElementType, column: frame.columns[name] as Column };
}

/** Returns a function that copies one row into a plain object. */
export function rowReader(fields: readonly Field[]): (index: number) => Record<string, Value> {
  // Copying a template gives every row one shape, and makes `__proto__` an ordinary name.
  const template: Record<string, Value> = Object.fromEntries(fields.map(({ name }) => [name, ""]));
  return (index) => {
    const row = { ...template };
    for (const { name, type, column } of fields) row[name] = valueAt(column, type, index);
    return row;
  };
}

/** Refuses names that differ from the declared ones, naming each difference. */
export function checkNames(subject: string, declared: readonly string[], given: readonly string[]): void {
  const missing = declared.filter((name) => !given.includes(name));
  const undeclared = given.filter((name) => !declared.includes(name));
  const problems = [
    missing.length > 0 ? `missing ${columnsCalled(missing)}` : "",
    undeclared.length > 0 ? `undeclared ${columnsCalled(undeclared)}` : "",
  ].filter(Boolean);
  if (problems.length > 0) throw new InputError(`${subject}: ${problems.join("; ")}`);
}

export const columnsCalled = (names: readonly string[]) =>
  `${names.length === 1 ? "column" : "columns"} ${listed(names)}`;
