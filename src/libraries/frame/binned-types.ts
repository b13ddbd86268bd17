// The options and results of histograms, profiles and `describe`.
import type { Frame } from "./types.js";

/** A number of equal bins, or increasing edges. */
export type Bins = number | ArrayLike<number>;
/** A span, in the units of its column. */
export type Span = readonly [low: number, high: number];

/** The options of `histogram` and `profile`. */
export interface HistogramOptions<Name extends string = string> {
  /** A number of equal bins, or increasing edges. Without options there are 50. */
  readonly bins: Bins;
  /** The span of equal bins. By default, that of the finite values. */
  readonly range?: Span | undefined;
  /** The column that holds each row's weight. By default each row counts 1. */
  readonly weights?: Name | undefined;
}

/** The options of `histogram2d` and `profile2d`. */
export interface Histogram2dOptions<Name extends string = string> {
  /** The bins of both axes, or a pair: those of x and those of y. 50 by default. */
  readonly bins?: Bins | readonly [x: Bins, y: Bins] | undefined;
  /** The span of both axes, or one for each. By default, that of the finite values. */
  readonly range?: Span | readonly [x: Span | undefined, y: Span | undefined] | undefined;
  /** The column that holds each row's weight. By default each row counts 1. */
  readonly weights?: Name | undefined;
}

type Doubles<Names extends string> = { [K in Names]: "f64" };
type Line = "low" | "high" | "centre" | "count";
type Grid = "x_low" | "x_high" | "x" | "y_low" | "y_high" | "y" | "count";
type Average = "mean" | "std" | "error";

/** One row for each bin: its edges `low` and `high`, its `centre`, and the `count` of rows or their weight. */
export type Histogram = Frame<Doubles<Line>, "Histogram">;
/** One row for each cell, with y changing fastest: its edges, its centre `x` and `y`, and its `count`. */
export type Histogram2d = Frame<Doubles<Grid>, "Histogram2d">;
/** A histogram with, for each bin, the `mean` of a column, its `std`, and the `error` of the mean. */
export type Profile = Frame<Doubles<Line | Average>, "Profile">;
/** A two-dimensional histogram with, for each cell, the `mean` of a column, its `std` and the mean's `error`. */
export type Profile2d = Frame<Doubles<Grid | Average>, "Profile2d">;

type Figure = "count" | "missing" | "mean" | "std" | "min" | "q25" | "median" | "q75" | "max";
/** One row for each column that `describe` saw. `missing` counts the NaNs, and `count` the other values. */
export type Summary = Frame<{ [K in "name" | Figure]: K extends "name" ? "text" : "f64" }, "Summary">;
