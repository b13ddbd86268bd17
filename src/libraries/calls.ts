// What the libraries do with arguments that a function does not have, from callers whom no compiler has checked.

import { type DetsimError, InputError } from "./errors.js";
import { emitOnce } from "./options.js";
import { describe } from "./pipeline/describe.js";

type ErrorClass = new (message: string) => DetsimError;

/** Whether the last three arguments are an item, its key and its collection, as `map` and `forEach` give them. */
export function endsAsMapped(given: ArrayLike<unknown>): boolean {
  const [item, key, all] = [3, 2, 1].map((back) => given[given.length - back]);
  if (given.length < 3 || typeof all !== "object" || all === null) return false;
  if (all instanceof Set) return Object.is(item, key) && all.has(item);
  if (all instanceof Map) return all.has(key) && Object.is(all.get(key), item);
  return Number.isInteger(key) && Object.is(Reflect.get(all, key as number), item);
}

/**
 * Whether all that follows the first `own` arguments was added by a caller such as `list.map(f)`. `Array.from`
 * adds an index alone and a Node stream a `{ signal }`, which cannot be told from slips, and so warn.
 */
export function isCallback(functionName: string, given: ArrayLike<unknown>, own = 1): boolean {
  if (given.length !== own + 1) return given.length === own + 2 && endsAsMapped(given);
  const added = given[own];
  const isSignal = isRecord(added) && Object.keys(added).join() === "signal";
  if (own !== 1 || !(isSignal || Number.isInteger(added))) return false;
  emitOnce(`${functionName} ignores ${isSignal ? "a signal" : "a number"} as its second argument.`);
  return true;
}

/** Throws if more than `most` arguments were given, unless a caller such as `list.map(f)` added them. */
export function refuseExtra(
  Refusal: ErrorClass,
  functionName: string,
  given: ArrayLike<unknown>,
  most: number,
  mayBeCallback = true,
): void {
  for (let place = most; place < given.length; place++) {
    if (given[place] === undefined) continue;
    if (given.length <= most + 3 && endsAsMapped(given)) return;
    // As from Array.from({ length }, f).
    if (given.length === most + 2 && place > most && Number.isInteger(given[place])) return;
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
    // A method that is a callback has lost its object, unless it was bound. Then only an index that counts up from 0
    // tells `Array.from` from a slip.
    let counted = 0;
    const checked = {
      [name](...given: unknown[]) {
        const index = given.length === limit + 1 ? given[limit] : undefined;
        const counts = typeof index === "number" && index >= 0 && index <= counted;
        if (index === counted) counted++;
        refuseExtra(Refusal, name, given, limit, this === undefined || counts);
        return method.apply(this, given);
      },
    };
    Object.defineProperty(owner, name, { value: checked[name] });
  }
}

/** Whether it is an object of names and values, and not a list or the like. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  const tag = Object.prototype.toString.call(value);
  return tag === "[object Object]" || tag === "[object Module]";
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
