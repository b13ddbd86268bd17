// How the type of `pipe(a, b, …)` follows from the types of its stages.
import type { Getter } from "./functions.js";
import type { Pipe } from "./pipe.js";
import type * as T from "./types.js";

declare const absent: unique symbol;

/** What can follow a stage that gives `Item`. */
export type Stage<Item> =
  T.Open<Item, unknown, unknown, boolean> | (((item: Item) => unknown) & { readonly isOpen?: undefined });

/** A stage that was not given, or a lambda that the compiler has yet to look at. It types the parameter. */
export type Absent<Item> = (item: Item) => typeof absent;

type Given<Stages> = Stages extends [...infer Earlier, infer Last]
  ? Absent<unknown> extends Last
    ? [Gives<Last, never>] extends [never]
      ? Given<Earlier>
      : Stages
    : Stages
  : Stages;

type Takes<S> =
  S extends T.Open<infer In, unknown, unknown, boolean>
    ? In
    : S extends (item: infer In) => unknown
      ? In
      : never;

type Gives<S, Item> =
  S extends T.Open<never, infer Out, unknown, boolean>
    ? Out
    : S extends T.Shaped<never, infer Main, infer Named, infer Async>
      ? T.Returned<Async, T.Result<Main, Named>>
      : S extends (item: never) => infer Out
        ? Generic<S, Item, Out extends typeof absent ? (0 extends 1 & Out ? Out : never) : Out>
        : never;

/** The compiler cannot apply a generic function to a type, so the two usual kinds are told apart here. */
type Generic<S, Item, Out> = 0 extends 1 & Out
  ? Out
  : [Out] extends [never]
    ? never
    : S extends Getter<infer Key>
      ? Item[Key & keyof Item]
      : S extends <Same extends Item>(item: Same) => Same
        ? Item
        : Out;

/** The type of the items that leave these stages. */
export type After<Stages> = Stages extends [infer Only]
  ? Gives<Only, Takes<Only>>
  : Stages extends [...infer Earlier, infer Last]
    ? Gives<Last, After<Earlier>>
    : never;

type OutputsOf<S> = S extends T.Open<never, unknown, infer Named, boolean> ? Named : T.NoOutputs;
type Outputs<Stages> = Stages extends [infer First, ...infer Rest]
  ? OutputsOf<First> & Outputs<Rest>
  : T.NoOutputs;
type IsAsync<Stages> = Stages extends [infer First, ...infer Rest]
  ? T.Either<First extends T.Open<never, unknown, unknown, infer Async> ? Async : false, IsAsync<Rest>>
  : false;

/** The pipe that these stages make. */
export type Chain<Stages extends unknown[]> = Pipe<
  Takes<Stages[0]>,
  After<Given<Stages>>,
  T.Flatten<Outputs<Stages>>,
  IsAsync<Stages>
>;

type Awaits<S> = S extends { isOpen: true }
  ? unknown
  : 0 extends 1 & Gives<S, Takes<S>>
    ? unknown
    : [Extract<Gives<S, Takes<S>>, PromiseLike<unknown>>] extends [never]
      ? unknown
      : T.Refused<"pipe does not await a function's promise: give it pipe<T>().mapAsync(f)">;

/** A refusal if a function gives a promise, or two outputs share a name. */
export type Sound<Stages> = Stages extends [infer First, ...infer Rest]
  ? Awaits<First> & T.NoClash<OutputsOf<First>, Outputs<Rest>> & Sound<Rest>
  : unknown;

/** The same, and a refusal if all the stages are plain functions. */
export type WithNetwork<Stages extends unknown[]> = [
  Extract<Stages[number], T.Shaped<never, unknown, unknown, boolean>>,
] extends [never]
  ? never
  : Sound<Stages>;
