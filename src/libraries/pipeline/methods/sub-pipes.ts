import type { StageError } from "../errors.js";
import type { ItemResource, Resource } from "../nesting.js";
import type { Network } from "../network.js";
import type { Pipe } from "../pipe.js";
import type { Source } from "../reader.js";
import type { Outcome } from "../scope.js";
import type * as T from "../types.js";

type Test<Item> = (item: Item) => boolean;
/** A sub-pipe, or a function that builds it from an empty pipe of the right type. */
type Sub<Item, Built> = Built | ((start: Pipe<Item>) => Built);
type Body<Item, Value, Built> = (start: Pipe<Item>, resource: () => Value) => Built;
type AsyncResource<Value> = Resource<Value, Value | PromiseLike<Value>>;

type NamedOf<Built> = Built extends T.Shaped<never, unknown, infer N, boolean> ? N : never;
type Continued<In, Named, Async extends boolean, Built> =
  Built extends T.Open<never, infer R, infer N, infer A>
    ? Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>
    : Built extends T.Shaped<never, infer M, infer N, infer A>
      ? Network<In, M, T.Flatten<Named & N>, T.Either<Async, A>>
      : never;

/** The methods of a `Pipe` that hold a sub-pipe or a resource. */
export interface SubPipeMethods<In, Out, Named, Async extends boolean> {
  /**
   * Goes on with another pipe. Given a label, it is drawn as a group.
   *
   * @example
   * ```ts
   * const positive = pipe<number>().filter(gt(0));
   * pipe(Math.log10).through(positive)([0.1, 100]); // [2]
   * ```
   */
  through<R, N, A extends boolean>(
    sub: T.Open<Out, R, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>;
  /** Ends with a pipe that ends. */
  through<M, N, A extends boolean>(
    sub: T.Shaped<Out, M, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Network<In, M, T.Flatten<Named & N>, T.Either<Async, A>>;

  /**
   * Runs the sub-pipe afresh for each item, on up to `limit` items at once, and keeps their order.
   *
   * @example
   * ```ts
   * await pipe<number>().concurrently(4, (each) => each.mapAsync(async (x) => 2 * x))([1, 2]); // [2, 4]
   * ```
   */
  concurrently<R, N>(
    limit: number,
    sub: Sub<Out, T.Open<Out, R, N, boolean> & T.WithoutOutputs<N>>,
    label?: string,
  ): Pipe<In, R, Named, true>;

  /**
   * Runs the sub-pipe afresh for each item. If it fails, its resources are closed, `onError` is called, and
   * the run goes on with the next item. What it had passed on before it failed stays passed on. A failure
   * of any other stage, or of `onError`, still ends the run.
   *
   * @example
   * ```ts
   * const parsed = pipe<string>().attempt(
   *   (each) => each.map(BigInt),
   *   (error, text) => console.warn(`skipped ${text}: ${error.message}`),
   * );
   * parsed(["1", "one", "2"]); // [1n, 2n]
   * ```
   */
  attempt<R, N, A extends boolean>(
    sub: Sub<Out, T.Open<Out, R, N, A> & T.WithoutOutputs<N>>,
    onError: (error: StageError, item: Out) => void,
    label?: string,
  ): Pipe<In, R, Named, T.Either<Async, A>>;

  /** Sends every item down a side branch too. Its named outputs join the others; it must have no unnamed one. */
  branch<M extends T.Nothing, N, A extends boolean>(
    sub: Sub<Out, T.Shaped<Out, M, N, A> & T.NoClash<N, Named>>,
  ): Pipe<In, Out, T.Flatten<Named & N>, T.Either<Async, A>>;
  /**
   * Sends every item down a side branch too. Its result becomes the output of that name.
   *
   * @example
   * ```ts
   * pipe<number>().branch("n", (side) => side.count()).sum()([5, 6]); // { n: 2, main: 11 }
   * ```
   */
  branch<const Name extends string, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    sub: Sub<Out, T.Shaped<Out, M, N, A>>,
  ): Pipe<In, Out, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;

  /** Sends the items that pass a type guard down a side branch, and narrows the types on both sides. */
  dispatch<const Name extends string, R extends Out, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    test: (item: Out) => item is R,
    sub: Sub<R, T.Shaped<NoInfer<R>, M, N, A>>,
  ): Pipe<In, Exclude<Out, R>, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;
  /**
   * Sends the items that pass the test down a side branch, and only the others on.
   *
   * @example
   * ```ts
   * pipe<number>().dispatch("big", gt(5), (side) => side.count())([5, 6]); // { big: 1, main: [5] }
   * ```
   */
  dispatch<const Name extends string, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    test: Test<Out>,
    sub: Sub<Out, T.Shaped<Out, M, N, A>>,
  ): Pipe<In, Out, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;

  /**
   * Opens a resource in each run, and closes it when the sub-pipe that `body` builds has ended.
   *
   * @example
   * ```ts
   * const scale = { open: () => 2, close: () => console.log("closed") };
   * pipe<number>().using(scale, (start, factor) => start.map((x) => x * factor()))([1, 2]); // [2, 4]
   * ```
   */
  using<V, C, Built extends T.Shaped<Out, unknown, unknown, boolean>>(
    resource: Resource<V, V, C> & NoInfer<Resource<V, T.Settled<V>, T.Settled<C>>>,
    body: Body<Out, V, Built & T.NoClash<NamedOf<Built>, Named>>,
    label?: string,
  ): Continued<In, Named, Async, Built>;

  /** As `using`, but `open` and `close` are awaited. */
  usingAsync<V, Built extends T.Shaped<Out, unknown, unknown, boolean>>(
    resource: AsyncResource<V>,
    body: Body<Out, V, Built & T.NoClash<NamedOf<Built>, Named>>,
    label?: string,
  ): Continued<In, Named, true, Built>;

  /**
   * For each item: opens a resource from it, passes on the contents of what `read` gives, and closes it.
   *
   * @example
   * ```ts
   * const words = { open: (line: string) => line.split(" "), close: () => console.log("closed") };
   * pipe<string>().flatMapUsing(words, (opened) => opened)(["a b", "c"]); // ["a", "b", "c"]
   * ```
   */
  flatMapUsing<V, C, R>(
    resource: ItemResource<Out, V, V, C> &
      NoInfer<{ open: (item: Out) => T.Settled<V>; close: (value: V, outcome: Outcome) => T.Settled<C> }>,
    read: (resource: V, item: Out) => Iterable<R>,
    label?: string,
  ): Pipe<In, R, Named, Async>;

  /**
   * As `flatMapUsing`, but `open`, `close` and the contents are awaited.
   *
   * @example
   * ```ts
   * const { open } = await import("node:fs/promises");
   * const lines = pipe<string>().flatMapUsingAsync(
   *   { open: (name) => open(name), close: (file) => file.close() },
   *   (file) => file.readLines(),
   * );
   * ```
   */
  flatMapUsingAsync<V, R>(
    resource: ItemResource<Out, V, V | PromiseLike<V>>,
    read: (resource: V, item: Out) => Source<R> | PromiseLike<Source<R>>,
    label?: string,
  ): Pipe<In, R, Named, true>;
}
