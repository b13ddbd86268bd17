// What a second thread gives, beside what the machine gives a second process, and what more could give.
import { join } from "node:path";
import { type Context, THREADS } from "../context.mjs";
import { duration, type Presentation, table, times } from "../presentation.mjs";
import { runOurs } from "../runs/command.mjs";
import { SERIAL_ROWS, serialShareOf } from "../runs/serial-share.mjs";
import { inTurns, ratio, type Spread, spreadOf, sum } from "../timing.mjs";
import type { Workload, WorkloadId } from "../workloads.mjs";

export const THREADED: readonly WorkloadId[] = ["tracks", "krypton"];

/** Times are seconds per event, without start-up. */
export interface ThreadFigures extends Pick<Workload, "id" | "name"> {
  readonly events: number;
  readonly one: Spread;
  readonly two: Spread;
  /** Two separate runs at once, on one thread each, over the events of both. */
  readonly processes: Spread;
  readonly serialShare: Spread;
}

async function measureWorkload({ id, name, long }: Workload, context: Context): Promise<ThreadFigures> {
  context.say(`threads, ${name}`);
  const atOnce = (copies: number, threads: number) => () =>
    Promise.all(
      Array.from({ length: copies }, (_, copy) =>
        runOurs(long, join(context.scratch, `threads-${copy}.h5`), threads),
      ),
    );
  const tasks = [atOnce(1, 1), atOnce(1, THREADS), atOnce(THREADS, 1)];
  const [one = [], two = [], processes = []] = await inTurns(tasks, context.plan.rounds);
  const perEvent = (rounds: typeof one) =>
    spreadOf(rounds.map((runs) => 1 / sum(runs.map((run) => 1 / run.perEvent))));
  return {
    id,
    name,
    events: long.events,
    one: perEvent(one),
    two: perEvent(two),
    processes: perEvent(processes),
    serialShare: spreadOf(one.flat().map(({ summary }) => serialShareOf(summary))),
  };
}

export const measureThreads = (context: Context) =>
  context.eachWorkload(
    (workload) => measureWorkload(workload, context),
    (id) => THREADED.includes(id),
  );

export function presentThreads(figures: ThreadFigures[]): Presentation {
  const rows: [string, (one: ThreadFigures) => string][] = [
    ["1 thread", ({ one }) => duration(one)],
    ["2 threads", ({ two }) => duration(two)],
    ["2 processes of 1 thread", ({ processes }) => duration(processes)],
    ["speed-up of 2 threads", ({ one, two }) => times(ratio(one, two))],
    ["speed-up of 2 processes", ({ one, processes }) => times(ratio(one, processes))],
    ["**2 threads over 2 processes**", ({ two, processes }) => times(ratio(processes, two))],
    ...SERIAL_ROWS,
  ];
  const header = [
    "per event, without start-up",
    ...figures.map(({ name, events }) => `${name}, ${events} events`),
  ];
  return {
    blocks: [
      table(
        header,
        rows.map(([label, cell]) => [label, ...figures.map(cell)]),
      ),
    ],
    charts: [],
    faults: [],
  };
}
