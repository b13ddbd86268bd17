import type { Pipe } from "../pipe.js";
import type * as T from "../types.js";

type Keys = readonly [PropertyKey, PropertyKey, ...PropertyKey[]];

/** The methods of a `Pipe` for items that are records. None changes an item. */
export interface RecordMethods<In, Out, Named, Async extends boolean> {
  /**
   * Wraps each item in a record.
   *
   * @example
   * ```ts
   * pipe<number>().name("x")([1]); // [{ x: 1 }]
   * ```
   */
  name<const Key extends PropertyKey>(key: Key): Pipe<In, { [K in Key]: Out }, Named, Async>;
  /**
   * Names the elements of each tuple.
   *
   * @example
   * ```ts
   * pipe<[number, number]>().name("x", "y")([[3, 4]]); // [{ x: 3, y: 4 }]
   * ```
   */
  name<const K extends Keys>(
    ...keys: [Out] extends [T.TupleFor<K>] ? K : never
  ): Pipe<In, T.Zipped<K, Out>, Named, Async>;

  /**
   * Passes on one field.
   *
   * @example
   * ```ts
   * pipe<{ x: number; y: number }>().get("x")([{ x: 3, y: 4 }]); // [3]
   * ```
   */
  get<Key extends keyof Out>(key: Key): Pipe<In, Out[Key], Named, Async>;
  /** Passes on a tuple of several fields. */
  get<K extends [keyof Out, keyof Out, ...(keyof Out)[]]>(
    ...keys: K
  ): Pipe<In, { [I in keyof K]: Out[K[I] & keyof Out] }, Named, Async>;

  /** Adds a field to a copy of each record: one copy for each value that the sub-pipe makes of the record. */
  put<const Key extends PropertyKey, R, N, A extends boolean>(
    key: Key,
    sub: T.Open<Out & object, R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, T.Either<Async, A>>;
  /** Adds several fields from each tuple that the sub-pipe makes of the record. */
  put<const K extends Keys, R extends T.TupleFor<K>, N, A extends boolean>(
    keys: K,
    sub: T.Open<Out & object, R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, T.Zipped<K, R>>, Named, T.Either<Async, A>>;
  /** Adds several fields to a copy of each record, from the tuple that `fn` gives. */
  put<const K extends Keys, R extends T.TupleFor<K> & ([] | readonly unknown[])>(
    keys: K,
    fn: T.ItemFunction<Out, R>,
    label?: string,
  ): Pipe<In, T.Put<Out, T.Zipped<K, R>>, Named, Async>;
  /**
   * Adds a field to a copy of each record.
   *
   * @example
   * ```ts
   * pipe<{ x: number; y: number }>().put("r", ({ x, y }) => Math.hypot(x, y))([{ x: 3, y: 4 }]); // [{ x: 3, y: 4, r: 5 }]
   * ```
   */
  put<const Key extends PropertyKey, R, Then = undefined>(
    key: [Out] extends [object] ? Key : T.Refused<"put needs records: use name first">,
    fn: T.ItemFunction<Out, T.Sync<R, Then>>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, Async>;

  /** Replaces a field in a copy of each record: one copy for each value that the sub-pipe makes of the field. */
  on<Key extends keyof Out, R, N, A extends boolean>(
    key: Key,
    sub: T.Open<Out[Key], R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, T.Either<Async, A>>;
  /**
   * Replaces a field, in a copy of each record, by what `fn` makes of it.
   *
   * @example
   * ```ts
   * pipe<{ x: number; y: number }>().on("x", (x) => -x)([{ x: 3, y: 4 }]); // [{ x: -3, y: 4 }]
   * ```
   */
  on<Key extends keyof Out, R, Then = undefined>(
    key: Key,
    fn: T.ItemFunction<Out[Key], T.Sync<R, Then>>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, Async>;
}
