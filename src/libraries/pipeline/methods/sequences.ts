import type { Pipe } from "../pipe.js";
import type { Machine } from "../stages.js";

type Test<Item> = (item: Item) => boolean;

/** The methods of a `Pipe` that depend on the order of the items. */
export interface SequenceMethods<In, Out, Named, Async extends boolean> {
  /**
   * The first items. No more is read than they need.
   *
   * @example
   * ```ts
   * pipe<number>().take(2)([1, 2, 3]); // [1, 2]
   * ```
   */
  take(count: number): Pipe<In, Out, Named, Async>;

  /**
   * All but the first items.
   *
   * @example
   * ```ts
   * pipe<number>().drop(2)([1, 2, 3]); // [3]
   * ```
   */
  drop(count: number): Pipe<In, Out, Named, Async>;

  /**
   * Every `step`th item from position `start` up to, but not including, `stop`. Positions count from 0.
   *
   * @example
   * ```ts
   * pipe<number>().slice(1, 5, 2)([0, 1, 2, 3, 4, 5]); // [1, 3]
   * ```
   */
  slice(start: number, stop?: number, step?: number): Pipe<In, Out, Named, Async>;

  /**
   * Ends before the first item that passes the test.
   *
   * @example
   * ```ts
   * pipe<number>().until(gt(2))([1, 3, 2]); // [1]
   * ```
   */
  until(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async>;

  /**
   * Ends before the first item that fails the test.
   *
   * @example
   * ```ts
   * pipe<number>().while(lt(3))([1, 3, 2]); // [1]
   * ```
   */
  while(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async>;

  /**
   * When the stream ends here, the source stops, even if other branches would take more.
   *
   * @example
   * ```ts
   * pipe<number>().branch("all", (side) => side.count()).take(1).stopAll()([1, 2]); // { all: 1, main: [1] }
   * ```
   */
  stopAll(): Pipe<In, Out, Named, Async>;

  /**
   * Passes on each running total. The first item is the first total.
   *
   * @example
   * ```ts
   * pipe<number>().scan((most, x) => Math.max(most, x))([1, 3, 2]); // [1, 3, 3]
   * ```
   */
  scan(step: (total: Out, item: Out) => Out): Pipe<In, Out, Named, Async>;
  /**
   * Passes on the running total after each item. All runs share `start`, so `step` must not change it.
   *
   * @example
   * ```ts
   * pipe<number>().scan((total, x) => total + x, 10)([1, 2]); // [11, 13]
   * ```
   */
  scan<R>(step: (total: R, item: Out) => R, start: R, label?: string): Pipe<In, R, Named, Async>;

  /**
   * Passes on arrays of `size` items. The last may be shorter.
   *
   * @example
   * ```ts
   * pipe<number>().chunks(2)([1, 2, 3]); // [[1, 2], [3]]
   * ```
   */
  chunks(size: number): Pipe<In, Out[], Named, Async>;

  /** Gathers neighbours for which a function gives equal keys. Tuples are compared element by element. */
  groupConsecutive<Key>(
    key: (item: Out) => Key,
    label?: string,
  ): Pipe<In, { key: Key; items: Out[] }, Named, Async>;
  /**
   * Gathers neighbours whose field is equal. It holds one group at a time, so a key may come again later.
   *
   * @example
   * ```ts
   * const byEvent = pipe<{ event: number }>().groupConsecutive("event");
   * byEvent.map(({ key, items }) => [key, items.length])([{ event: 7 }, { event: 7 }]); // [[7, 2]]
   * ```
   */
  groupConsecutive<Key extends keyof Out>(
    key: Key,
    label?: string,
  ): Pipe<In, { key: Out[Key]; items: Out[] }, Named, Async>;

  /**
   * A stage with a memory, which is made afresh for each run and may hold items back until the end.
   *
   * @example
   * ```ts
   * const distinct = pipe<number>().stateful(() => {
   *   const seen = new Set<number>();
   *   return { push: (x) => (seen.size < seen.add(x).size ? [x] : []) };
   * });
   * distinct([1, 2, 1]); // [1, 2]
   * ```
   */
  stateful<R>(create: () => Machine<Out, R>, label?: string): Pipe<In, R, Named, Async>;
}
