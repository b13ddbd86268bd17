// Small functions of one item. They fit wherever a stage takes a function.

import { checkFields, checkFunction, checkSync, isAsyncFunction } from "./checks.js";
import { describe } from "./describe.js";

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

/** Reads one field. */
export function get<const Key extends PropertyKey>(key: Key): Getter<Key> {
  checkFields("get", [key]);
  return ((item: unknown) => fieldOf(item, key)) as Getter<Key>;
}

/** Makes a function of several arguments into a function of a tuple, or of the named fields of a record. */
export function spread<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
): (item: Readonly<Args>) => Result;
export function spread<Args extends unknown[], Result, const Keys extends KeyForEach<Args>>(
  fn: (...args: Args) => Result,
  ...fields: Keys
): (item: WithFields<Keys, Args>) => Result;
export function spread(fn: unknown, ...fields: PropertyKey[]): (item: never) => unknown {
  const call = checkFunction("spread", fn);
  if (fields.length === 0) return standInFor(call, (item: unknown[]) => call(...item));
  return standInFor(call, (item: unknown) => call(...fields.map((field) => fieldOf(item, field))));
}

/** Fixes every argument but the first: `use(f, b, c)` is `(a) => f(a, b, c)`. */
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

export const gt = (limit: number): Test<number> => named(`> ${limit}`, (value: number) => value > limit);
export const ge = (limit: number): Test<number> => named(`≥ ${limit}`, (value: number) => value >= limit);
export const lt = (limit: number): Test<number> => named(`< ${limit}`, (value: number) => value < limit);
export const le = (limit: number): Test<number> => named(`≤ ${limit}`, (value: number) => value <= limit);

/** From `low` up to, but not including, `high`. */
export function between(low: number, high: number): Test<number> {
  return named(`in [${low}, ${high})`, (value: number) => value >= low && value < high);
}

export function eq<Value>(wanted: Value): Test<Widened<Value>> {
  return named(`= ${describe(wanted)}`, (value: unknown) => value === wanted);
}

export function ne<Value>(unwanted: Value): Test<Widened<Value>> {
  return named(`≠ ${describe(unwanted)}`, (value: unknown) => value !== unwanted);
}

export function not<Value>(test: Test<Value>): Test<Value> {
  checkSync("not", test);
  return named(test.name && `not ${test.name}`, (value: Value) => !test(value));
}
