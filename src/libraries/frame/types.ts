import type { Column, ColumnOf, ElementType, NumberType, ValueOf } from "./column.js";

/** Column names and their element types. */
export type Schema = { readonly [name: string]: ElementType };

/** The columns alone. As a parameter's type, it accepts any frame that has at least these. */
export type Columns<S extends Schema> = { readonly [K in keyof S]: ColumnOf[S[K]] };

export type Row<S extends Schema> = { -readonly [K in keyof S]: ValueOf<S[K]> };

/**
 * A table with the columns of `S` as properties. `Name` tells apart frames of the same shape.
 * A column that is named like a member, such as `filter`, is reached through `columns` only.
 */
export type Frame<S extends Schema = Schema, Name extends string = string> = FrameMembers<S, Name> & {
  readonly [K in keyof S as Exclude<K, MemberName>]: ColumnOf[S[K]];
};

/** What every frame has, whatever its columns. */
export interface AnyFrame {
  readonly frameName: string;
  readonly numRows: number;
  readonly schema: Schema;
  readonly columns: { readonly [name: string]: Column };
}

type MemberName = keyof FrameMembers<Schema, string> | keyof typeof Object.prototype;
type ColumnName<S> = keyof S & string;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Merged<Old, New> = Flat<Omit<Old, keyof New> & New>;
type AsSchema<T> = T extends Schema ? T : never;

export type NumberColumnName<S extends Schema> = string extends keyof S
  ? string
  : { [K in ColumnName<S>]: S[K] extends NumberType ? K : never }[ColumnName<S>];

/** A function that gives a column's values: bare for f64, or paired with another element type. */
export type Computation<Input> =
  | ((input: Input, index: number) => number)
  | { [T in ElementType]: readonly [T, (input: Input, index: number) => ValueOf<T>] }[ElementType];

export type Computations<Input> = { readonly [name: string]: Computation<Input> };

type Computed<C> = {
  [K in keyof C]: C[K] extends readonly [infer T extends ElementType, unknown] ? T : "f64";
};

export type SortKey<Name extends string> = Name | { readonly by: Name; readonly descending?: boolean };

export interface HistogramOptions<Name extends string = string> {
  /** A number of equal bins, or increasing edges. */
  readonly bins: number | ArrayLike<number>;
  /** The span of equal bins. By default, that of the finite values. */
  readonly range?: readonly [low: number, high: number] | undefined;
  readonly weights?: Name | undefined;
}

export type Histogram = Frame<{ low: "f64"; high: "f64"; centre: "f64"; count: "f64" }, "Histogram">;

export interface Groups<S extends Schema, Name extends string, Key extends keyof S>
  extends Iterable<{ readonly key: Row<Pick<S, Key>>; readonly frame: Frame<S, Name> }> {
  readonly size: number;
  /** One row per group: its keys, and a value computed from its frame for each new column. */
  aggregate<const C extends Computations<Frame<S, Name>>>(
    computations: C & { readonly [K in Key as string extends K ? never : K]?: never },
  ): Frame<AsSchema<Merged<Pick<S, Key>, Computed<C>>>>;
}

export interface FrameMembers<S extends Schema, Name extends string> extends Iterable<Row<S>> {
  /** The declared name. Operations that change the columns give the name `frame`. */
  readonly frameName: Name;
  readonly numRows: number;
  readonly schema: S;
  readonly columns: Columns<S>;

  /** A column whose name is only known at run time, checked to have the given type. */
  column<T extends ElementType>(name: string, type: T): ColumnOf[T];
  /** A copy of one row. A negative index counts from the end. */
  row(index: number): Row<S>;
  rows(): IterableIterator<Row<S>>;

  /** These columns, in this order, without copying. */
  select<K extends ColumnName<S>>(...names: K[]): Frame<Flat<Pick<S, K>>>;
  drop<K extends ColumnName<S>>(...names: K[]): Frame<Flat<Omit<S, K>>>;
  rename<const R extends { readonly [K in keyof S]?: string }>(
    names: R & { readonly [K in Exclude<keyof R, keyof S>]: never },
  ): Frame<{ [K in keyof S as K extends keyof R ? R[K] & string : K]: S[K] }>;
  /** Adds columns computed from each row. A column of the same name is replaced. */
  derive<const C extends Computations<Row<S>>>(computations: C): Frame<AsSchema<Merged<S, Computed<C>>>>;

  filter(keep: (row: Row<S>, index: number) => boolean): Frame<S, Name>;
  /** As `Array.prototype.slice`, but typed arrays are shared, not copied. */
  slice(start?: number, end?: number): Frame<S, Name>;
  take(indices: ArrayLike<number>): Frame<S, Name>;
  /** A stable sort. NaN goes last in either direction, and text is ordered by code unit. */
  sortBy(...keys: [SortKey<ColumnName<S>>, ...SortKey<ColumnName<S>>[]]): Frame<S, Name>;
  concat(...others: Frame<S, Name>[]): Frame<S, Name>;

  /** Groups of rows with equal keys, in the order in which they first appear. */
  groupBy<K extends ColumnName<S>>(...keys: [K, ...K[]]): Groups<S, Name, K>;
  /** Bins are [low, high), and the last includes its upper edge. Other values are not counted. */
  histogram(name: NumberColumnName<S>, options: HistogramOptions<NumberColumnName<S>>): Histogram;

  toString(maxRows?: number): string;
}
