// Summaries of a column. NaN in gives NaN out, and so does an empty column, except to `sum`.
import { InputError } from "../errors.js";

type Numbers = ArrayLike<number>;

export function sum(values: Numbers): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index] as number;
  return total;
}

export function mean(values: Numbers, weights?: Numbers): number {
  if (!weights) return sum(values) / values.length;
  if (weights.length !== values.length) {
    throw new InputError(`mean: ${values.length} values were given with ${weights.length} weights`);
  }
  let total = 0;
  for (let index = 0; index < values.length; index++) {
    total += (values[index] as number) * (weights[index] as number);
  }
  return total / sum(weights);
}

/** The sample standard deviation, with n − 1 degrees of freedom. */
export function std(values: Numbers): number {
  if (values.length < 2) return Number.NaN;
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += ((values[index] as number) - centre) ** 2;
  return Math.sqrt(squares / (values.length - 1));
}

export const min = (values: Numbers): number => extreme(values, Math.min);
export const max = (values: Numbers): number => extreme(values, Math.max);

function extreme(values: Numbers, pick: (a: number, b: number) => number): number {
  let best = values[0] ?? Number.NaN;
  for (let index = 1; index < values.length; index++) best = pick(best, values[index] as number);
  return best;
}

/** The value below which this fraction of the values lies, interpolated linearly. */
export function quantile(values: Numbers, fraction: number): number {
  if (!(fraction >= 0 && fraction <= 1)) {
    throw new InputError(`quantile: the fraction must be from 0 to 1, not ${fraction}`);
  }
  const sorted = Float64Array.from(values).sort();
  if (Number.isNaN(sorted.at(-1) ?? Number.NaN)) return Number.NaN;
  const place = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(place)] as number;
  const above = sorted[Math.ceil(place)] as number;
  return below === above ? below : below * (1 - (place % 1)) + above * (place % 1);
}

export const median = (values: Numbers): number => quantile(values, 0.5);
