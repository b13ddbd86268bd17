// Checks of a public function's arguments, for callers whom no compiler has checked.

import { ConfigError } from "./errors.js";
import { describe } from "./pipeline/describe.js";

/** Says what an argument is, and what it must be. */
export function wrongArgument(name: string, value: unknown, wanted: string): ConfigError {
  if (value instanceof Promise) return new ConfigError(`${name} is a Promise; await it to get ${wanted}`);
  return new ConfigError(
    `${name} is ${value === undefined ? "missing" : describe(value)}; it must be ${wanted}`,
  );
}

export function requireFinite(name: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw wrongArgument(name, value, "a finite number");
}

export function requirePositive(name: string, value: unknown): number {
  if (typeof value === "number" && value > 0 && Number.isFinite(value)) return value;
  throw wrongArgument(name, value, "a finite number above 0");
}

export function requireWhole(name: string, value: unknown, least = 0): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  throw wrongArgument(name, value, `a whole number from ${least} to 2^53 - 1`);
}

export function requireInt32(name: string, value: unknown): number {
  if (typeof value === "number" && value === (value | 0)) return value;
  throw wrongArgument(name, value, "a 32-bit whole number");
}

export function requirePath(name: string, value: unknown): string {
  if (typeof value === "string" && value !== "" && !value.includes("\0")) return value;
  throw wrongArgument(name, value, "a path, as a string");
}

export function requireObject<T>(name: string, value: T, wanted: string): T & object {
  if (typeof value === "object" && value !== null && !(value instanceof Promise)) return value;
  throw wrongArgument(name, value, wanted);
}

export const isArrayLike = (value: unknown): value is ArrayLike<unknown> =>
  typeof value === "object" && value !== null && "length" in value && Number.isSafeInteger(value.length);

/** A copy of an array of finite numbers. */
export function finiteNumbers(name: string, values: unknown): Float64Array {
  if (!isArrayLike(values)) throw wrongArgument(name, values, "an array of numbers");
  const copy = new Float64Array(values.length);
  for (let at = 0; at < copy.length; at++) {
    const value = values[at];
    copy[at] =
      typeof value === "number" && Number.isFinite(value) ? value : requireFinite(`${name}[${at}]`, value);
  }
  return copy;
}

/** Whether an array's memory has gone to another thread, which leaves it looking empty. */
export function wasTransferred(array: ArrayBufferView): boolean {
  try {
    if (array.byteLength === 0) new DataView(array.buffer);
    return false;
  } catch {
    return true;
  }
}
