// Histograms and profiles, along one axis or two.
import { isRecord, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";
import { groupCounts, groupMeans, products } from "./aggregate.js";
import { Axis, axisFor, checkBinCount } from "./axis.js";
import type { HistogramOptions } from "./binned-types.js";
import { asDoubles } from "./column.js";
import type { Codes } from "./keys.js";
import { checkFrame, numbersIn } from "./storage.js";
import type { AnyFrame } from "./types.js";

type Doubles = Record<string, Float64Array>;

export function histogramColumns(
  values: ArrayLike<number>,
  weights: ArrayLike<number> | undefined,
  { bins, range }: { bins?: unknown; range?: unknown },
): Record<"low" | "high" | "centre" | "count", Float64Array> {
  const [xs, weighting] = [asDoubles(values), weights && asDoubles(weights)];
  const axis = axisFor("histogram", xs, bins, range);
  return { ...placesOn(axis), count: countsOn(axis, xs, weighting) };
}

/** The commonest case, in one pass and with no list of each row's bin. */
function countsOn(axis: Axis, values: Float64Array, weights: Float64Array | undefined): Float64Array {
  const counts = new Float64Array(axis.size);
  for (let row = 0; row < values.length; row++) {
    const bin = axis.binOf(values[row] as number);
    if (bin >= 0) (counts[bin] as number) += weights ? (weights[row] as number) : 1;
  }
  return counts;
}

/** The columns of a histogram over the columns `along`, or of a profile if there is a column to average. */
export function binnedColumns(
  subject: string,
  frame: AnyFrame,
  along: readonly [unknown] | readonly [unknown, unknown],
  averaged: readonly [] | readonly [unknown],
  given: unknown,
): Doubles {
  const [xs, ys] = along.map((name) => numbersIn(frame, name)) as [Float64Array, Float64Array?];
  const [values] = averaged.map((name) => numbersIn(frame, name));
  const options = (isRecord(given) ? given : { bins: given }) as Record<keyof HistogramOptions, unknown>;
  warnOfUnknownOptions(subject, options, ["bins", "range", "weights"]);
  const weights = options.weights === undefined ? undefined : numbersIn(frame, options.weights);
  if (!ys && !values) return histogramColumns(xs, weights, options);

  const { places, codes } = ys ? onGrid(subject, xs, ys, options) : onLine(subject, xs, options);
  return {
    ...places,
    ...(values ? profileOf(codes, values, weights) : { count: groupCounts(codes, weights) }),
  };
}

type Binning = { readonly bins: unknown; readonly range: unknown };

function onLine(subject: string, xs: Float64Array, { bins, range }: Binning) {
  const axis = axisFor(subject, xs, bins, range);
  const ofRow = new Int32Array(xs.length);
  for (let row = 0; row < xs.length; row++) ofRow[row] = axis.binOf(xs[row] as number);
  return { places: placesOn(axis), codes: { ofRow, size: axis.size } };
}

function onGrid(subject: string, xs: Float64Array, ys: Float64Array, { bins, range }: Binning) {
  const isPair = (value: unknown): value is unknown[] => Array.isArray(value) && value.length === 2;
  const [xBins, yBins] = isPair(bins) ? bins : [bins, bins];
  const [xRange, yRange] = isPair(range) && typeof range[0] !== "number" ? range : [range, range];
  const [x, y] = [axisFor(`${subject}, x`, xs, xBins, xRange), axisFor(`${subject}, y`, ys, yBins, yRange)];
  const size = x.size * y.size;
  checkBinCount(subject, size);
  const ofRow = new Int32Array(xs.length);
  for (let row = 0; row < xs.length; row++) ofRow[row] = cellOf(x, y, xs[row] as number, ys[row] as number);

  const spread = (name: string, axis: Axis, binOf: (cell: number) => number): Doubles => {
    const each = (column: Float64Array) =>
      new Float64Array(size).map((_, cell) => column[binOf(cell)] as number);
    const { low, high, centre } = placesOn(axis);
    return { [`${name}_low`]: each(low), [`${name}_high`]: each(high), [name]: each(centre) };
  };
  const places = {
    ...spread("x", x, (cell) => Math.floor(cell / y.size)),
    ...spread("y", y, (cell) => cell % y.size),
  };
  return { places, codes: { ofRow, size } };
}

function cellOf(xAxis: Axis, yAxis: Axis, x: number, y: number): number {
  const across = xAxis.binOf(x);
  const up = yAxis.binOf(y);
  return across < 0 || up < 0 ? -1 : across * yAxis.size + up;
}

function placesOn({ edges }: Axis) {
  const [low, high] = [edges.slice(0, -1), edges.slice(1)];
  return { low, high, centre: low.map((edge, bin) => (edge + (high[bin] as number)) / 2) };
}

function profileOf(codes: Codes, values: Float64Array, weights: Float64Array | undefined): Doubles {
  const { ofRow } = codes;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row]) || weights?.[row] === 0) ofRow[row] = -1;
  }
  const count = groupCounts(codes, weights);
  const mean = groupMeans(codes, values, weights);
  const deviations = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const bin = ofRow[row] as number;
    if (bin >= 0) deviations[row] = (values[row] as number) - (mean[bin] as number);
  }
  const squares = weights ? groupCounts(codes, products(weights, weights)) : count;
  // As many rows of equal weight would fix the mean as well.
  const effective = (bin: number) => (count[bin] as number) ** 2 / (squares[bin] as number);
  const std = groupMeans(codes, products(deviations, deviations), weights).map((variance, bin) =>
    effective(bin) > 1 ? Math.sqrt(variance / (1 - 1 / effective(bin))) : Number.NaN,
  );
  return { count, mean, std, error: std.map((spread, bin) => spread / Math.sqrt(effective(bin))) };
}

