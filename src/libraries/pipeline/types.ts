// The types that the builder infers with. Nothing here exists at run time.

export declare const shape: unique symbol;
declare const nothing: unique symbol;
declare const pulled: unique symbol;

/** The main output of a network that has none, because it ends in a sink or has named it. */
export interface Nothing {
  readonly [nothing]: true;
}

/** The named outputs of a pipe that has none. */
export type NoOutputs = Record<never, never>;

/** Any network, as an argument. Unlike a network it is not callable, so a lambda beside it is inferred. */
export interface Shaped<In, Main, Named, Async extends boolean> {
  readonly [shape]: { readonly accepts: (item: In) => void; main: Main; named: Named; async: Async };
}

/** Any network that passes items on, as an argument. */
export interface Open<In, Out, Named, Async extends boolean> extends Shaped<In, Out[], Named, Async> {
  readonly isOpen: true;
}

/** A network that ends in a value, as a function of an item that is itself a source. */
export type OverItem<Item, Main, Named, Async extends boolean> = [Item] extends [
  Async extends true ? Iterable<unknown> | AsyncIterable<unknown> : Iterable<unknown>,
]
  ? Shaped<ElementOf<Item>, Main, Named, Async> & { readonly isOpen?: undefined }
  : never;

/**
 * A function of one item. A pipe is a function too, but of a source, and its `this` keeps it from
 * passing for one of these when the item is iterable.
 */
export type ItemFunction<Item, Value> = (this: null, item: Item) => Value;

/** Stands for `false` as the `Async` of a network that has an `into`, and so cannot run asynchronously. */
export type Pulled = false & { readonly [pulled]: true };

export type Either<A extends boolean, B extends boolean> = A extends true
  ? true
  : A extends Pulled
    ? B extends true
      ? true
      : A
    : B;

/** Refuses an async source if the network has an `into`. */
export type Suiting<S, Async> = 0 extends 1 & S
  ? S
  : S extends AsyncIterable<unknown>
    ? [Async] extends [Pulled]
      ? Refused<"into needs a sync source: use intoAsync, or collect(f)">
      : S
    : S;

export type Flatten<T> = { [K in keyof T]: T[K] } & {};
type IsEmpty<T> = [keyof T] extends [never] ? true : false;
type IsNothing<T> = 0 extends 1 & T
  ? false
  : [T] extends [never]
    ? false
    : [T] extends [Nothing]
      ? true
      : false;

/** What a run gives: the main output alone, or one object of all the outputs. */
export type Result<Main, Named> =
  IsEmpty<Named> extends true
    ? IsNothing<Main> extends true
      ? undefined
      : Main
    : Flatten<IsNothing<Main> extends true ? Named : Named & { main: Main }>;

export type Returned<Async extends boolean, Value> = Async extends true ? Promise<Value> : Value;

/** The outputs after a named branch. One that has no output adds none. */
export type WithBranch<Named, Name extends string, Main, Inner> = [IsNothing<Main>, IsEmpty<Inner>] extends [
  true,
  true,
]
  ? Named
  : Flatten<Named & { [K in Name]: Result<Main, Inner> }>;

/** Nothing is assignable to it, and the compiler's complaint quotes its message. */
export interface Refused<Message extends string> {
  readonly refused: Message & never;
}

/**
 * A function's value, unless it is a promise. `Then` is inferred as the value's `then`, if it has one.
 * Testing that, rather than the value, lets a value pass whose type is a bare type parameter.
 */
export type Sync<Value, Then> = 0 extends 1 & Then
  ? Value
  : [Then] extends [CallableFunction]
    ? Refused<"this stage does not await promises: use its Async form">
    : Value | { readonly then: Then };

/** The same, for a type that is already known. */
export type Settled<Value> = 0 extends 1 & Value
  ? Value
  : Value extends PromiseLike<unknown>
    ? Refused<"this stage does not await promises: use its Async form">
    : Value;

export type FreshName<Name extends string, Named> = Name extends keyof Named | "main"
  ? Refused<`the output name ${Name} is taken`>
  : Name;

export type NoClash<Inner, Named> = [keyof Inner & keyof Named] extends [never]
  ? unknown
  : Refused<`the output name ${keyof Inner & keyof Named & string} is taken`>;

export type WithoutOutputs<Named> =
  IsEmpty<Named> extends true ? unknown : Refused<"a sub-pipe that runs for each item cannot have outputs">;

export type Put<Item, Fields> = Item extends unknown ? Flatten<Omit<Item, keyof Fields> & Fields> : never;
export type TupleFor<Keys extends readonly unknown[]> = { readonly [I in keyof Keys]: unknown };
export type Zipped<Keys extends readonly PropertyKey[], Values> = {
  -readonly [I in keyof Keys & `${number}` as Keys[I] & PropertyKey]: Values[I & keyof Values];
} & {};
export type ElementOf<Items> =
  Items extends AsyncIterable<infer Item> ? Item : Items extends Iterable<infer Item> ? Item : never;

/** Items for `for await`. Spelt out, as `AsyncIterableIterator` has no `Return` before TypeScript 5.6. */
export interface ItemStream<Item, Return> extends AsyncIterator<Item, Return, undefined> {
  [Symbol.asyncIterator](): ItemStream<Item, Return>;
}
