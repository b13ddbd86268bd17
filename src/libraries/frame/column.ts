import { inspect } from "node:util";
import { InputError } from "../errors.js";

/** How each element type is stored. */
export interface ColumnOf {
  /** Floats of about 16 digits. */
  f64: Float64Array;
  /** Floats of about 7 digits. */
  f32: Float32Array;
  /** Whole numbers from −128 to 127. */
  i8: Int8Array;
  /** Whole numbers from 0 to 255. */
  u8: Uint8Array;
  /** Whole numbers from −32,768 to 32,767. */
  i16: Int16Array;
  /** Whole numbers from 0 to 65,535. */
  u16: Uint16Array;
  /** Whole numbers from −2³¹ to 2³¹ − 1. */
  i32: Int32Array;
  /** Whole numbers from 0 to 2³² − 1. */
  u32: Uint32Array;
  /** Bigints from −2⁶³ to 2⁶³ − 1. */
  i64: BigInt64Array;
  /** Bigints from 0 to 2⁶⁴ − 1. */
  u64: BigUint64Array;
  /** A byte each, where 0 is false. */
  bool: Uint8Array;
  /** A frozen array of strings. */
  text: readonly string[];
}

/** The name of what a column holds, such as `"f64"`, `"i32"` or `"text"`. */
export type ElementType = keyof ColumnOf;
/** A column of any element type. */
export type Column = ColumnOf[ElementType];
export type Value = number | bigint | boolean | string;
export type NumberType = Exclude<ElementType, "i64" | "u64" | "bool" | "text">;
/** What a row holds for a column of this element type. */
export type ValueOf<T extends ElementType> = T extends NumberType
  ? number
  : T extends "bool"
    ? boolean
    : T extends "text"
      ? string
      : bigint;

type TypedArray = Exclude<Column, readonly string[]>;
type Slots = { readonly length: number; [index: number]: unknown };

const ARRAYS = {
  f64: Float64Array,
  f32: Float32Array,
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  bool: Uint8Array,
} as const;

export const ELEMENT_TYPES = [...Object.keys(ARRAYS), "text"] as readonly ElementType[];

/** Half-open, because a double holds the powers of two exactly but not 2⁶³ − 1. */
const INTEGER_RANGES = {
  i8: [-(2 ** 7), 2 ** 7],
  u8: [0, 2 ** 8],
  i16: [-(2 ** 15), 2 ** 15],
  u16: [0, 2 ** 16],
  i32: [-(2 ** 31), 2 ** 31],
  u32: [0, 2 ** 32],
  i64: [-(2 ** 63), 2 ** 63],
  u64: [0, 2 ** 64],
} as const;

export const isIntegerType = (type: ElementType) => type in INTEGER_RANGES;

export const isNumberType = (type: ElementType): type is NumberType =>
  type !== "i64" && type !== "u64" && type !== "bool" && type !== "text";

export const storageName = (type: ElementType) => (type === "text" ? "array of strings" : ARRAYS[type].name);

/** The class of a typed array. Unlike `instanceof`, this also knows arrays from a `vm` context. */
export function typedArrayName(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) ? (value as TypedArray)[Symbol.toStringTag] : undefined;
}

/** The value as the element type holds it, or undefined if it does not fit. An f32 is rounded. */
export function fitValue(type: ElementType, value: unknown): Value | undefined {
  if (type === "text") return typeof value === "string" ? value : undefined;
  if (type === "bool") {
    const isBit = value === 0 || value === 1 || value === 0n || value === 1n;
    return typeof value === "boolean" || isBit ? Boolean(value) : undefined;
  }
  if (typeof value !== "number" && typeof value !== "bigint") return undefined;
  const number = Number(value);
  if (type === "f64" || type === "f32") {
    const stored = type === "f32" ? Math.fround(number) : number;
    if (typeof value === "number")
      return Number.isFinite(stored) === Number.isFinite(value) ? stored : undefined;
    return Number.isFinite(stored) && BigInt(stored) === value ? stored : undefined;
  }
  const [low, high] = INTEGER_RANGES[type];
  if (!Number.isInteger(number) || value < low || value >= high) return undefined;
  return type === "i64" || type === "u64" ? BigInt(value) : number;
}

/** Builds a column value by value. `subject` names it when a value does not fit. */
export function buildColumn(
  type: ElementType,
  length: number,
  valueAt: (index: number) => unknown,
  subject: string,
  hint = "",
): Column {
  const slots = allocate(type, length);
  for (let index = 0; index < length; index++) {
    const value = valueAt(index);
    const fitted = fitValue(type, value);
    if (fitted === undefined) throw misfit(subject, index, value, type, hint);
    slots[index] = fitted;
  }
  return seal(slots);
}

