// The test of one quantity over pairs of events. If both outputs come from one model, each event's two values
// could as well be swapped, so their difference is symmetric about zero whatever the events are.
import { total } from "../inspect/numbers.js";
import { chiSquareTail, studentTail } from "./tails.js";

export interface Pair {
  readonly a: number;
  readonly b: number;
  /** The spread of b − a, which must not change if a and b are swapped. */
  readonly spread: number;
}

export interface Shift {
  readonly p: number;
  /** B − A: a fraction of A if relative, or else in the quantity's unit. */
  readonly difference: number;
  readonly error: number;
}

/** A spread that counting statistics predict is trusted as if it had been seen in this many more events. */
const TRUST_IN_PREDICTION = 40;
/** It is dropped if the events would scatter as much as they do less often than this. */
const IMPLAUSIBLE = 1e-3;
const FEWEST_WITHOUT_PREDICTION = 3;
/** In units of the median size: four standard deviations of a normal distribution. */
const LARGEST_DIFFERENCE = 6;

/**
 * One freak event, such as one whose S2 left the buffer in just one run, would drown a shift in all others.
 * The limit depends on sizes alone, so the differences stay symmetric.
 */
function withoutExtremes(differences: readonly number[]): number[] {
  const sizes = Float64Array.from(differences, Math.abs).filter(Boolean).sort();
  const limit = LARGEST_DIFFERENCE * (sizes[sizes.length >> 1] ?? 0);
  return differences.map((difference) => Math.max(-limit, Math.min(limit, difference)));
}

/**
 * Student's test of the differences, each divided by its spread. Spreads that are `predicted` hold in size,
 * and not just in proportion, which is what lets ten events show a few percent.
 */
export function testShift(
  pairs: readonly Pair[],
  kind: { predicted: boolean; relative: boolean },
): Shift | undefined {
  const count = pairs.length;
  if (count < (kind.predicted ? 1 : FEWEST_WITHOUT_PREDICTION)) return undefined;
  const meanOf = (value: (pair: Pair) => number) =>
    total(pairs.map((pair) => value(pair) / pair.spread)) / count;
  const differences = withoutExtremes(pairs.map(({ a, b, spread }) => (b - a) / spread));
  const mean = total(differences) / count;
  const squares = total(differences.map((difference) => (difference - mean) ** 2));
  const isTrusted = kind.predicted && (count === 1 || chiSquareTail(squares, count - 1) > IMPLAUSIBLE);
  const trust = isTrusted ? TRUST_IN_PREDICTION : 0;
  const degrees = count - 1 + trust;
  const error = Math.sqrt((squares + trust) / degrees / count);
  const unit = meanOf(({ a }) => (kind.relative ? a : 1)) || meanOf(({ b }) => b) || 1;
  // Equal differences that are not zero have no scatter to be judged by, only their signs.
  const p = error > 0 ? studentTail(mean / error, degrees) : mean === 0 ? 1 : 2 ** (1 - count);
  return { p, difference: mean / unit, error: error / unit };
}
