// What is wrong with an argument, as a sentence. Where there is one, it becomes the parameter's type, so
// that the first line of the compiler's complaint names the column and the problem.
import type { Statistic } from "./aggregate.js";
import type { ColumnOf, ElementType, ValueOf } from "./column.js";
import type { ArrayInput, ColumnName, NumberColumnName } from "./schema-types.js";
import type { Schema } from "./types.js";

/** The compiler would print an alias's name in place of the sentences. */
type Spelt<Problem> = [Problem] extends [unknown] ? `${Problem & string}` : never;

/** The argument itself if nothing is wrong with it. It is `any` while the compiler compares two frames. */
export type Checked<Given, Problem> = 0 extends 1 & Given
  ? Given
  : [Problem] extends [never]
    ? Given
    : Spelt<Problem>;

/** For a parameter beside a plain type, which generic code can still satisfy. */
export type Explained<Given, Problem> = 0 extends 1 & Given
  ? Given
  : [Problem] extends [never]
    ? Given & Unsatisfiable
    : Spelt<Problem>;
declare const unsatisfiable: unique symbol;
type Unsatisfiable = { readonly [unsatisfiable]: true };

type NoColumn<K, S> = K extends keyof S ? never : `there is no column ${K & string}`;

type NoNumbers<K, S extends Schema> =
  K extends NumberColumnName<S>
    ? never
    : K extends ColumnName<S>
      ? `column ${K} holds ${S[K]}, not numbers`
      : NoColumn<K, S>;

/** The name of a column. */
export type Known<K extends string, S> = [K] extends [unknown]
  ? (K & ColumnName<S>) | Spelt<NoColumn<K, S>>
  : never;

/** The name of a column of numbers. */
export type Numeric<K extends string, S extends Schema> =
  (K & NumberColumnName<S>) | NoInfer<NoNumbers<K, S>>;

/** The name of a column that both frames have, with text in both or in neither. */
export type JoinKey<K extends string, Left, Right> = K extends keyof Left
  ? K extends keyof Right
    ? string extends keyof Left | keyof Right
      ? K
      : [Left[K], Right[K]] extends
            | ["text", "text"]
            | [Exclude<ElementType, "text">, Exclude<ElementType, "text">]
        ? K
        : NoInfer<`column ${K} holds text in only one of the frames`>
    : NoInfer<`the right frame has no column ${K}`>
  : NoInfer<`the left frame has no column ${K}`>;

export type RenameProblem<Names, S> = NoColumn<keyof Names, S>;

type Kind<Value> = Value extends string
  ? "text"
  : Value extends boolean
    ? "a boolean"
    : Value extends bigint
      ? "a bigint"
      : Value extends number
        ? "a number"
        : // biome-ignore lint/suspicious/noConfusingVoidType: what a function without `return` gives
          Value extends undefined | null | void
          ? "nothing"
          : Value extends PromiseLike<unknown>
            ? "a promise"
            : Value extends ArrayLike<unknown>
              ? "an array"
              : "an object";

type Stating<Value> = Value extends string | boolean | bigint
  ? `: write [${Value extends string ? "'text'" : Value extends boolean ? "'bool'" : "'i64'"}, function]`
  : "";

type Misfit<K extends string, T extends ElementType, Value, Bare = false> = 0 extends 1 & Value
  ? never
  : Value extends ValueOf<T>
    ? never
    : `column ${K} holds ${T}, but is given ${Kind<Value>}${Bare extends true ? Stating<Value> : ""}`;

type ArrayProblem<K extends string, T extends ElementType, Given> = Given extends ColumnOf[T]
  ? never
  : Given extends readonly (infer Value)[]
    ? Misfit<K, T, Value>
    : Given extends { readonly [Symbol.toStringTag]: infer Class extends string }
      ? `column ${K} holds ${T}, but is given a ${Class}`
      : `column ${K} needs an array, but is given ${Kind<Given>}`;

type NewColumnProblem<K extends string, Given> = Given extends (...inputs: never[]) => infer Value
  ? Misfit<K, "f64", Value, true>
  : Given extends readonly [infer T extends string, infer Source extends object]
    ? T extends ElementType
      ? Source extends (...inputs: never[]) => infer Value
        ? Misfit<K, T, Value>
        : ArrayProblem<K, T, Source>
      : `column ${K}: ${T} is not an element type`
    : Given extends ArrayInput
      ? never
      : `column ${K} needs a function or an array, but is given ${Kind<Given>}`;

type AggregateProblem<K extends string, Given, S extends Schema> = Given extends "count"
  ? never
  : Given extends Statistic
    ? NoNumbers<K, S>
    : Given extends string
      ? `column ${K}: ${Given} is not a statistic`
      : Given extends ArrayLike<unknown> | ((...inputs: never[]) => unknown) | number
        ? NewColumnProblem<K, Given>
        : keyof Given extends Statistic | "weights"
          ? NoNumbers<Given[keyof Given], S>
          : `column ${K}: ${Exclude<ColumnName<Given>, Statistic | "weights">} is not a statistic`;

/** Lets through anything, so that it can be explained, and gives the functions their parameters' types. */
export type NewColumns<Input> = {
  readonly [name: string]:
    | ((input: Input, index: number) => unknown)
    | readonly [string, (input: Input, index: number) => unknown]
    | ArrayLike<unknown>
    | { readonly [K in Statistic | "weights"]?: string }
    | { readonly [name: string]: string }
    | string
    | number;
};

export type DeriveProblem<C> = string extends keyof C
  ? never
  : { [K in ColumnName<C>]: NewColumnProblem<K, C[K]> }[ColumnName<C>];

export type AggregatesProblem<C, S extends Schema, Key> = string extends keyof C
  ? never
  : {
      [K in ColumnName<C>]: K extends (string extends Key ? never : Key)
        ? `column ${K} is a key of the groups`
        : AggregateProblem<K, C[K], S>;
    }[ColumnName<C>];

type Missing<Given, S, Optional> = `column ${Exclude<ColumnName<S>, keyof Given | Optional>} is missing`;

export type ColumnsProblem<Given, S extends Schema, Optional> = string extends keyof S
  ? never
  :
      | Missing<Given, S, Optional>
      | `column ${Exclude<ColumnName<Given>, keyof S>} is not declared`
      | {
          [K in ColumnName<S> & keyof Given]: ArrayProblem<K, S[K], Present<Given[K], K, Optional>>;
        }[ColumnName<S> & keyof Given];

type Present<Value, K, Optional> = K extends Optional ? Exclude<Value, undefined> : Value;

export type RowProblem<Given, S extends Schema, Optional> =
  | Missing<Given, S, Optional>
  | `column ${Exclude<ColumnName<Given>, keyof S>} is not declared`
  | { [K in ColumnName<S> & keyof Given]: Misfit<K, S[K], Present<Given[K], K, Optional>> }[ColumnName<S> &
      keyof Given];

export type SchemaProblem<Given extends Schema, S extends Schema> =
  | Missing<Given, S, never>
  | {
      [K in ColumnName<S> & keyof Given]: Given[K] extends S[K]
        ? never
        : `column ${K} holds ${Given[K]}, not ${S[K]}`;
    }[ColumnName<S> & keyof Given];
