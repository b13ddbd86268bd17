import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";

/** Powers of length, time, energy and charge. */
export type Dimension = readonly [number, number, number, number];

export const PLAIN: Dimension = [0, 0, 0, 0];
export const LENGTH: Dimension = [1, 0, 0, 0];
export const TIME: Dimension = [0, 1, 0, 0];
export const ENERGY: Dimension = [0, 0, 1, 0];
export const VELOCITY: Dimension = [1, -1, 0, 0];
export const DIFFUSION: Dimension = [0.5, 0, 0, 0];
export const FREQUENCY: Dimension = [0, -1, 0, 0];

/** The dimension of a × b ** power. */
export function combine(a: Dimension, b: Dimension, power: number): Dimension {
  const axis = (index: 0 | 1 | 2 | 3) => a[index] + (b[index] && b[index] * power);
  return [axis(0), axis(1), axis(2), axis(3)];
}

export function sameDimension(a: Dimension, b: Dimension): boolean {
  return combine(a, b, -1).every((power) => Math.abs(power) < 1e-9);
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
}

export type Value =
  | NumberValue
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "list"; readonly items: readonly Value[] }
  | { readonly kind: "dict"; readonly entries: Entries }
  | { readonly kind: "none" }
  // Something that no key takes, such as True.
  | { readonly kind: "other"; readonly description: string }
  // Its problem has been reported: whatever uses it stays silent.
  | { readonly kind: "failed" };

export interface Entry {
  readonly value: Value;
  readonly place?: Place | undefined;
}
export type Entries = ReadonlyMap<string, Entry>;

export const FAILED: Value = { kind: "failed" };
export const NONE: Value = { kind: "none" };
export const numberValue = (number: number, dimension = PLAIN): NumberValue => ({
  kind: "number",
  number,
  dimension,
});
export const textValue = (text: string): Value => ({ kind: "text", text });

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
  if (Array.isArray(data))
    return { kind: "list", items: Array.from(data, (item) => fromData(item, depth - 1)) };
  const type = Object.prototype.toString.call(data).slice(8, -1);
  if (type !== "Object") return { kind: "other", description: `a ${type}` };
  const given = Object.entries(data).filter(([, item]) => item !== undefined);
  return {
    kind: "dict",
    entries: new Map(given.map(([key, item]) => [key, { value: fromData(item, depth - 1) }])),
  };
}
