// How an operation's arguments give the schema of its result.
import type { Column, ColumnOf, ElementType, NumberType } from "./column.js";
import type { Schema } from "./types.js";

export type ColumnName<S> = keyof S & string;
export type Flat<T> = { [K in keyof T]: T[K] } & {};
export type AsSchema<T> = T extends Schema ? T : never;
export type Merged<Old, New> = AsSchema<Flat<Omit<Old, keyof New> & New>>;

export type NumberColumnName<S extends Schema> = string extends keyof S
  ? string
  : { [K in ColumnName<S>]: S[K] extends NumberType ? K : never }[ColumnName<S>];

export type ArrayInput = Column | readonly number[] | readonly bigint[] | readonly boolean[];

type Stored = Exclude<ElementType, "bool" | "text">;

export type TypeOfValue<Value> = Value extends number
  ? "f64"
  : Value extends bigint
    ? "i64"
    : Value extends boolean
      ? "bool"
      : "text";

export type TypeOfArray<Given> = Given extends readonly (infer Value)[]
  ? [Value] extends [never]
    ? "f64"
    : TypeOfValue<Value>
  : { [T in Stored]: Given extends ColumnOf[T] ? T : never }[Stored];

/** The element types of the columns that `derive` or `aggregate` makes. */
export type Computed<C> = {
  [K in keyof C]: C[K] extends readonly [infer T extends ElementType, object]
    ? T
    : C[K] extends ArrayInput
      ? TypeOfArray<C[K]>
      : C[K] extends "count"
        ? "u32"
        : "f64";
};

/** The columns that are replaced by ones of another element type. */
export type Retyped<Old, New> = string extends keyof Old
  ? never
  : { [K in ColumnName<Old> & keyof New]: New[K] extends Old[K] ? never : K }[ColumnName<Old> & keyof New];

/** What the right frame of a join adds. Whole numbers have no NaN, so a left join makes them f64. */
export type Added<Left, Right, Key, How, Suffix extends string, Filled> = {
  [K in keyof Right as K extends Key
    ? never
    : string extends keyof Left | K
      ? K
      : K extends ColumnName<Left>
        ? `${K}${Suffix}`
        : K]: How extends "left"
    ? K extends Filled
      ? Right[K]
      : Right[K] extends "f32" | "text" | "bool"
        ? Right[K]
        : string extends K
          ? Right[K]
          : "f64"
    : Right[K];
};
