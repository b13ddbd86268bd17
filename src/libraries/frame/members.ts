// The operations of a frame, with their types and their documentation.
import type * as Binned from "./binned-types.js";
import type { Column, ColumnOf, ElementType, ValueOf } from "./column.js";
import type * as P from "./problems.js";
import type { Added, Computed, Flat, Merged, Retyped } from "./schema-types.js";
import type { AnyFrame, Columns, Frame, Row, Schema, Unnamed } from "./types.js";

type Derived<S extends Schema, Name extends string, New> = [Retyped<S, New>] extends [never]
  ? Frame<Merged<S, New>, Name>
  : Unnamed<`column ${Retyped<S, New> & string} changed its element type`, Merged<S, New>>;

type Order<K extends string, By extends string, S> = [K] extends [unknown]
  ? P.Known<K, S> | { readonly by: P.Known<By, S> | (keyof S & string); readonly descending?: boolean }
  : never;

/** The options of `join`. */
export interface JoinOptions<Key = string, How = "inner" | "left", Suffix = string, Fill = object> {
  /** The column, or the columns, whose values must be equal. */
  readonly on: Key | readonly Key[];
  /** `"inner"`, the default, drops a left row that has no match. `"left"` keeps it. */
  readonly how?: How | undefined;
  /** Added to the name of a right column that the left frame also has. `"_right"` by default. */
  readonly suffix?: Suffix | undefined;
  /**
   * In a left join, what a row with no match gets in each right column. By default it gets NaN, `""` or
   * `false`, and a column of whole numbers becomes `f64` so that it can hold NaN.
   */
  readonly fill?: Fill | undefined;
}

/** The groups that `groupBy` finds. Iterate over them, or `aggregate` each to one row. */
export interface Groups<S extends Schema, Name extends string, Key extends PropertyKey>
  extends Iterable<{ readonly key: Row<Pick<S, Key & keyof S>>; readonly frame: Frame<S, Name> }> {
  /** The number of groups. */
  readonly size: number;
  /**
   * One row for each group: its keys, and the columns asked for. A column is `"count"`, a statistic, or a
   * function of the group's frame as in `derive`. The statistics are `sum`, `mean`, `std`, `median`, `min`
   * and `max`, and are much quicker than a function.
   *
   * @example
   * ```ts
   * const hits = frame({ event: [7, 7, 8], z: [100, 104, 300], energy: [3, 1, 5] });
   * hits.groupBy("event").aggregate({
   *   hits: "count",
   *   energy: "sum", // of the column of the same name
   *   depth: { mean: "z", weights: "energy" },
   *   length: (group) => max(group.z) - min(group.z),
   * });
   * ```
   */
  aggregate<const C extends P.NewColumns<Frame<S, Name>>>(
    computations: P.Checked<C, P.AggregatesProblem<C, S, Key>>,
  ): Frame<Merged<Pick<S, Key & keyof S>, Computed<C>>>;
}

/** The operations of a frame. None changes it: each gives a new frame. Iterating gives its rows. */
export interface FrameMembers<S extends Schema, Name extends string> extends Iterable<Row<S>> {
  /** The declared name. It becomes `frame` when a column is removed, renamed or changes its element type. */
  readonly frameName: Name;
  /** The number of rows. */
  readonly numRows: number;
  /** The element type of each column. */
  readonly schema: S;
  /** Every column, by name. */
  readonly columns: Columns<S>;

  /** A column whose name is only known at run time. */
  column(name: string): Column;
  /**
   * A column whose name is only known at run time, checked to have the given type.
   *
   * @example
   * ```ts
   * frame({ z: [1, 2] }).column("z", "f64"); // a Float64Array
   * ```
   */
  column<T extends ElementType>(name: string, type: T): ColumnOf[T];
  /**
   * A copy of one row. A negative index counts from the end.
   *
   * @example
   * ```ts
   * frame({ z: [1, 2] }).row(-1); // { z: 2 }
   * ```
   */
  row(index: number): Row<S>;
  /** A copy of each row in turn. `[...frame]` gives them all. */
  rows(): IterableIterator<Row<S>>;

