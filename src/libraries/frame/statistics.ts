// Summaries of a column. NaN in gives NaN out, and so does an empty column, except to `sum`.
import { isCallback, listOf, refuseExtra } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { asDoubles, fitValue } from "./column.js";
import { isFrame } from "./storage.js";

/** A column, an array or any other iterable of numbers. */
export type Numbers = ArrayLike<number> | Iterable<number>;

function doubles(subject: string, what: string, given: unknown): Float64Array {
  if (given instanceof Float64Array) return given;
  const list = isFrame(given) ? undefined : listOf(given);
  if (!list) {
    const found = isFrame(given) ? "a whole frame" : describe(given);
    throw new InputError(`${subject}: ${what} must be a column or a list of numbers, not ${found}`);
  }
  if (ArrayBuffer.isView(list) && typeof list[0] === "number") return asDoubles(list as ArrayLike<number>);
  const numbers = new Float64Array(list.length);
  for (let index = 0; index < list.length; index++) {
    const value = list[index];
    const number = typeof value === "boolean" ? Number(value) : fitValue("f64", value);
    if (number === undefined) {
      throw new InputError(`${subject}: ${what}[${index}] is ${describe(value)}, which a number cannot hold`);
    }
    numbers[index] = number as number;
  }
  return numbers;
}

/** The values and weights of a call, which are its first argument and that at `weightsAt`. */
function read(subject: string, given: IArguments, weightsAt = 1): [Float64Array, Float64Array | undefined] {
  const values = doubles(subject, "values", given[0]);
  if (isCallback(subject, given, weightsAt)) return [values, undefined];
  refuseExtra(InputError, subject, given, weightsAt + 1);
  if (given[weightsAt] === undefined || given[weightsAt] === null) return [values, undefined];
  const weights = doubles(subject, "weights", given[weightsAt]);
  if (weights.length === values.length) return [values, weights];
  throw new InputError(`${subject}: ${values.length} values were given with ${weights.length} weights`);
}

function total(values: Float64Array, weights?: Float64Array): number {
  let result = 0;
  for (let index = 0; index < values.length; index++) {
    result += (values[index] as number) * (weights ? (weights[index] as number) : 1);
  }
  return result;
}

const average = (values: Float64Array, weights?: Float64Array) =>
  total(values, weights) / (weights ? total(weights) : values.length);

/**
 * The sum of each value times its weight.
 *
 * @example
 * ```ts
 * sum([1, 2], [10, 100]); // 210
 * ```
 */
export function sum(values: Numbers, weights: Numbers | undefined): number;
/**
 * The sum, which is 0 for no values.
 *
 * @example
 * ```ts
 * sum([1, 2, 3]); // 6
 * ```
 */
export function sum(values: Numbers): number;
export function sum(): number {
  return total(...read("sum", arguments));
}

/**
 * The mean, Σwx / Σw. Without weights each w is 1.
 *
 * @example
 * ```ts
 * mean([100, 104], [3, 1]); // 101
 * ```
 */
export function mean(values: Numbers, weights?: Numbers): number;
export function mean(): number {
  return average(...read("mean", arguments));
}

/**
 * The weighted standard deviation, √(Σw(x − mean)² / (Σw − Σw² / Σw)). Only the ratios of the weights
 * matter, and equal weights give the sample standard deviation.
 *
 * @example
 * ```ts
 * std([1, 3, 99], [0.5, 0.5, 0]); // √2
 * ```
 */
export function std(values: Numbers, weights: Numbers | undefined): number;
/**
 * The sample standard deviation, with n − 1 degrees of freedom.
 *
 * @example
 * ```ts
 * std([1, 2, 3]); // 1
 * ```
 */
export function std(values: Numbers): number;
export function std(): number {
  const [values, weights] = read("std", arguments);
  if (weights) refuseNegative("std", weights);
  if ((weights?.filter((weight) => weight !== 0) ?? values).length < 2) return Number.NaN;
  const centre = average(values, weights);
  let squares = 0;
  for (let index = 0; index < values.length; index++) {
    squares += ((values[index] as number) - centre) ** 2 * (weights ? (weights[index] as number) : 1);
  }
  const freedom = weights ? total(weights) - total(weights, weights) / total(weights) : values.length - 1;
  return Math.sqrt(squares / freedom);
}

