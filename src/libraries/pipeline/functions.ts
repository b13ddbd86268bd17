// Small functions of one item. They fit wherever a stage takes a function.

import { isCallback, refuseExtra } from "../calls.js";
import { emitOnce } from "../options.js";
import { checkFields, checkFunction, checkTest, type Fn, isAsyncFunction } from "./checks.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";

type WithFields<Keys extends readonly PropertyKey[], Values extends readonly unknown[]> = Intersect<{
  [I in keyof Keys]: I extends keyof Values
    ? undefined extends Values[I]
      ? { readonly [K in Keys[I]]?: Values[I] }
      : { readonly [K in Keys[I]]: Values[I] }
    : { readonly [K in Keys[I]]: Values[number] };
}>;
type Intersect<Parts> = Parts extends readonly [infer First, ...infer Rest]
  ? First & Intersect<Rest>
  : unknown;
type KeyForEach<Values extends readonly unknown[]> = { readonly [I in keyof Values]: PropertyKey };

export function fieldOf(item: unknown, key: PropertyKey): unknown {
  return (item as Record<PropertyKey, unknown>)[key];
}

declare const field: unique symbol;

/** What `get` gives: a function that reads one field of any record that has it. */
export interface Getter<Key extends PropertyKey> {
  <Item extends { readonly [K in Key]: unknown }>(item: Item): Item[Key];
  readonly [field]: Key;
}

/**
 * A function that reads several fields, as a tuple.
 *
 * @example
 * ```ts
 * get("x", "y")({ x: 1, y: 2, z: 3 }); // [1, 2]
 * ```
 */
export function get<const Keys extends readonly [PropertyKey, PropertyKey, ...PropertyKey[]]>(
  ...keys: Keys
): <Item extends { readonly [K in Keys[number]]: unknown }>(
  item: Item,
) => { -readonly [I in keyof Keys]: Item[Keys[I] & keyof Item] };
/**
 * A function that reads one field.
 *
 * @example
 * ```ts
 * pipe<{ x: number }>().map(get("x"))([{ x: 1 }]); // [1]
 * ```
 */
export function get<const Key extends PropertyKey>(key: Key): Getter<Key>;
export function get(...given: unknown[]): unknown {
  const isMapped = given.length === 3 && isCallback("get", given);
  return fieldsReader(checkFields("get", isMapped ? given.slice(0, 1) : given));
}

export function fieldsReader(keys: readonly PropertyKey[]): Fn {
  const [only = ""] = keys;
  return keys.length === 1 ? (item) => fieldOf(item, only) : (item) => keys.map((key) => fieldOf(item, key));
}

/**
 * Makes a function of several arguments into a function of a tuple.
 *
 * @example
 * ```ts
 * spread(Math.hypot)([3, 4]); // 5
 * ```
 */
export function spread<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
): (item: Readonly<Args>) => Result;
/**
 * Makes a function of several arguments into a function of a record with the named fields.
 *
 * @example
 * ```ts
 * spread(Math.hypot, "x", "y")({ x: 3, y: 4 }); // 5
 * ```
 */
export function spread<Args extends unknown[], Result, const Keys extends KeyForEach<Args>>(
  fn: (...args: Args) => Result,
  ...fields: Keys
): (item: WithFields<Keys, Args>) => Result;
export function spread(fn: unknown, ...fields: PropertyKey[]): (item: never) => unknown {
  const call = checkFunction("spread", fn);
  for (const field of fields) checkFields("spread", [field]);
  if (fields.length === 0) return standInFor(call, (item: unknown[]) => call(...item));
  return standInFor(call, (item: unknown) => call(...fields.map((field) => fieldOf(item, field))));
}

/**
 * Fixes every argument but the first: `use(f, b, c)` is `(a) => f(a, b, c)`.
 *
 * @example
 * ```ts
 * pipe(use(Math.pow, 2))([3]); // [9]
 * ```
 */
export function use<Item, Rest extends unknown[], Result>(
  fn: (item: Item, ...rest: Rest) => Result,
  ...rest: NoInfer<Rest>
): (item: Item) => Result {
  checkFunction("use", fn);
  return standInFor(fn, (item: Item) => fn(item, ...rest));
}

