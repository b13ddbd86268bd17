import type { Column, ColumnOf, ElementType, ValueOf } from "./column.js";
import type { FrameMembers } from "./members.js";

/** Column names and their element types, as in `{ id: "i32", z: "f64" }`. */
export type Schema = { readonly [name: string]: ElementType };

/** The columns alone. As a parameter's type, it accepts any frame that has at least these. */
export type Columns<S extends Schema> = { readonly [K in keyof S]: ColumnOf[S[K]] };

/** One row, as a plain object. */
export type Row<S extends Schema> = { -readonly [K in keyof S]: ValueOf<S[K]> };

/** Members that give way to a column of the same name, since programs had such columns before them. */
export const YIELDING_MEMBERS = [
  "describe",
  "histogram2d",
  "join",
  "profile",
  "profile2d",
  "toJSON",
  "unique",
] as const;

type MemberName =
  | Exclude<keyof FrameMembers<Schema, string>, (typeof YIELDING_MEMBERS)[number]>
  | keyof typeof Object.prototype;
type Properties<S extends Schema> = { readonly [K in keyof S as Exclude<K, MemberName>]: ColumnOf[S[K]] };

/**
 * A table with the columns of `S` as properties, and the operations of `FrameMembers`. `Name` tells apart
 * frames of the same shape. Every column is also in `columns`, even one that is named like a member.
 */
export type Frame<S extends Schema = Schema, Name extends string = string> = FrameMembers<S, Name> &
  Properties<S>;

/** A frame that has lost its declared name. The reason shows first when the compiler refuses it. */
export type Unnamed<_Reason extends string, S extends Schema> = FrameMembers<S, string> & Properties<S>;

/** What every frame has, whatever its columns. */
export interface AnyFrame {
  /** The declared name, or `frame`. */
  readonly frameName: string;
  /** The number of rows. */
  readonly numRows: number;
  /** The element type of each column. */
  readonly schema: Schema;
  /** Every column, by name. */
  readonly columns: { readonly [name: string]: Column };
}

/** A function that gives a column's values: bare for f64, or paired with another element type. */
export type Computation<Input> =
  | ((input: Input, index: number) => number)
  | { [T in ElementType]: readonly [T, (input: Input, index: number) => ValueOf<T>] }[ElementType];

/** A column to sort by: its name for rising order, or `{ by: name, descending: true }`. */
export type SortKey<Name extends string> = Name | { readonly by: Name; readonly descending?: boolean };
