// Whether results agree, which is asked before any time is reported.
import { sum } from "./timing.mjs";

export interface Agreement {
  readonly agrees: boolean;
  readonly detail: string;
}

/** Of the largest value. Far above rounding in any order of sums, far below one electron in the wrong bin. */
const ROUNDING = 1e-10;
const MOST_SIGMAS = 6;
/** A bin is pooled with the next until this many counts are due. */
const FEWEST_DUE = 50;

export function sameMeans(found: Float64Array, expected: Float64Array): Agreement {
  if (found.length !== expected.length) {
    return { agrees: false, detail: `${found.length} values, not ${expected.length}` };
  }
  let [largest, furthest] = [0, 0];
  expected.forEach((value, at) => {
    largest = Math.max(largest, value);
    furthest = Math.max(furthest, Math.abs((found[at] ?? Number.NaN) - value));
  });
  // No light at all gives NaN here, and so no agreement: it would show nothing.
  const difference = furthest / largest;
  return { agrees: difference <= ROUNDING, detail: `off by ${difference.toExponential(0)} of the peak` };
}

/** Pearson's χ² of counts against their means, and their total against its own. */
export function poissonAbout(counts: ArrayLike<number>, means: ArrayLike<number>): Agreement {
  let [chiSquare, pools, seen, due, allSeen, allDue] = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < means.length; at++) {
    const [count, mean] = [counts[at] ?? Number.NaN, means[at] ?? 0];
    [seen, due, allSeen, allDue] = [seen + count, due + mean, allSeen + count, allDue + mean];
    if (due < FEWEST_DUE) continue;
    [chiSquare, pools, seen, due] = [chiSquare + (seen - due) ** 2 / due, pools + 1, 0, 0];
  }
  const shape = (chiSquare - pools) / Math.sqrt(2 * pools);
  const total = (allSeen - allDue) / Math.sqrt(allDue);
  return {
    agrees: Math.abs(shape) <= MOST_SIGMAS && Math.abs(total) <= MOST_SIGMAS,
    detail: `χ² ${chiSquare.toFixed(0)} for ${pools} pools; total off by ${total.toFixed(1)} σ`,
  };
}

export type Figures = Readonly<Record<string, number>>;

/** Room for what the model leaves open or does differently: ties between table rows, light at the gate. */
const LEEWAY = 0.002;

/** Whether a run's figures could be one more of the `repeats`, which differ only in their seeds. */
export function likeRepeats(found: Figures, repeats: readonly Figures[]): Agreement {
  const judged = Object.keys(repeats[0] ?? {}).map((name) => {
    const values = repeats.map((figures) => figures[name] ?? Number.NaN);
    const mean = sum(values) / values.length;
    const sigma = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1));
    const off = (found[name] ?? Number.NaN) - mean;
    const allowed = MOST_SIGMAS * sigma + LEEWAY * Math.abs(mean);
    const used = off === 0 ? 0 : Math.abs(off) / allowed;
    const percent = (value: number) => `${((100 * value) / mean).toFixed(2)}%`;
    return {
      used: Number.isNaN(used) ? Number.POSITIVE_INFINITY : used,
      detail: `furthest: ${name}, off by ${percent(off)} with ${percent(allowed)} allowed`,
    };
  });
  const [worst] = judged.toSorted((a, b) => b.used - a.used);
  return { agrees: worst !== undefined && worst.used <= 1, detail: worst?.detail ?? "nothing to compare" };
}
