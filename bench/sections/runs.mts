// Whole runs of every workload, HDF5 in to HDF5 out, beside IC.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { type Agreement, type Figures, likeRepeats } from "../agreement.mjs";
import { type Context, isMissing, SEED, THREADS } from "../context.mjs";
import { duration, megabytes, type Presentation, table, times } from "../presentation.mjs";
import { type RunSpreads, runIc, runOurs, spreadsOf } from "../runs/command.mjs";
import { chargeIn, figuresOfFile } from "../runs/output-figures.mjs";
import { inTurns, race, ratio, type Spread, scaled, type Timer } from "../timing.mjs";
import type { Task, Workload } from "../workloads.mjs";

/** Enough for their scatter to be known to about a fifth. */
const SEEDS = 12;
/** A run of ours that takes more seconds than this is made once. */
const LONGEST_REPEATED = 8;
const MOST_ROUNDING = 1e-5;

/** A side that is missing or that disagrees has no figures. */
export interface Side extends RunSpreads {
  readonly events: number;
  /** Seconds per event. */
  readonly read?: Spread | undefined;
}

export interface RunFigures extends Pick<Workload, "id" | "name"> {
  readonly ic: Side & Partial<Agreement> & { readonly missing?: string };
  /** On the events that IC took. */
  readonly alike: Side;
  readonly short: Side;
  readonly long: Side;
}

const lastCity = ({ route: [first, then] }: Task) => (then ?? first).city;

/** The time to read the first events of each file. The reader must find the charge that our own finds. */
async function readTimes(paths: (string | undefined)[], task: Task, { python, ic, plan }: Context) {
  const [city, { events }] = [lastCity(task), task];
  const [worker, call] =
    city === "hypathia" ? [ic, "outputs.read_pmaps"] : [python, "outputs.read_waveforms"];
  if (isMissing(worker)) return [];
  const [present, timers] = [paths.filter((path) => path !== undefined), [] as Timer[]];
  for (const path of present) {
    const due = chargeIn(await figuresOfFile(path, city, events));
    timers.push(async () => {
      const { seconds, charge } = await worker.call<{ seconds: number; charge: number }>(call, {
        path,
        events,
      });
      if (Math.abs(charge - due) <= (city === "hypathia" ? MOST_ROUNDING * due : 0)) return seconds / events;
      throw new Error(`${call} finds a charge of ${charge} in ${path}, not ${due}`);
    });
  }
  const times = await race(timers, plan);
  return paths.map((path) => (path === undefined ? undefined : times[present.indexOf(path)]));
}

/** Whether IC's output could be one more of ours. */
async function agreementOf(output: string, task: Task, { scratch }: Context): Promise<Agreement> {
  const repeats: Figures[] = [];
  const lane = async (first: number) => {
    const path = join(scratch, `repeat-${first}.h5`);
    for (let at = first; at < SEEDS; at += THREADS) {
      await runOurs(task, path, 1, SEED + at);
      repeats.push(await figuresOfFile(path, lastCity(task)));
    }
  };
  await Promise.all(Array.from({ length: THREADS }, (_, first) => lane(first)));
  return likeRepeats(await figuresOfFile(output, lastCity(task)), repeats);
}

async function measureWorkload(workload: Workload, context: Context): Promise<RunFigures> {
  const { plan, ic, scratch, say } = context;
  const { id, name, alike, forIc } = workload;
  const sizes = ["alike", "short", "long"] as const;
  const outputOf = (size: (typeof sizes)[number]) => join(scratch, `ours-${size}.h5`);
  const ours = sizes.map((size) => () => runOurs(workload[size], outputOf(size), THREADS));
  say(`runs, ${name}: timing`);
  const theirs = forIc && !isMissing(ic) ? await runIc(ic.interpreter, forIc, scratch) : undefined;
  const runs = await inTurns(ours, plan.rounds, LONGEST_REPEATED);

  say(`runs, ${name}: checking and reading the outputs`);
  const agreement = theirs && (await agreementOf(theirs.output, alike, context));
  // Only the time to find a PMap could grow with the file.
  const long = lastCity(alike) === "hypathia" ? outputOf("long") : undefined;
  const paths = [outputOf("alike"), long, theirs?.output];
  const [alikeRead, longRead, icRead] = await readTimes(paths, alike, context);
  for (const size of sizes) rmSync(outputOf(size));
  const side = (size: (typeof sizes)[number], read?: Spread): Side => ({
    events: workload[size].events,
    ...spreadsOf(runs[sizes.indexOf(size)] ?? []),
    read,
  });
  return {
    id,
    name,
    ic: {
      events: alike.events,
      ...(isMissing(ic) ? ic : (agreement ?? { missing: "it cannot read our modelled constants" })),
      ...(theirs && agreement?.agrees && { ...spreadsOf([theirs]), read: icRead }),
    },
    alike: side("alike", alikeRead),
    short: side("short"),
    long: side("long", longRead),
  };
}

export const measureRuns = (context: Context) =>
  context.eachWorkload((workload) => measureWorkload(workload, context));

const ROWS = [
  ["time per event, without start-up", "perEvent", duration],
  ["wall time over events", "wallPerEvent", duration],
  ["start-up", "startUp", duration],
  ["start to first event", "firstEvent", duration],
  ["peak memory", "peakBytes", megabytes],
  ["file size", "fileBytes", megabytes],
  ["time to read an event back", "read", duration],
] as const;

export function presentRuns(runs: RunFigures[]): Presentation {
  const sidesOf = ({ ic, alike, short, long }: RunFigures) =>
    [
      [`IC, ${ic.events} events`, ic],
      [`ours, the same ${alike.events}`, alike],
      [`ours, ${short.events}`, short],
      [`ours, ${long.events}`, long],
    ] as const;
  const verdict = ({ missing, agrees, detail }: RunFigures["ic"]) =>
    missing === undefined
      ? `IC's file ${agrees ? "agrees" : "disagrees"} with ${SEEDS} of ours (${detail}).`
      : `IC is missing (${missing}).`;
  return {
    blocks: runs.flatMap((run) => [
      `### ${run.name}`,
      table(
        ["", ...sidesOf(run).map(([label]) => label), "IC over ours, the same events"],
        ROWS.map(([label, key, format]) => [
          label,
          ...sidesOf(run).map(([, side]) => format(side[key])),
          times(ratio(run.ic[key], run.alike[key])),
        ]),
      ),
      verdict(run.ic),
    ]),
    charts:
      runs.length === 0
        ? []
        : [
            {
              title: "Whole runs, without start-up",
              unit: "ms per event",
              rows: runs.flatMap(({ id, ic, long }) =>
                [ic, long].map((side) => ({
                  label: `${id}, ${side === ic ? "IC" : "ours"}`,
                  ours: side !== ic,
                  value: side.perEvent && scaled(side.perEvent, 1000),
                  absence: ic.missing === undefined ? "disagrees" : "missing",
                })),
              ),
            },
          ],
    faults: runs.flatMap(({ name, ic }) => (ic.agrees === false ? [`${name}, IC: ${ic.detail}`] : [])),
  };
}
