// How time and memory grow with electrons, threads and events.
import { join } from "node:path";
import { detsim } from "../built.mjs";
import { type Context, SEED, THREADS } from "../context.mjs";
import { firstEvent, type LoopCase, type Plane } from "../loop/first-event.mjs";
import { resampled } from "../loop/problem.mjs";
import { duration, megabytes, type Presentation, table, threadsLabel, times } from "../presentation.mjs";
import { type RunSpreads, runOurs, spreadsOf } from "../runs/command.mjs";
import { inTurns, race, ratio, type Spread, scaled, secondsOf, spreadOf } from "../timing.mjs";
import { saveJob, type Workload, withCopiedHits } from "../workloads.mjs";

export interface Series {
  readonly plane: Plane;
  readonly method: "exact" | "sampled";
  readonly threads: number;
  /** For each number of electrons. */
  readonly seconds: Spread[];
}

interface ByThreads {
  readonly events: number;
  readonly one: RunSpreads;
  readonly two: RunSpreads;
  /** One of two separate runs at once, on one thread each: what the machine itself gives a second core. */
  readonly sideBySide: RunSpreads;
}

export interface RunGrowth {
  readonly detector: Workload["detector"];
  readonly name: string;
  readonly once: ByThreads;
  readonly tenfold: ByThreads;
}

export interface GrowthFigures {
  readonly electrons: readonly number[];
  readonly series: Series[];
  readonly runs: RunGrowth[];
}

/** Resampling an event changes its light per electron by less than this. */
const LIGHT_LEEWAY = 0.05;

async function measureElectrons(loop: LoopCase, { plan, say }: Context): Promise<Series[]> {
  const { plane, ours, timing } = loop;
  say(`growth: electrons, ${plane}`);
  const each =
    (await detsim.expectedWaveforms(loop.electrons, ours, timing)).total() / loop.electrons.x.length;
  const sets = plan.growthElectrons.map((count) => resampled(loop.electrons, count));
  const series: Series[] = [];
  for (const method of ["exact", "sampled"] as const) {
    const call = method === "exact" ? detsim.expectedWaveforms : detsim.sampleWaveforms;
    const timer = (electrons: LoopCase["electrons"], threads: number) => async () => {
      let values: Iterable<number> = [];
      const seconds = await secondsOf(async () => {
        ({ values } = await call(electrons, ours, { ...timing, threads, seed: SEED }));
      });
      let light = 0;
      for (const value of values) light += value;
      const due = each * electrons.x.length;
      if (Math.abs(light - due) <= LIGHT_LEEWAY * due + 6 * Math.sqrt(due)) return seconds;
      throw new Error(
        `${electrons.x.length} electrons gave the ${plane} ${light} photoelectrons, not ${due}`,
      );
    };
    const timers = [1, THREADS].flatMap((threads) => sets.map((electrons) => timer(electrons, threads)));
    const seconds = await race(timers, { ...plan, secondsPerTurn: plan.secondsPerTurn / 2 });
    series.push(
      { plane, method, threads: 1, seconds: seconds.slice(0, sets.length) },
      { plane, method, threads: THREADS, seconds: seconds.slice(sets.length) },
    );
  }
  return series;
}

async function measureEvents(workload: Workload, { plan, scratch, say }: Context): Promise<RunGrowth> {
  const { detector, name, config, events } = workload;
  say(`growth: threads and events, ${name}`);
  const byThreads = async (of: Workload["config"], count: number, repeats: number) => {
    const [job, twin] = [saveJob(of, scratch, "growth"), saveJob(of, scratch, "growth-twin")];
    const sideBySide = async () => (await Promise.all([runOurs(job, count, 1), runOurs(twin, count, 1)]))[0];
    return inTurns([() => runOurs(job, count, 1), () => runOurs(job, count, THREADS), sideBySide], repeats);
  };
  const longer = await withCopiedHits(config, join(scratch, `${detector}-tenfold-hits.h5`), 10, events);
  const [once = [], tenfold = []] = await inTurns(
    [() => byThreads(config, events, plan.runsPerTurn), () => byThreads(longer, 10 * events, 1)],
    plan.rounds,
  );
  const summed = (rounds: typeof once, count: number) => ({
    events: count,
    one: spreadsOf(rounds.map(([one = []]) => one)),
    two: spreadsOf(rounds.map(([, two = []]) => two)),
    sideBySide: spreadsOf(rounds.map(([, , beside = []]) => beside)),
  });
  return { detector, name, once: summed(once, events), tenfold: summed(tenfold, 10 * events) };
}

export async function measureGrowth(context: Context): Promise<GrowthFigures> {
  const [series, runs] = [[] as Series[], [] as RunGrowth[]];
  for (const loop of await firstEvent(context.workloads[0]))
    series.push(...(await measureElectrons(loop, context)));
  for (const workload of context.workloads) runs.push(await measureEvents(workload, context));
  return { electrons: context.plan.growthElectrons, series, runs };
}

/** The largest factor by which time grows from one number of electrons to the next, and where. */
export function steepestStep({ seconds }: Series): { factor: Spread; from: number } {
  const steps = seconds
    .slice(1)
    .map((after, from) => ({ factor: ratio(after, seconds[from] ?? after), from }));
  return steps.toSorted((a, b) => b.factor.median - a.factor.median)[0] ?? { factor: spreadOf([]), from: 0 };
}

export function presentGrowth({ electrons, series, runs }: GrowthFigures): Presentation {
  const label = ({ method, threads }: Series) => `${method}, ${threadsLabel(threads)}`;
  return {
    blocks: [
      "### Electrons",
      table(
        ["", ...electrons.map((count) => count.toExponential(0).replace("+", "")), "steepest step"],
        series.map((one) => [
          `${one.plane}, ${label(one)}`,
          ...one.seconds.map(duration),
          times(steepestStep(one).factor),
        ]),
      ),
      "### Threads and events",
      "Times are per event, without start-up.",
      table(
        [
          "",
          "events",
          "1 thread",
          "2 threads",
          "speed-up",
          "that of two separate runs",
          "speed-up in wall time",
          "peak memory, 2 threads",
        ],
        runs.flatMap(({ name, once, tenfold }) =>
          [once, tenfold].map(({ events, one, two, sideBySide }) => [
            name,
            String(events),
            duration(one.perEvent),
            duration(two.perEvent),
            times(ratio(one.perEvent, two.perEvent)),
            times(ratio(one.perEvent, sideBySide.perEvent && scaled(sideBySide.perEvent, 1 / 2))),
            times(ratio(one.wall, two.wall)),
            megabytes(two.peakBytes),
          ]),
        ),
      ),
    ],
    charts: [...new Set(series.map(({ plane }) => plane))].map((plane) => ({
      title: `Growth, ${plane}`,
      unit: "ms",
      across: "electrons",
      x: electrons,
      lines: series
        .filter((one) => one.plane === plane)
        .map((one) => ({ label: label(one), values: one.seconds.map((seconds) => scaled(seconds, 1000)) })),
    })),
    faults: [],
  };
}
