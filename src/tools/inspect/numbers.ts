/** The least and the most. */
export type Range = [low: number, high: number];

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] ?? 0;
  return sum;
}

export function increase(sums: Float64Array, at: number, amount: number): void {
  sums[at] = (sums[at] ?? 0) + amount;
}

/** The span of the finite values, if there are any. */
export function rangeOf(values: Iterable<number>): Range | undefined {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : undefined;
}

export const rounded = (value: number, digits = 5): number => Number(value.toPrecision(digits));

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** At most `most` of the items, evenly spaced from the first on. */
export function evenlySpaced<T>(items: readonly T[], most: number): T[] {
  const stride = Math.max(1, items.length / most);
  const chosen = new Set(
    Array.from({ length: Math.min(most, items.length) }, (_, at) => Math.floor(at * stride)),
  );
  return items.filter((_, at) => chosen.has(at));
}
