// The share of a run that only one thread at a time can do, and the speed-up that it allows.
import type { Summary } from "../../src/index.js";
import { figure, rounded } from "../presentation.mjs";
import { type Spread, sum } from "../timing.mjs";

const SERIAL_TASKS = ["read", "write"];

/** Of a run on one thread. Whatever is not known to be parallel counts as serial, such as closing the file. */
export function serialShareOf({ workSeconds = {}, seconds, setupSeconds }: Summary): number {
  const parallel = Object.entries(workSeconds).filter(([task]) => !SERIAL_TASKS.includes(task));
  return 1 - sum(parallel.map(([, time]) => time)) / (seconds - setupSeconds);
}

/** By Amdahl's law, where the other threads wait for the serial part, and in a pipeline, where they do not. */
export const allowedSpeedUp = (share: number, threads: number) => ({
  waiting: 1 / (share + (1 - share) / threads),
  overlapping: Math.min(threads, 1 / share),
});

type Row = [label: string, cell: (figures: { readonly serialShare: Spread }) => string];

export const SERIAL_ROWS: readonly Row[] = [
  ["serial share", ({ serialShare }) => figure(serialShare, "%", 100)],
  ...[16, 64].map(
    (threads): Row => [
      `the speed-up that it allows on ${threads} threads (computed)`,
      ({ serialShare }) => {
        const { waiting, overlapping } = allowedSpeedUp(serialShare.median, threads);
        return `${rounded(waiting)}× to ${rounded(overlapping)}×`;
      },
    ],
  ),
];