/** The same values in another element type: the column itself when the type is the same. */
export function convertColumn(column: Column, from: ElementType, to: ElementType, subject: string): Column {
  if (from === to) return column;
  if (to === "f64" && isNumberType(from)) return asDoubles(column as Float64Array);
  if (isNumberType(to) && holdsAll(to, from)) return castColumn(column as Int32Array, to);
  if ((from === "text") !== (to === "text")) {
    throw new InputError(`${subject} holds ${from}, which cannot become ${to}`);
  }
  const unrounded = (index: number) => {
    const value = from === "bool" ? Number(column[index] !== 0) : column[index];
    if (to === "f32" && typeof value === "number" && !Object.is(Math.fround(value), value)) {
      throw misfit(subject, index, value, to);
    }
    return value;
  };
  return buildColumn(to, column.length, unrounded, subject);
}

function holdsAll(wide: ElementType, narrow: ElementType): boolean {
  const ranges: Partial<Record<ElementType, readonly [number, number]>> = INTEGER_RANGES;
  const [outer, inner] = [ranges[wide], ranges[narrow]];
  return outer !== undefined && inner !== undefined && outer[0] <= inner[0] && inner[1] <= outer[1];
}

/** Copies values that are known to fit, which is many times quicker than checking each. */
export function castColumn(values: ArrayLike<number>, to: NumberType): Column {
  return new ARRAYS[to](values);
}

function misfit(subject: string, row: number, value: unknown, type: ElementType, hint = ""): InputError {
  const shown = inspect(value, { depth: 0, maxStringLength: 40 });
  return new InputError(
    `${subject}, row ${row}: ${type} cannot hold ${shown}${value === undefined ? "" : hint}`,
  );
}

export function valueAt(column: Column, type: ElementType, index: number): Value {
  return type === "bool" ? column[index] !== 0 : (column[index] as Value);
}

export function sliceColumn(column: Column, start: number, end: number): Column {
  return ArrayBuffer.isView(column)
    ? column.subarray(start, end)
    : Object.freeze(copyTexts(column, start, end));
}

// V8's own `slice` takes a slow path on frozen arrays.
function copyTexts(texts: readonly string[], start: number, end: number): string[] {
  const copy = new Array<string>(end - start);
  for (let index = start; index < end; index++) copy[index - start] = texts[index] as string;
  return copy;
}

/** Loops that see only one class of array are several times quicker. */
export function asDoubles(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

export function takeColumn(column: Column, type: ElementType, rows: Int32Array): Column {
  const slots = allocate(type, rows.length);
  const width = ArrayBuffer.isView(column) ? column.BYTES_PER_ELEMENT : 0;
  if (width === 8) takeLongs(wordsOf(column), rows, wordsOf(slots));
  else if (width === 4) takeWords(wordsOf(column), rows, wordsOf(slots));
  else for (let index = 0; index < rows.length; index++) slots[index] = column[rows[index] as number];
  return seal(slots);
}

export function wordsOf(column: unknown): Int32Array {
  const { buffer, byteOffset, byteLength } = column as TypedArray;
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

function takeWords(from: Int32Array, rows: Int32Array, to: Int32Array): void {
  for (let index = 0; index < rows.length; index++) to[index] = from[rows[index] as number] as number;
}

function takeLongs(from: Int32Array, rows: Int32Array, to: Int32Array): void {
  for (let index = 0; index < rows.length; index++) {
    const at = 2 * (rows[index] as number);
    to[2 * index] = from[at] as number;
    to[2 * index + 1] = from[at + 1] as number;
  }
}

export function concatColumns(parts: readonly Column[], type: ElementType): Column {
  const slots = allocate(
    type,
    parts.reduce((length, part) => length + part.length, 0),
  );
  let offset = 0;
  for (const part of parts) {
    if (type !== "text") (slots as Float64Array).set(part as Float64Array, offset);
    else for (let index = 0; index < part.length; index++) slots[offset + index] = part[index];
    offset += part.length;
  }
  return seal(slots);
}

function allocate(type: ElementType, length: number): Slots {
  return type === "text" ? new Array<string>(length) : new ARRAYS[type](length);
}

/** A typed array keeps its length and element type by itself; an array of strings must be frozen. */
function seal(slots: Slots): Column {
  return (Array.isArray(slots) ? Object.freeze(slots) : slots) as Column;
}
