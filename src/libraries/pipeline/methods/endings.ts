import type { Network } from "../network.js";
import type { Source } from "../reader.js";
import type { RunOptions } from "../run.js";
import type * as T from "../types.js";

type Rest<Named> = T.Result<T.Nothing, Named>;

/** The methods of a `Pipe` that end a stream, or hand it to a loop. */
export interface EndingMethods<In, Out, Named, Async extends boolean> {
  /**
   * Ends by calling `fn` on each item. There is no main output.
   *
   * @example
   * ```ts
   * pipe<number>().sink(console.log)([1, 2]);
   * ```
   */
  sink<R, Then = undefined>(
    fn: (item: Out) => T.Sync<R, Then>,
    label?: string,
  ): Network<In, T.Nothing, Named, Async>;

  /** Ends by awaiting `fn(item)` for each item. There is no main output. */
  sinkAsync(fn: (item: Out) => unknown, label?: string): Network<In, T.Nothing, Named, true>;

  /**
   * Writes to a Node stream, which is ended with the items, or destroyed if the run fails.
   *
   * @example
   * ```ts
   * const { createWriteStream } = await import("node:fs");
   * await pipe<number>().map((x) => `${x}\n`).writeTo(createWriteStream("numbers.txt"))([1, 2]);
   * ```
   */
  writeTo(destination: NodeJS.WritableStream, label?: string): Network<In, T.Nothing, Named, true>;

  /**
   * Holds every item, and gives the array or what `finish` makes of it.
   *
   * @example
   * ```ts
   * pipe<number>().collect((all) => all.join("+"))([1, 2]); // "1+2"
   * ```
   */
  collect<R = Out[], Then = undefined>(
    finish?: (items: Out[]) => T.Sync<R, Then>,
    label?: string,
  ): Network<In, R, Named, Async>;

  /** Combines the items into one, starting from the first. It fails if there is none. */
  fold(step: (total: Out, item: Out) => Out): Network<In, Out, Named, Async>;
  /**
   * Combines the items into one. All runs share `start`, so `step` must not change it.
   *
   * @example
   * ```ts
   * pipe<number>().fold((product, x) => product * x, 1)([2, 3]); // 6
   * ```
   */
  fold<R>(step: (total: R, item: Out) => R, start: R, label?: string): Network<In, R, Named, Async>;

  /**
   * A fold whose start is made afresh for each run, so that `step` may change it.
   *
   * @example
   * ```ts
   * pipe<number>().foldFrom(() => new Set<number>(), (seen, x) => seen.add(x))([1, 1]).size; // 1
   * ```
   */
  foldFrom<R>(start: () => R, step: (total: R, item: Out) => R, label?: string): Network<In, R, Named, Async>;

  /**
   * The number of items.
   *
   * @example
   * ```ts
   * pipe<number>().count()([5, 6]); // 2
   * ```
   */
  count(): Network<In, number, Named, Async>;

  /**
   * The sum of the items, which must be numbers.
   *
   * @example
   * ```ts
   * pipe<number>().sum()([5, 6]); // 11
   * ```
   */
  readonly sum: [Out] extends [number]
    ? () => Network<In, number, Named, Async>
    : T.Refused<"sum needs numbers">;

  /**
   * Lets a function pull the items, in constant space. A run can have one, and both the pipe and its source
   * must be sync. Elsewhere use `intoAsync`, or `collect`.
   *
   * @example
   * ```ts
   * pipe<number>().into((items) => new Set(items))([1, 1]).size; // 1
   * ```
   */
  into<R, Then = undefined>(
    consumer: Async extends true
      ? T.Refused<"use intoAsync in an async pipe">
      : (items: Iterable<Out>) => T.Sync<R, Then>,
    label?: string,
  ): Network<In, R, Named, T.Either<Async, T.Pulled>>;

  /**
   * Lets an async function pull the items, in constant space. A run can have any number.
   *
   * @example
   * ```ts
   * await pipe<number>().intoAsync(async (items) => {
   *   for await (const x of items) console.log(x);
   * })([1, 2]);
   * ```
   */
  intoAsync<R>(
    consumer: (items: AsyncIterable<Out>) => R,
    label?: string,
  ): Network<In, Awaited<R>, Named, true>;

  /**
   * The main stream, computed as `for await` asks for it. The iterator returns the named outputs.
   *
   * @example
   * ```ts
   * for await (const root of pipe(Math.sqrt).stream([4, 9])) console.log(root);
   * ```
   */
  stream(source: Source<In>, options?: RunOptions): T.ItemStream<Out, Rest<Named>>;

  /**
   * The main stream of a sync pipe, computed as a plain `for` asks for it.
   *
   * @example
   * ```ts
   * for (const root of pipe(Math.sqrt).iterate([4, 9])) console.log(root);
   * ```
   */
  iterate(
    source: Async extends true ? T.Refused<"use stream for an async pipe"> : Iterable<In>,
    options?: RunOptions,
  ): Generator<Out, Rest<Named>, undefined>;
}