  /**
   * These columns, in this order, without copying.
   *
   * @example
   * ```ts
   * frame({ x: [1], y: [2], z: [3] }).select("z", "x");
   * ```
   */
  select<K extends string>(...names: P.Known<K, S>[]): Frame<Flat<Pick<S, K & keyof S>>>;
  /**
   * All but these columns, without copying.
   *
   * @example
   * ```ts
   * frame({ x: [1], y: [2], z: [3] }).drop("z");
   * ```
   */
  drop<K extends string>(...names: P.Known<K, S>[]): Unnamed<`column ${K} was dropped`, Flat<Omit<S, K>>>;
  /**
   * The same columns, some under new names.
   *
   * @example
   * ```ts
   * frame({ z: [1] }).rename({ z: "depth" }).depth;
   * ```
   */
  rename<const R extends { readonly [name: string]: string | undefined }>(
    names: P.Checked<R, P.RenameProblem<R, S>>,
  ): Unnamed<
    `column ${keyof R & string} was renamed`,
    { [K in keyof S as K extends keyof R ? R[K] & string : K]: S[K] }
  >;
  /**
   * Adds columns, each from a function of the row or from an array. A column of the same name is replaced.
   * A function gives `f64` unless an element type comes before it. The frame keeps its declared name
   * unless a column changes its element type.
   *
   * @example
   * ```ts
   * frame({ x: [3, 30], y: [4, 40] }).derive({
   *   r: ({ x, y }) => Math.hypot(x, y),
   *   inside: ["bool", ({ x }) => x < 10],
   *   run: Int32Array.of(7001, 7002),
   * });
   * ```
   */
  derive<const C extends P.NewColumns<Row<S>>>(
    computations: P.Checked<C, P.DeriveProblem<C>>,
  ): Derived<S, Name, Computed<C>>;

  /**
   * The rows that pass the test.
   *
   * @example
   * ```ts
   * frame({ z: [100, 900] }).filter(({ z }) => z < 500);
   * ```
   */
  filter(keep: (row: Row<S>, index: number) => boolean): Frame<S, Name>;
  /**
   * A run of rows, as `Array.prototype.slice` gives. Typed arrays are shared, not copied.
   *
   * @example
   * ```ts
   * frame({ z: [1, 2, 3] }).slice(0, 2); // the first two rows
   * ```
   */
  slice(start?: number, end?: number): Frame<S, Name>;
  /**
   * The rows with these numbers, counted from 0, in the order given.
   *
   * @example
   * ```ts
   * frame({ z: [10, 20, 30] }).take([2, 0]).z; // 30, 10
   * ```
   */
  take(indices: ArrayLike<number> | Iterable<number>): Frame<S, Name>;
  /**
   * A stable sort. NaN goes last in either direction, and text is ordered by code unit.
   *
   * @example
   * ```ts
   * frame({ event: [8, 7, 7], energy: [5, 1, 3] }).sortBy("event", { by: "energy", descending: true });
   * ```
   */
  sortBy<K extends string = never, By extends string = never>(
    ...keys: [Order<K, By, S>, ...Order<K, By, S>[]]
  ): Frame<S, Name>;
  /**
   * The first row with each distinct value of these columns, or of all the columns if none is named.
   *
   * @example
   * ```ts
   * frame({ event: [7, 7, 8], z: [1, 2, 3] }).unique("event").z; // 1, 3
   * ```
   */
  unique<K extends string>(...keys: P.Known<K, S>[]): Frame<S, Name>;
  /**
   * This frame's rows, and then those of frames with the same columns. Two declared names must agree.
   *
   * @example
   * ```ts
   * frame({ z: [1] }).concat(frame({ z: [2, 3] })).numRows; // 3
   * ```
   */
  concat<Given extends AnyFrame = Frame<S, Name>>(
    ...others: (
      | Frame<S, string extends Given["frameName"] ? string : Name>
      | Frame<S, Name>
      | P.Explained<Given, P.SchemaProblem<Given["schema"], S>>
    )[]
  ): Frame<S, Name>;
  /**
   * Puts each row beside every row of `right` that has the same keys. Rows keep this frame's order, and
   * then that of `right`. Keys are compared by value whatever their element types, and NaN equals NaN.
   *
   * @param options The options, or the keys alone.
   * @example
   * ```ts
   * const peaks = frame({ event: [7, 7, 8], s2e: [900, 50, 800] });
   * const truth = frame({ event: [7], z: [120] });
   * peaks.join(truth, { on: "event" }).z; // 120, 120
   * peaks.join(truth, { on: "event", how: "left" }).z; // 120, 120, NaN
   * ```
   */
  join<
    R extends Schema,
    K extends string,
    How extends "inner" | "left" = "inner",
    Suffix extends string = "_right",
    Filled extends keyof R = never,
  >(
    right: AnyFrame & { readonly schema: R },
    options:
      | JoinOptions<P.JoinKey<K, S, R>, How, Suffix, { readonly [F in Filled]: ValueOf<NoInfer<R>[F]> }>
      | P.JoinKey<K, S, R>
      | readonly P.JoinKey<K, S, R>[],
  ): Frame<Merged<S, Added<S, R, K, How, Suffix, Filled>>, Name>;

