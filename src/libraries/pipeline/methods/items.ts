import type { Pipe } from "../pipe.js";
import type { Source } from "../reader.js";
import type * as T from "../types.js";

type Test<Item> = (item: Item) => boolean;

/** The methods of a `Pipe` that look at one item at a time. */
export interface ItemMethods<In, Out, Named, Async extends boolean> {
  /** Goes on with a sub-pipe, as `through` does. */
  map<R, N, A extends boolean>(
    sub: T.Open<Out, R, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>;
  /**
   * Runs a pipe that ends in a value over each item, which is itself a list.
   *
   * @example
   * ```ts
   * pipe<number[]>().map(pipe<number>().sum())([[1, 2], [3]]); // [3, 3]
   * ```
   */
  map<M, N>(network: T.OverItem<Out, M, N, false>, label?: string): Pipe<In, T.Result<M, N>, Named, Async>;
  /**
   * Passes on `fn(item)`.
   *
   * @example
   * ```ts
   * pipe<number>().map((x) => 2 * x)([1, 2]); // [2, 4]
   * ```
   */
  map<R, Then = undefined>(
    fn: T.ItemFunction<Out, T.Sync<R, Then>>,
    label?: string,
  ): Pipe<In, R, Named, Async>;

  /** Goes on with a sub-pipe, as `through` does, and makes the run async. */
  mapAsync<R, N>(
    sub: T.Open<Out, R, N, boolean> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, true>;
  /** Runs a pipe that ends in a value over each item, which is itself a source. */
  mapAsync<M, N>(
    network: T.OverItem<Out, M, N, boolean>,
    label?: string,
  ): Pipe<In, T.Result<M, N>, Named, true>;
  /**
   * Awaits `fn(item)` and passes on its value, one item at a time.
   *
   * @example
   * ```ts
   * await pipe<number>().mapAsync(async (x) => 2 * x)([1, 2]); // [2, 4]
   * ```
   */
  mapAsync<R>(fn: T.ItemFunction<Out, R>, label?: string): Pipe<In, Awaited<R>, Named, true>;

  /** Keeps the items that pass a type guard, and narrows their type. */
  filter<R extends Out>(test: (item: Out) => item is R, label?: string): Pipe<In, R, Named, Async>;
  /**
   * Keeps the items that pass the test.
   *
   * @example
   * ```ts
   * pipe<number>().filter((x) => x > 1)([1, 2]); // [2]
   * ```
   */
  filter(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async>;

  /**
   * Keeps the items that pass the test, which is awaited.
   *
   * @example
   * ```ts
   * await pipe<number>().filterAsync(async (x) => x > 1)([1, 2]); // [2]
   * ```
   */
  filterAsync(test: (item: Out) => PromiseLike<boolean>, label?: string): Pipe<In, Out, Named, true>;

  /** Keeps the items for which a function's value passes the test. */
  filterBy<Key>(key: (item: Out) => Key, test: Test<Key>, label?: string): Pipe<In, Out, Named, Async>;
  /**
   * Keeps the items whose field passes the test.
   *
   * @example
   * ```ts
   * pipe<{ x: number; y: number }>().filterBy("x", gt(5))([{ x: 3, y: 4 }]); // []
   * ```
   */
  filterBy<Key extends keyof Out>(
    key: Key,
    test: Test<Out[Key]>,
    label?: string,
  ): Pipe<In, Out, Named, Async>;

  /**
   * A filter with a named output that counts the items that passed and failed.
   *
   * @example
   * ```ts
   * pipe<number>().filterCounted("cut", gt(1))([1, 2]); // { cut: { passed: 1, failed: 1 }, main: [2] }
   * ```
   */
  filterCounted<const Name extends string>(
    name: T.FreshName<Name, Named>,
    test: Test<Out>,
  ): Pipe<In, Out, T.Flatten<Named & { [K in Name]: { passed: number; failed: number } }>, Async>;

  /**
   * Passes on the contents of `fn(item)`: none, one or many items.
   *
   * @example
   * ```ts
   * pipe<number>().flatMap((x) => [x, -x])([1, 2]); // [1, -1, 2, -2]
   * ```
   */
  flatMap<R>(fn: (item: Out) => Iterable<R>, label?: string): Pipe<In, R, Named, Async>;

  /**
   * Passes on the contents of `fn(item)`, which may be a promise or an async iterable.
   *
   * @example
   * ```ts
   * await pipe<number>().flatMapAsync(async (x) => [x, -x])([1]); // [1, -1]
   * ```
   */
  flatMapAsync<R>(
    fn: (item: Out) => Source<R> | PromiseLike<Source<R>>,
    label?: string,
  ): Pipe<In, R, Named, true>;

  /**
   * Flattens a stream of iterables.
   *
   * @example
   * ```ts
   * pipe<number[]>().join()([[1, 2], [3]]); // [1, 2, 3]
   * ```
   */
  readonly join: [Out] extends [Iterable<infer R>]
    ? () => Pipe<In, R, Named, Async>
    : T.Refused<"join needs iterable items">;

  /**
   * Calls `fn` on each item, and passes the item on.
   *
   * @example
   * ```ts
   * pipe<number>().spy(console.log).sum()([1, 2]);
   * ```
   */
  spy<R, Then = undefined>(fn: (item: Out) => T.Sync<R, Then>, label?: string): Pipe<In, Out, Named, Async>;

  /** Awaits `fn(item)`, and then passes the item on. */
  spyAsync(fn: (item: Out) => unknown, label?: string): Pipe<In, Out, Named, true>;
}
