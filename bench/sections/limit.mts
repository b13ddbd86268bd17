// The work that cannot be avoided, and how far from it we are. Everything here is on one thread.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { detsim } from "../built.mjs";
import { type Context, isMissing } from "../context.mjs";
import { litPairs, measureClock, mostPairsPerCycle } from "../limit/cycles.mjs";
import { countNeeds, type Needs, secondsOfDraws } from "../limit/draws.mjs";
import { STAGES, type Stage, secondsByStage } from "../limit/stages.mjs";
import { firstEvent, type LoopCase, type Plane } from "../loop/first-event.mjs";
import { duration, figure, type Presentation, rounded, table, times } from "../presentation.mjs";
import { inTurns, race, ratio, type Spread, scaled, secondsOf, spreadOf, sum } from "../timing.mjs";
import type { Workload } from "../workloads.mjs";

interface Chunks {
  readonly chunks: number;
  readonly rawBytes: number;
  readonly storedBytes: number;
  readonly zlibBytes: number;
  readonly level: number;
}

/** Times are seconds per event. */
export interface RunLimit {
  readonly name: string;
  readonly events: number;
  readonly needs: Needs;
  readonly stages: Record<Stage, Spread>;
  readonly draws: Spread;
  readonly zlib?: Chunks & { readonly seconds: Spread };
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

async function measureRun({ name, config, events }: Workload, context: Context): Promise<RunLimit> {
  const { python, plan, scratch, say } = context;
  say(`limit: ${name}`);
  const [needs, path] = [await countNeeds(config), join(scratch, "limit.h5")];
  const hasZlib = !isMissing(python) && config.compression.startsWith("ZLIB");
  const round = async () => {
    rmSync(path, { force: true });
    return {
      stages: await secondsByStage(config, path),
      draws: await secondsOfDraws(needs),
      zlib: hasZlib
        ? await python.call<Chunks & { seconds: number }>("outputs.recompress", { path })
        : undefined,
    };
  };
  const [rounds = []] = await inTurns([round], plan.rounds);
  const perEvent = (seconds: (one: (typeof rounds)[number]) => number) =>
    scaled(spreadOf(rounds.map(seconds)), 1 / events);
  const chunks = rounds[0]?.zlib;
  const stages = STAGES.map((stage) => [stage, perEvent((one) => one.stages[stage])]);
  return {
    name,
    events,
    needs,
    stages: Object.fromEntries(stages),
    draws: perEvent(({ draws }) => draws),
    ...(chunks && { zlib: { ...chunks, seconds: perEvent(({ zlib }) => zlib?.seconds ?? Number.NaN) } }),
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

export async function measureLimit(context: Context, vectorLevel: string): Promise<LimitFigures> {
  const figures: LimitFigures = { vectorLevel, runs: [], loops: [] };
  for (const workload of context.workloads) figures.runs.push(await measureRun(workload, context));
  context.say("limit: pairs per cycle");
  for (const loop of await firstEvent(context.workloads[0], context.plan.loopElectrons)) {
    figures.loops.push(await measureCycles(loop, vectorLevel, context));
  }
  return figures;
}

const together = (...parts: Spread[]) =>
  spreadOf((parts[0]?.samples ?? []).map((_, round) => sum(parts.map(({ samples }) => samples[round] ?? 0))));
const wholeOf = ({ stages }: RunLimit) => together(...Object.values(stages));

const ROWS: [string, (run: RunLimit) => string][] = [
  ["electrons", ({ needs, events }) => rounded(needs.electrons / events)],
  [
    "photoelectrons",
    ({ needs: { pmt, sipm }, events }) => rounded((pmt.photoelectrons + sipm.photoelectrons) / events),
  ],
  ...STAGES.map((stage): (typeof ROWS)[number] => [
    `our stage: ${stage}`,
    (run) => duration(run.stages[stage]),
  ]),
  ["all our stages", (run) => duration(wholeOf(run))],
  ["the draws alone", ({ draws }) => duration(draws)],
  ["zlib alone, on the same chunks", ({ zlib }) => duration(zlib?.seconds)],
  [
    "electrons and light, over the draws",
    ({ stages, draws }) => times(ratio(together(stages.drift, stages.detect), draws)),
  ],
  ["our compression, over zlib's time", ({ stages, zlib }) => times(ratio(stages.compress, zlib?.seconds))],
  [
    "**all our stages, over the draws and our compression**",
    (run) => times(ratio(wholeOf(run), together(run.draws, run.stages.compress))),
  ],
  [
    "all our stages, over the draws and zlib",
    (run) => times(ratio(wholeOf(run), run.zlib && together(run.draws, run.zlib.seconds))),
  ],
  [
    "the chunks' size: raw, as we store them, by zlib",
    ({ zlib, events }) =>
      zlib
        ? [zlib.rawBytes, zlib.storedBytes, zlib.zlibBytes]
            .map((bytes) => `${rounded(bytes / events / 1000)} kB`)
            .join(", ")
        : figure(undefined),
  ],
  [
    "our size over zlib's",
    ({ zlib }) =>
      zlib ? `${rounded(zlib.storedBytes / zlib.zlibBytes)}× at level ${zlib.level}` : figure(undefined),
  ],
];

export function presentLimit({ runs, loops, vectorLevel }: LimitFigures): Presentation {
  return {
    blocks: [
      "### Draws and compression",
      table(
        ["per event, on one thread", ...runs.map(({ name }) => name)],
        ROWS.map(([label, cell]) => [label, ...runs.map(cell)]),
      ),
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
    charts: runs.map((run) => ({
      title: `The limit, ${run.name}`,
      unit: "ms per event, one thread",
      rows: [
        { label: "all our stages", ours: true, value: wholeOf(run) },
        ...STAGES.map((stage) => ({ label: stage, ours: true, value: run.stages[stage] })),
        { label: "the draws alone", ours: false, value: run.draws },
        { label: "zlib alone", ours: false, value: run.zlib?.seconds },
      ].map((row) => ({ ...row, value: row.value && scaled(row.value, 1000), absence: "not measured" })),
    })),
    faults: [],
  };
}
