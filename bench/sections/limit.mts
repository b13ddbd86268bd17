// The work that cannot be avoided, and how far from it we are. Everything here is on one thread.
import { join } from "node:path";
import { detsim } from "../built.mjs";
import { type Context, isMissing, THREADS } from "../context.mjs";
import { litPairs, measureClock, mostPairsPerCycle } from "../limit/cycles.mjs";
import { countNeeds, fewestDraws, secondsOfDraws } from "../limit/draws.mjs";
import { firstEvent, type LoopCase, type Plane } from "../loop/first-event.mjs";
import { vectorLevel } from "../machine.mjs";
import { duration, figure, type Presentation, rounded, table, times } from "../presentation.mjs";
import { runOurs } from "../runs/command.mjs";
import { SERIAL_ROWS, serialShareOf } from "../runs/serial-share.mjs";
import { combined, inTurns, race, ratio, type Spread, secondsOf, spreadOf, sum } from "../timing.mjs";
import type { Workload } from "../workloads.mjs";

interface Zlib {
  readonly rawBytes: number;
  readonly storedBytes: number;
  readonly zlibBytes: number;
  readonly level: number;
  readonly seconds: number;
}

/** Times are seconds per event. */
export interface RunLimit extends Pick<Workload, "id" | "name"> {
  readonly events: number;
  readonly tasks: Readonly<Record<string, Spread>>;
  readonly whole: Spread;
  readonly serialShare: Spread;
  readonly drawsPerEvent: number;
  readonly draws: Spread;
  readonly compression: Spread;
  /** Its sizes are those of the short run's whole file. */
  readonly zlib: Zlib | undefined;
}

export interface LoopLimit {
  readonly plane: Plane;
  readonly pairs: number;
  readonly hertz: Spread;
  readonly pairsPerCycle: Spread;
  readonly mostPairsPerCycle: number;
}

export interface LimitFigures {
  readonly vectorLevel: string;
  readonly runs: RunLimit[];
  readonly loops: LoopLimit[];
}

async function measureRun({ id, name, short, long: whole }: Workload, context: Context): Promise<RunLimit> {
  const { python, plan, scratch, say } = context;
  say(`limit, ${name}`);
  const path = join(scratch, "limit.h5");
  const long = { ...whole, events: 3 * short.events };
  // The long run repeats the short one's events, so it needs as much for each.
  await runOurs(short, path, THREADS);
  const needs = await countNeeds(short, path);
  const hasZlib = !isMissing(python) && short.route.at(-1)?.config.compression.startsWith("ZLIB");
  const zlib = hasZlib ? await python.call<Zlib>("outputs.recompress", { path }) : undefined;
  const round = async () => ({
    ...(await runOurs(long, path, 1)).summary,
    draws: await secondsOfDraws(needs),
  });
  const [rounds = []] = await inTurns([round], plan.rounds, plan.longestRepeated / 2);
  const perEvent = (seconds: (one: (typeof rounds)[number]) => number, events = long.events) =>
    spreadOf(rounds.map((one) => seconds(one) / events));
  const ofTask = (task: string) => perEvent(({ workSeconds }) => workSeconds?.[task] ?? 0);
  return {
    id,
    name,
    events: long.events,
    tasks: Object.fromEntries(Object.keys(rounds[0]?.workSeconds ?? {}).map((task) => [task, ofTask(task)])),
    whole: perEvent(({ seconds, setupSeconds }) => seconds - setupSeconds),
    serialShare: spreadOf(rounds.map(serialShareOf)),
    drawsPerEvent: fewestDraws(needs) / short.events,
    draws: perEvent(({ draws }) => draws, short.events),
    compression: ofTask("compress"),
    zlib: zlib && { ...zlib, seconds: zlib.seconds / short.events },
  };
}

async function measureCycles(loop: LoopCase, vectorLevel: string, { plan }: Context): Promise<LoopLimit> {
  const options = { ...loop.timing, threads: 1, vectorLevel };
  const exact = () => secondsOf(() => detsim.expectedWaveforms(loop.electrons, loop.ours, options));
  const [seconds = spreadOf([]), hertz = spreadOf([])] = await race(
    [exact, async () => measureClock()],
    plan,
  );
  const pairs = litPairs(loop);
  return {
    plane: loop.plane,
    pairs,
    hertz,
    pairsPerCycle: ratio(spreadOf(seconds.samples.map((one) => pairs / one)), hertz),
    mostPairsPerCycle: mostPairsPerCycle(loop, vectorLevel),
  };
}

export async function measureLimit(context: Context): Promise<LimitFigures> {
  const runs = await context.eachWorkload((workload) => measureRun(workload, context));
  const figures: LimitFigures = { vectorLevel: vectorLevel(), runs, loops: [] };
  context.say("limit: pairs per cycle");
  for (const loop of await firstEvent(context.tracks, context.plan.loopElectrons)) {
    figures.loops.push(await measureCycles(loop, figures.vectorLevel, context));
  }
  return figures;
}

const zlibTime = ({ zlib }: RunLimit) => zlib && spreadOf([zlib.seconds]);
const overDrawsAnd = ({ whole, draws }: RunLimit, compression: Spread | undefined) =>
  ratio(whole, compression && combined([draws, compression], sum));

const ROWS: readonly [string, (run: RunLimit) => string][] = [
  ["the whole run", ({ whole }) => duration(whole)],
  ["random draws", ({ drawsPerEvent }) => rounded(drawsPerEvent)],
  ["the draws alone", ({ draws }) => duration(draws)],
  ["our compression", ({ compression }) => duration(compression)],
  ["**the run over the draws and our compression**", (run) => times(overDrawsAnd(run, run.compression))],
  ["zlib alone, on the same chunks", (run) => duration(zlibTime(run))],
  ["the run over the draws and zlib", (run) => times(overDrawsAnd(run, zlibTime(run)))],
  [
    "our chunks' size over zlib's",
    ({ zlib }) =>
      zlib ? `${rounded(zlib.storedBytes / zlib.zlibBytes)}× at level ${zlib.level}` : figure(undefined),
  ],
  ...SERIAL_ROWS,
];

export function presentLimit({ runs, loops, vectorLevel }: LimitFigures): Presentation {
  const header = ["per event, on one thread", ...runs.map(({ id, events }) => `${id}, ${events} events`)];
  const taskRow = (task: string) => [
    task,
    ...runs.map(({ tasks }) => (tasks[task] ? duration(tasks[task]) : "")),
  ];
  return {
    blocks: [
      "### Draws and compression",
      table(
        header,
        ROWS.map(([label, cell]) => [label, ...runs.map(cell)]),
      ),
      "### Where the time goes",
      table(header, [...new Set(runs.flatMap(({ tasks }) => Object.keys(tasks)))].map(taskRow)),
      "### The exact loop",
      table(
        [
          "one thread",
          "lit pairs",
          "clock",
          "pairs per cycle",
          `ceiling with ${vectorLevel}`,
          "ceiling over ours",
        ],
        loops.map(({ plane, pairs, hertz, pairsPerCycle, mostPairsPerCycle: most }) => [
          plane,
          String(pairs),
          figure(hertz, " GHz", 1e-9),
          figure(pairsPerCycle),
          rounded(most),
          times(spreadOf(pairsPerCycle.samples.map((ours) => most / ours))),
        ]),
      ),
    ],
    charts: [],
    faults: [],
  };
}
