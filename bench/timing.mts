// Repeats, taken in turns, and what is made of them.

export interface Spread {
  readonly median: number;
  readonly min: number;
  readonly max: number;
  /** One for each round, in order. */
  readonly samples: readonly number[];
}

export const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);

export function spreadOf(samples: readonly number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (place: number) => sorted[place] ?? Number.NaN;
  const last = sorted.length - 1;
  return { median: (at(last >> 1) + at((last + 1) >> 1)) / 2, min: at(0), max: at(last), samples };
}

export const scaled = (spread: Spread, factor: number) => spreadOf(spread.samples.map((one) => one * factor));

/** What was timed once stands for every round. */
export function combined(spreads: readonly Spread[], combine: (values: number[]) => number): Spread {
  const length = Math.max(...spreads.map(({ samples }) => samples.length));
  const inRound = (round: number) => spreads.map(({ samples, median }) => samples[round] ?? median);
  return spreadOf(Array.from({ length }, (_, round) => combine(inRound(round))));
}

/** Round by round, so that a slow spell of the machine falls on both sides. Nothing if either is absent. */
export function ratio(above: Spread, below: Spread): Spread;
export function ratio(above: Spread | undefined, below: Spread | undefined): Spread | undefined;
export function ratio(above: Spread | undefined, below: Spread | undefined) {
  return above && below && combined([above, below], ([one = Number.NaN, other = Number.NaN]) => one / other);
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** Runs every task once in each round, and gives each task's results. One that outlasts `longest` runs once. */
export async function inTurns<Result>(
  tasks: readonly (() => Promise<Result>)[],
  rounds: number,
  longest = Number.POSITIVE_INFINITY,
): Promise<Result[][]> {
  const results = tasks.map((): Result[] => []);
  const done = new Set<number>();
  for (let round = 0; round < rounds; round++) {
    for (const [index, task] of tasks.entries()) {
      if (done.has(index)) continue;
      const seconds = await secondsOf(async () => results[index]?.push(await task()));
      if (round === 0 && seconds > longest) done.add(index);
    }
  }
  return results;
}

/** Gives the seconds that one call took. */
export type Timer = () => Promise<number>;

export interface Effort {
  readonly rounds: number;
  /** A quick call is repeated for this long in each round, and the round takes the median. */
  readonly secondsPerTurn: number;
  /** A call that takes more seconds than this is timed in the first round only. */
  readonly longestRepeated: number;
}

export async function race(timers: readonly Timer[], effort: Effort): Promise<Spread[]> {
  const { rounds, secondsPerTurn, longestRepeated } = effort;
  const turn = (timer: Timer) => async () => {
    const end = performance.now() + 1000 * secondsPerTurn;
    const calls = [await timer()];
    while (performance.now() < end) calls.push(await timer());
    return spreadOf(calls).median;
  };
  return (await inTurns(timers.map(turn), rounds, longestRepeated)).map(spreadOf);
}