/** A function's name is its stage's default label. */
function named<F extends object>(name: string, fn: F): F {
  return Object.defineProperty(fn, "name", { value: name });
}

/** The wrapper keeps the original's name, and is async if it is, so that a sync stage still refuses it. */
function standInFor<Item, Result>(original: { name: string }, wrapper: (item: Item) => Result) {
  const awaiting = async (item: Item) => wrapper(item);
  return named(original.name, isAsyncFunction(original) ? (awaiting as typeof wrapper) : wrapper);
}

type Test<Value> = (value: Value) => boolean;
type Widened<Value> = Value extends number ? number : Value extends string ? string : Value;

/** Comparing with a missing limit would be false for every item. NaN may be the mean of no items, and only warns. */
function checkLimits(kind: string, given: IArguments, names: readonly string[]): void {
  names.forEach((name, place) => {
    const limit: unknown = given[place];
    const isOrdered = ["number", "bigint", "string"].includes(typeof limit) || limit instanceof Date;
    if (Number.isNaN(limit)) emitOnce(`${kind}'s ${name} is NaN, so no value passes.`);
    if (isOrdered) return;
    throw new NetworkError(`${kind}'s ${name} must be a number, not ${describe(limit)}`);
  });
  refuseExtra(NetworkError, kind, given, names.length);
}

/**
 * A test that a value is above the limit.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(gt(2)); // [3]
 * ```
 */
export function gt(limit: number): Test<number> {
  checkLimits("gt", arguments, ["limit"]);
  return named(`> ${limit}`, (value: number) => value > limit);
}

/**
 * A test that a value is at least the limit.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(ge(2)); // [2, 3]
 * ```
 */
export function ge(limit: number): Test<number> {
  checkLimits("ge", arguments, ["limit"]);
  return named(`≥ ${limit}`, (value: number) => value >= limit);
}

/**
 * A test that a value is below the limit.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(lt(2)); // [1]
 * ```
 */
export function lt(limit: number): Test<number> {
  checkLimits("lt", arguments, ["limit"]);
  return named(`< ${limit}`, (value: number) => value < limit);
}

/**
 * A test that a value is at most the limit.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(le(2)); // [1, 2]
 * ```
 */
export function le(limit: number): Test<number> {
  checkLimits("le", arguments, ["limit"]);
  return named(`≤ ${limit}`, (value: number) => value <= limit);
}

/**
 * A test that a value is from `low` up to, but not including, `high`.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(between(1, 3)); // [1, 2]
 * ```
 */
export function between(low: number, high: number): Test<number> {
  checkLimits("between", arguments, ["low", "high"]);
  return named(`in [${low}, ${high})`, (value: number) => value >= low && value < high);
}

/**
 * A test that a value is this one, as by `===`.
 *
 * @example
 * ```ts
 * ["Kr", "Tl"].filter(eq("Kr")); // ["Kr"]
 * ```
 */
export function eq<Value>(wanted: Value): Test<Widened<Value>> {
  refuseExtra(NetworkError, "eq", arguments, 1);
  return named(`= ${describe(wanted)}`, (value: unknown) => value === wanted);
}

/**
 * A test that a value is not this one, as by `!==`.
 *
 * @example
 * ```ts
 * ["Kr", "Tl"].filter(ne("Kr")); // ["Tl"]
 * ```
 */
export function ne<Value>(unwanted: Value): Test<Widened<Value>> {
  refuseExtra(NetworkError, "ne", arguments, 1);
  return named(`≠ ${describe(unwanted)}`, (value: unknown) => value !== unwanted);
}

/**
 * The opposite of a test.
 *
 * @example
 * ```ts
 * [1, 2, 3].filter(not(between(1, 3))); // [3]
 * ```
 */
export function not<Value>(test: Test<Value>): Test<Value> {
  const passes = checkTest("not", test);
  refuseExtra(NetworkError, "not", arguments, 1);
  return named(test.name && `not ${test.name}`, (value: Value) => !passes(value));
}
