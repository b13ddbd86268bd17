// The test of one quantity over pairs of events. If both outputs come from one model, each event's two values
// could as well be swapped, so their difference is symmetric about zero whatever the events are.
import { total } from "../inspect/numbers.js";
import type { ComparisonTest } from "./report.js";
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
  /** The weighted means of the events that count in full. */
  readonly usual: { readonly a: number; readonly b: number };
}

/** A spread that counting statistics predict is trusted as if it had been seen in at most this many more events. */
export const TRUST_IN_PREDICTION = 40;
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
 * Student's test of the differences, each divided by its spread. With a `trust` above 0 the spreads hold in size,
 * and not just in proportion, as if that many more events had shown it. That lets ten events show a few percent.
 */
export function testShift(
  pairs: readonly Pair[],
  kind: { trust: number; relative: boolean },
): Shift | undefined {
  const count = pairs.length;
  if (count < (kind.trust > 0 ? 1 : FEWEST_WITHOUT_PREDICTION)) return undefined;
  const meanOf = (value: (pair: Pair) => number) =>
    total(pairs.map((pair) => value(pair) / pair.spread)) / count;
  const differences = withoutExtremes(pairs.map(({ a, b, spread }) => (b - a) / spread));
  const mean = total(differences) / count;
  const squares = total(differences.map((difference) => (difference - mean) ** 2));
  const isTrusted = count === 1 || chiSquareTail(squares, count - 1) > IMPLAUSIBLE;
  const trust = isTrusted ? kind.trust : 0;
  const degrees = count - 1 + trust;
  const error = Math.sqrt((squares + trust) / degrees / count);
  const unit = meanOf(({ a }) => (kind.relative ? a : 1)) || meanOf(({ b }) => b) || 1;
  // Equal differences that are not zero have no scatter to be judged by, only their signs.
  const p = error > 0 ? studentTail(mean / error, degrees) : mean === 0 ? 1 : 2 ** (1 - count);
  const usual = pairs.filter(({ a, b, spread }, at) => differences[at] === (b - a) / spread);
  const usualMean = (side: "a" | "b") =>
    total(usual.map((pair) => pair[side] / pair.spread)) / total(usual.map(({ spread }) => 1 / spread));
  return {
    p,
    difference: mean / unit,
    error: error / Math.abs(unit),
    usual: { a: usualMean("a"), b: usualMean("b") },
  };
}

/**
 * The means to print beside a shift. A few freak events can pull the plain means far from what the test finds, and
 * the two would then contradict each other. In that case the means leave those events out.
 */
export function meansBeside(
  pairs: readonly (Pair & { readonly id: number })[],
  shift: Shift | undefined,
  { unit, relative }: { readonly unit: string; readonly relative: boolean },
): Pick<ComparisonTest, "means" | "plainMeans"> {
  if (pairs.length === 0) return {};
  const meanOf = (side: "a" | "b") => total(pairs.map((pair) => pair[side])) / pairs.length;
  const [a, b] = [meanOf("a"), meanOf("b")];
  if (!shift || (relative && a === 0)) return { means: { a, b, unit } };
  const { difference, error, usual } = shift;
  const departure = Math.abs((b - a) / (relative ? a : 1) - difference);
  if (departure <= 2 * error + 0.1 * Math.abs(difference)) return { means: { a, b, unit } };
  const size = (pair: Pair) => Math.abs(pair.b - pair.a);
  const furthest = pairs.reduce((worst, pair) => (size(pair) > size(worst) ? pair : worst));
  return {
    means: { ...usual, unit },
    plainMeans: { a, b, furthest: { id: furthest.id, a: furthest.a, b: furthest.b } },
  };
}