  /**
   * Groups of rows with equal keys, in the order in which they first appear.
   *
   * @example
   * ```ts
   * const hits = frame({ event: [7, 7, 8], energy: [3, 1, 5] });
   * hits.groupBy("event").aggregate({ energy: "sum" }).energy; // 4, 5
   * for (const { key, frame: group } of hits.groupBy("event")) console.log(key.event, group.numRows);
   * ```
   */
  groupBy<K extends string>(...keys: [P.Known<K, S>, ...P.Known<K, S>[]]): Groups<S, Name, K>;
  /**
   * The count, mean, spread and quartiles of each column that is not text. NaNs are counted apart.
   *
   * @example
   * ```ts
   * console.log(frame({ z: [1, 2, 3, Number.NaN] }).describe());
   * ```
   */
  describe(): Binned.Summary;

  /**
   * Counts the rows in bins of a column. Bins are [low, high), and the last includes its upper edge.
   * NaN and values outside are not counted.
   *
   * @example
   * ```ts
   * frame({ z: [10, 20, 300] }).histogram("z", { bins: 2, range: [0, 400] }).count; // 2, 1
   * ```
   */
  histogram<X extends string, W extends string = never>(
    name: P.Numeric<X, S>,
    options?: Partial<Binned.HistogramOptions<P.Numeric<W, S>>>,
  ): Binned.Histogram;
  /**
   * Counts the rows in the cells of a grid. Each axis is binned as in `histogram`.
   *
   * @example
   * ```ts
   * frame({ x: [-5, 5], y: [1, 2] }).histogram2d("x", "y", { bins: 20, range: [-200, 200] });
   * ```
   */
  histogram2d<X extends string, Y extends string, W extends string = never>(
    x: P.Numeric<X, S>,
    y: P.Numeric<Y, S>,
    options?: Binned.Histogram2dOptions<P.Numeric<W, S>>,
  ): Binned.Histogram2d;
  /**
   * The mean of `value` in each bin of `x`, with its spread and its standard error. Rows whose value is NaN
   * are left out. The mean of an empty bin is NaN, and so is the spread of a bin with one row.
   *
   * @example
   * ```ts
   * frame({ z: [10, 20, 300], s2e: [99, 97, 80] }).profile("z", "s2e", { bins: 2 }).mean; // 98, 80
   * ```
   */
  profile<X extends string, V extends string, W extends string = never>(
    x: P.Numeric<X, S>,
    value: P.Numeric<V, S>,
    options?: Partial<Binned.HistogramOptions<P.Numeric<W, S>>>,
  ): Binned.Profile;
  /**
   * A map: the mean of `value` in each cell of a grid, as in `profile`. `lookup` makes a function of it.
   *
   * @example
   * ```ts
   * frame({ x: [-5, 5], y: [1, 2], s2e: [99, 97] }).profile2d("x", "y", "s2e", { bins: [4, 2] });
   * ```
   */
  profile2d<X extends string, Y extends string, V extends string, W extends string = never>(
    x: P.Numeric<X, S>,
    y: P.Numeric<Y, S>,
    value: P.Numeric<V, S>,
    options?: Binned.Histogram2dOptions<P.Numeric<W, S>>,
  ): Binned.Profile2d;

  /** An aligned table of the first and last rows, 10 in all by default. `console.log` shows the same. */
  toString(maxRows?: number): string;
  /**
   * The rows, as `JSON.stringify` writes them. A column of bigints becomes numbers, or text if one of them
   * is beyond 2⁵³. JSON writes NaN as `null`.
   */
  toJSON(): Record<string, number | boolean | string>[];
}