function refuseNegative(subject: string, weights: Float64Array): void {
  const index = weights.findIndex((weight) => weight < 0);
  if (index >= 0)
    throw new InputError(`${subject}: weights[${index}] is ${weights[index]}; it must be 0 or more`);
}

/**
 * The least value.
 *
 * @example
 * ```ts
 * min([3, 1, 2]); // 1
 * ```
 */
export function min(values: Numbers): number {
  const all = doubles("min", "values", values);
  refuseExtra(InputError, "min", arguments, 1);
  let least = all[0] ?? Number.NaN;
  for (let index = 1; index < all.length; index++) least = Math.min(least, all[index] as number);
  return least;
}

/**
 * The greatest value.
 *
 * @example
 * ```ts
 * max([3, 1, 2]); // 3
 * ```
 */
export function max(values: Numbers): number {
  const all = doubles("max", "values", values);
  refuseExtra(InputError, "max", arguments, 1);
  let most = all[0] ?? Number.NaN;
  for (let index = 1; index < all.length; index++) most = Math.max(most, all[index] as number);
  return most;
}

/**
 * The value below which this fraction of the values lies, interpolated linearly.
 *
 * With weights nothing is interpolated: it is the first value at which the running weight reaches that
 * fraction of the total, or halfway to the next value if it reaches it exactly.
 *
 * @param fraction From 0 to 1.
 * @example
 * ```ts
 * quantile([0, 10], 0.9); // 9
 * ```
 */
export function quantile(values: Numbers, fraction: number, weights: Numbers | undefined): number;
/** The value below which this fraction of the values lies, interpolated between neighbours. */
export function quantile(values: Numbers, fraction: number): number;
export function quantile(_: Numbers, fraction: number): number {
  const [values, weights] = read("quantile", arguments, 2);
  if (typeof fraction !== "number" || !(fraction >= 0 && fraction <= 1)) {
    throw new InputError(`quantile: the fraction must be from 0 to 1, not ${describe(fraction)}`);
  }
  return weights
    ? weightedQuantile(values, weights, fraction)
    : quantileOfSorted(values.toSorted(), fraction);
}

export function quantileOfSorted(sorted: Float64Array, fraction: number): number {
  if (Number.isNaN(sorted.at(-1) ?? Number.NaN)) return Number.NaN;
  const place = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(place)] as number;
  const above = sorted[Math.ceil(place)] as number;
  return below === above ? below : below * (1 - (place % 1)) + above * (place % 1);
}

function weightedQuantile(values: Float64Array, weights: Float64Array, fraction: number): number {
  refuseNegative("quantile", weights);
  const whole = total(weights);
  if (values.includes(Number.NaN) || !(whole > 0 && whole < Infinity)) return Number.NaN;
  const rows = Int32Array.from(values.keys())
    .filter((row) => weights[row] !== 0)
    .sort((a, b) => (values[a] as number) - (values[b] as number));
  const rounding = rows.length * Number.EPSILON * whole;
  let short = fraction * whole;
  for (const [place, row] of rows.entries()) {
    short -= weights[row] as number;
    if (short > rounding) continue;
    const next = short >= -rounding && fraction > 0 ? (rows[place + 1] ?? row) : row;
    return (values[row] as number) / 2 + (values[next] as number) / 2;
  }
  return values[rows.at(-1) as number] as number;
}

/**
 * The value that has half of the weight on each side.
 *
 * @example
 * ```ts
 * median([1, 2, 3], [5, 1, 1]); // 1
 * ```
 */
export function median(values: Numbers, weights: Numbers | undefined): number;
/**
 * The middle value, or the mean of the middle two.
 *
 * @example
 * ```ts
 * median([1, 2, 4, 99]); // 3
 * ```
 */
export function median(values: Numbers): number;
export function median(): number {
  const [values, weights] = read("median", arguments);
  return quantile(values, 0.5, weights);
}
