// Whole runs, HDF5 in to HDF5 out, beside IC.
import { type Agreement, type Figures, likeRepeats } from "../agreement.mjs";
import { type Context, isMissing, SEED, THREADS } from "../context.mjs";
import { duration, megabytes, type Presentation, table, times } from "../presentation.mjs";
import { type RunSpreads, runIc, runOurs, spreadsOf } from "../runs/command.mjs";
import { figuresOfFile, figuresOfSimulation } from "../runs/output-figures.mjs";
import { inTurns, race, ratio, type Spread, scaled } from "../timing.mjs";
import { type Job, saveJob, type Workload } from "../workloads.mjs";

/** Enough for their scatter to be known to about a sixth. */
const SEEDS = 20;

/** A side that is missing or that disagrees has no figures. */
export interface Side extends RunSpreads, Partial<Agreement> {
  readonly events: number;
  readonly missing?: string;
  readonly pytablesRead?: Spread | undefined;
}

export interface RunFigures {
  readonly detector: Workload["detector"];
  readonly name: string;
  readonly ic: Side;
  /** On the events that IC took. */
  readonly oursAlike: Side;
  readonly ours: Side;
}

/** PyTables must find the charge that our own reader finds. */
async function readTimes(outputs: { path: string; figures: Figures }[], { python, plan }: Context) {
  if (isMissing(python)) return [];
  const timer =
    ({ path, figures }: (typeof outputs)[number]) =>
    async () => {
      const { seconds, charge } = await python.call<{ seconds: number; charge: number }>("outputs.read", {
        path,
      });
      const due = (figures["pmt charge"] ?? 0) + (figures["sipm charge"] ?? 0);
      if (charge !== due) throw new Error(`PyTables reads a charge of ${charge} from ${path}, not ${due}`);
      return seconds;
    };
  return race(outputs.map(timer), plan);
}

async function measureWorkload(workload: Workload, context: Context): Promise<RunFigures> {
  const { plan, ic, scratch, say } = context;
  const { detector, name, config, icConfig, events } = workload;
  const shared = Math.min(events, plan.icEvents[detector]);
  const event_range = { start: 0, stop: shared };
  const wholeJob = saveJob(config, scratch, "ours");
  const alikeJob = saveJob({ ...config, event_range }, scratch, "ours-alike");
  const icJob = icConfig && saveJob({ ...icConfig, event_range }, scratch, "ic");

  const ours = (job: Job, count: number) => async () =>
    (await inTurns([() => runOurs(job, count, THREADS)], plan.runsPerTurn)).flat();
  const tasks = [ours(wholeJob, events), ours(alikeJob, shared)];
  if (icJob && !isMissing(ic)) tasks.push(async () => [await runIc(ic.interpreter, icJob, shared)]);
  say(`runs, ${name}: timing`);
  const [whole, alike, theirs] = (await inTurns(tasks, plan.rounds)).map(spreadsOf);

  say(`runs, ${name}: checking and reading the outputs`);
  const repeats: Figures[] = [];
  for (let seed = SEED + 1; seed <= SEED + SEEDS; seed++) {
    repeats.push(await figuresOfSimulation({ ...config, event_range }, seed));
  }
  const paths = [alikeJob.output, ...(theirs && icJob ? [icJob.output] : [])];
  const outputs = await Promise.all(
    paths.map(async (path) => ({ path, figures: await figuresOfFile(path) })),
  );
  const reads = await readTimes(outputs, context);
  const [ourCheck, theirCheck] = outputs.map(({ figures }) => likeRepeats(figures, repeats));
  const side = (count: number, check?: Agreement, spreads?: RunSpreads, pytablesRead?: Spread): Side => ({
    events: count,
    ...check,
    ...(check?.agrees && { ...spreads, pytablesRead }),
  });
  return {
    detector,
    name,
    ic: isMissing(ic) ? { events: shared, ...ic } : side(shared, theirCheck, theirs, reads[1]),
    oursAlike: side(shared, ourCheck, alike, reads[0]),
    ours: side(events, ourCheck, whole),
  };
}

export async function measureRuns(context: Context): Promise<RunFigures[]> {
  const figures = [];
  for (const workload of context.workloads) figures.push(await measureWorkload(workload, context));
  return figures;
}

const ROWS = [
  ["time per event, without start-up", "perEvent", duration],
  ["wall time over events", "wallPerEvent", duration],
  ["start-up", "startUp", duration],
  ["start to first event", "firstEvent", duration],
  ["peak memory", "peakBytes", megabytes],
  ["file size", "fileBytes", megabytes],
  ["PyTables' time to read it", "pytablesRead", duration],
] as const;

export function presentRuns(runs: RunFigures[]): Presentation {
  const sidesOf = ({ ic, oursAlike, ours }: RunFigures) =>
    [
      [`IC, ${ic.events} events`, ic],
      [`ours, the same ${oursAlike.events}`, oursAlike],
      [`ours, all ${ours.events}`, ours],
    ] as const;
  const verdict = ({ missing, agrees, detail }: Side) =>
    missing === undefined ? `${agrees ? "agrees" : "disagrees"} (${detail})` : `is missing (${missing})`;
  return {
    blocks: runs.flatMap((run) => [
      `### ${run.name}`,
      table(
        ["", ...sidesOf(run).map(([label]) => label), "IC over ours, the same events"],
        ROWS.map(([label, key, format]) => [
          label,
          ...sidesOf(run).map(([, side]) => (side.missing === undefined ? format(side[key]) : "missing")),
          times(ratio(run.ic[key], run.oursAlike[key])),
        ]),
      ),
      `Against ${SEEDS} simulations with other seeds, our file ${verdict(run.oursAlike)}, and IC's ${verdict(run.ic)}.`,
    ]),
    charts: runs.map((run) => ({
      title: `Whole run, ${run.name}`,
      unit: "ms per event",
      rows: sidesOf(run).flatMap(([label, side]) =>
        (["wallPerEvent", "perEvent"] as const).map((key) => ({
          label: `${label}, ${key === "perEvent" ? "without" : "with"} start-up`,
          ours: side !== run.ic,
          value: side[key] && scaled(side[key], 1000),
          absence: side.missing === undefined ? "disagrees" : "missing",
        })),
      ),
    })),
    faults: runs.flatMap((run) =>
      sidesOf(run).flatMap(([label, side]) =>
        side.agrees === false ? [`${run.name}, ${label}: ${side.detail}`] : [],
      ),
    ),
  };
}