/**
 * Makes a histogram or a profile into a function of position, as a correction needs. The function gives
 * the bin's value in that column, or NaN where there is no bin. It takes `y` if the frame has two axes.
 *
 * @example
 * ```ts
 * const decays = frame({ x: [-5, 5], y: [0, 0], s2e: [9000, 11000] });
 * const response = lookup(decays.profile2d("x", "y", "s2e", { bins: [2, 1] }), "mean");
 * decays.derive({ corrected: ({ x, y, s2e }) => s2e / response(x, y) });
 * ```
 */
export function lookup<Binned extends AnyFrame & { readonly schema: { low: "f64" } | { x_low: "f64" } }>(
  binned: Binned,
  column: keyof Binned["schema"] & string,
): "x_low" extends keyof Binned["schema"] ? (x: number, y: number) => number : (x: number) => number;
export function lookup(binned: AnyFrame, column: string): (x: number, y: number) => number {
  refuseExtra(InputError, "lookup", arguments, 2);
  const isMap = "x_low" in checkFrame("lookup", binned).schema;
  const values = numbersIn(binned, column);
  const axisOf = (prefix: string) => {
    const lows = numbersIn(binned, `${prefix}low`);
    const edges = new Set([...lows, ...numbersIn(binned, `${prefix}high`)]);
    return { lows, axis: new Axis(Float64Array.from(edges).sort()) };
  };
  const x = axisOf(isMap ? "x_" : "");
  const y = isMap ? axisOf("y_") : { lows: [], axis: new Axis(Float64Array.of(0, 1)) };
  const byCell = new Map<number, number>();
  values.forEach((value, row) => {
    byCell.set(cellOf(x.axis, y.axis, x.lows[row] as number, y.lows[row] ?? 0), value);
  });
  return (across, up) => {
    if (typeof across !== "number" || (isMap && typeof up !== "number")) {
      const given = describe(isMap ? [across, up] : across);
      throw new InputError(`this lookup needs ${isMap ? "the numbers x and y" : "a number"}, not ${given}`);
    }
    return byCell.get(cellOf(x.axis, y.axis, across, isMap ? up : 0)) ?? Number.NaN;
  };
}
