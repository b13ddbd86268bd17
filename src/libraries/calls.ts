// What the libraries do with arguments that a function does not have, from callers whom no compiler has checked.

import { type DetsimError, InputError } from "./errors.js";
import { emitOnce } from "./options.js";
import { describe } from "./pipeline/describe.js";

type ErrorClass = new (message: string) => DetsimError;

/**
 * Whether a function of one value was called as a callback, as by `list.map(f)`, which adds an index and
 * the list. `Array.from(list, f)` adds the index alone, which cannot be told from a slip, and so warns.
 */
export function isCallback(functionName: string, given: ArrayLike<unknown>): boolean {
  if (!Number.isInteger(given[1])) return false;
  if (given.length === 3) return Object.is((given[2] as unknown[] | null)?.[given[1] as number], given[0]);
  if (given.length > 3) return false;
  emitOnce(`${functionName} ignores a number as its second argument.`);
  return true;
}

/** Throws if more than `most` arguments were given. */
export function refuseExtra(
  Refusal: ErrorClass,
  functionName: string,
  given: ArrayLike<unknown>,
  most: number,
  mayBeCallback = true,
): void {
  for (let place = most; place < given.length; place++) {
    if (given[place] === undefined) continue;
    if (mayBeCallback && most > 0 && isCallback(functionName, given)) return;
    const takes = most === 0 ? "no arguments" : `at most ${most} argument${most === 1 ? "" : "s"}`;
    throw new Refusal(`${functionName} takes ${takes}, and cannot use ${describe(given[place])}`);
  }
}

/** Makes the methods of an object refuse more arguments than they declare, or than `most` says. */
export function refuseExtraInMethods(
  Refusal: ErrorClass,
  owner: object,
  most: Readonly<Record<string, number>> = {},
): void {
  for (const [name, { value: method }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
    if (name === "constructor" || typeof method !== "function") continue;
    const limit = Object.hasOwn(most, name) ? (most[name] as number) : method.length;
    if (limit === Infinity) continue;
    const checked = {
      [name](...given: unknown[]) {
        // A method that was handed over as a callback has lost its object.
        refuseExtra(Refusal, name, given, limit, this === undefined);
        return method.apply(this, given);
      },
    };
    Object.defineProperty(owner, name, { value: checked[name] });
  }
}

/** Whether it is an object of names and values, and not a list or the like. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** The items of an array, a typed array or any other iterable but a string. Otherwise undefined. */
export function listOf(value: unknown): ArrayLike<unknown> | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if ("length" in value && typeof value.length === "number") return value as ArrayLike<unknown>;
  return Symbol.iterator in value ? [...(value as Iterable<unknown>)] : undefined;
}

export function isPromiseLike(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof Reflect.get(value, "then") === "function";
}

export function checkPath(functionName: string, path: unknown): void {
  if (typeof path === "string" && path !== "") return;
  throw new InputError(`${functionName} needs a file's path first, as text, not ${describe(path)}`);
}
