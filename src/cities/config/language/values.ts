import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";
import type { Call } from "./library/call.js";

/** Powers of length, time, energy and charge. */
export type Dimension = readonly [number, number, number, number];

export const PLAIN: Dimension = [0, 0, 0, 0];
export const LENGTH: Dimension = [1, 0, 0, 0];
export const TIME: Dimension = [0, 1, 0, 0];
export const ENERGY: Dimension = [0, 0, 1, 0];
export const VELOCITY: Dimension = [1, -1, 0, 0];
export const DIFFUSION: Dimension = [0.5, 0, 0, 0];
export const FREQUENCY: Dimension = [0, -1, 0, 0];
/** Agrees with every dimension. `int(2 * ms / 25)` may be meant as a time or as a count. */
export const UNKNOWN: Dimension = [Number.NaN, Number.NaN, Number.NaN, Number.NaN];

/** The dimension of a × b ** power. */
export function combine(a: Dimension, b: Dimension, power: number): Dimension {
  const axis = (index: 0 | 1 | 2 | 3) => a[index] + (b[index] && b[index] * power);
  return [axis(0), axis(1), axis(2), axis(3)];
}

export function sameDimension(a: Dimension, b: Dimension): boolean {
  return combine(a, b, -1).every((power) => Number.isNaN(power) || Math.abs(power) < 1e-9);
}

const DIMENSION_NAMES = [
  [PLAIN, "a plain number"],
  [LENGTH, "a length"],
  [TIME, "a time"],
  [ENERGY, "an energy"],
  [VELOCITY, "a velocity"],
  [DIFFUSION, "a diffusion coefficient"],
  [FREQUENCY, "a frequency"],
] as const;

export function dimensionName(dimension: Dimension): string {
  const named = DIMENSION_NAMES.find(([known]) => sameDimension(known, dimension));
  if (named) return named[1];
  const factors = ["mm", "ns", "MeV", "eplus"].flatMap((unit, axis) =>
    dimension[axis] ? [dimension[axis] === 1 ? unit : `${unit}**${dimension[axis]}`] : [],
  );
  return `a quantity in ${factors.join(" * ")}`;
}

export interface NumberValue {
  readonly kind: "number";
  readonly number: number;
  readonly dimension: Dimension;
  /** Python's `int`. It only matters to how the number becomes text. */
  readonly isInt: boolean;
}

export interface ListValue {
  readonly kind: "list";
  readonly items: Value[];
  /** Arithmetic on NumPy's arrays goes item by item. */
  readonly type: "list" | "tuple" | "array";
}

export interface DictValue {
  readonly kind: "dict";
  readonly entries: Map<string, Entry>;
  /** Why it cannot be changed. */
  readonly fixed?: string;
}

/** As in Python, two names can share a list or a dictionary, and each sees the other's changes. */
export type Value =
  | NumberValue
  | ListValue
  | DictValue
  | { readonly kind: "text"; readonly text: string; readonly isPath?: true }
  | { readonly kind: "truth"; readonly truth: boolean }
  | { readonly kind: "none" }
  | { readonly kind: "function"; readonly name: string; readonly apply: (call: Call) => Value }
  // A dotted name that has been imported: a module, or something that the library lacks.
  | { readonly kind: "module"; readonly name: string }
  // Something of a program's that no key takes.
  | { readonly kind: "other"; readonly description: string }
  // Its problem has been reported: whatever uses it stays silent.
  | { readonly kind: "failed" };

export interface Entry {
  readonly value: Value;
  readonly place?: Place | undefined;
  /** A dictionary's key, where that is not text. */
  readonly key?: Value | undefined;
}
export type Entries = ReadonlyMap<string, Entry>;

export const FAILED: Value = { kind: "failed" };
export const NONE: Value = { kind: "none" };
export const numberValue = (number: number, dimension = PLAIN, isInt = false): NumberValue => ({
  kind: "number",
  number,
  dimension,
  isInt,
});
export const intValue = (number: number) => numberValue(number, PLAIN, true);
export const textValue = (text: string): Value => ({ kind: "text", text });
export const truthValue = (truth: boolean): Value => ({ kind: "truth", truth });
export const listValue = (items: Value[], type: ListValue["type"] = "list"): ListValue => ({
  kind: "list",
  items,
  type,
});
export const dictValue = (entries: Iterable<[string, Entry]> = []): DictValue => ({
  kind: "dict",
  entries: new Map(entries),
});

/** Why an operation has no result. Without a message, the cause has been reported already. */
export class ValueFault extends Error {}

/** Throws: `value` is not what was `wanted`. */
export function refuse(wanted: string, value: Value): never {
  throw new ValueFault(value.kind === "failed" ? "" : `expected ${wanted}, but found ${describe(value)}.`);
}

export function asNumber(value: Value): NumberValue {
  if (value.kind === "truth") return intValue(Number(value.truth));
  return value.kind === "number" ? value : refuse("a number", value);
}

export function asWhole(value: Value): number {
  const { number } = asNumber(value);
  return Number.isInteger(number) ? number : refuse("a whole number", numberValue(number));
}

export function describe(value: Value): string {
  switch (value.kind) {
    case "number":
      return sameDimension(value.dimension, PLAIN) ? String(value.number) : dimensionName(value.dimension);
    case "text":
      return `the text ${quote(value.text)}`;
    case "list":
      return `a list of ${value.items.length}`;
    case "dict":
      return "a dictionary";
    case "truth":
      return String(value.truth);
    case "function":
    case "module":
      return `Python's ${quote(value.name)}`;
    case "other":
      return value.description;
    default:
      return "an empty value";
  }
}

/** A program's data as a value. No key goes deeper than `depth`, which also ends any cycle. */
export function fromData(data: unknown, depth = 3): Value {
  if (data === null || data === undefined) return NONE;
  if (typeof data === "number" || typeof data === "bigint") return numberValue(Number(data));
  if (typeof data === "string") return textValue(data);
  if (typeof data !== "object") return { kind: "other", description: `a ${typeof data}` };
  if (depth === 0) return { kind: "other", description: "an object" };
  if (Array.isArray(data)) return listValue(Array.from(data, (item) => fromData(item, depth - 1)));
  const type = Object.prototype.toString.call(data).slice(8, -1);
  if (type !== "Object") return { kind: "other", description: `a ${type}` };
  const given = Object.entries(data).filter(([, item]) => item !== undefined);
  return {
    kind: "dict",
    entries: new Map(given.map(([key, item]) => [key, { value: fromData(item, depth - 1) }])),
  };
}
