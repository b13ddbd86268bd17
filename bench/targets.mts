// The project's targets, each judged by the median of a figure from this one run of the suite.
import { THREADS } from "./context.mjs";
import { duration, megabytes, rounded, times } from "./presentation.mjs";
import { steepestStep } from "./sections/growth.mjs";
import type { Sections } from "./sections/index.mjs";
import { exactOn, IC, type LoopFigures, NUMBA, secondsIn } from "./sections/loop.mjs";
import type { RunFigures } from "./sections/runs.mjs";
import { THREADED } from "./sections/threads.mjs";
import { ratio, type Spread } from "./timing.mjs";
import { WORKLOAD_IDS, WORKLOADS, type WorkloadId, type WorkloadSpec } from "./workloads.mjs";

export interface Target {
  readonly work: string;
  readonly goal: string;
  readonly verdict: "met" | "missed" | "not measured";
  readonly value?: Spread | undefined;
  readonly shown: string;
  readonly note: string;
}

interface Goal {
  readonly text: string;
  readonly holds: (median: number) => boolean;
  readonly format: (value: Spread | undefined) => string;
}

const atLeast = (least: number): Goal => ({
  text: `at least ${least}×`,
  holds: (median) => median >= least,
  format: times,
});
const atMost = (most: number): Goal => ({
  text: `at most ${most}×`,
  holds: (median) => median <= most,
  format: times,
});
const under = (most: number): Goal => ({
  text: `under ${most / 1e6} MB`,
  holds: (bytes) => bytes < most,
  format: megabytes,
});
const PROMPT: Goal = { text: "under 0.4 s", holds: (seconds) => seconds < 0.4, format: duration };

function judge(work: string, goal: Goal, value: Spread | undefined, note = ""): Target {
  if (!value) return { work, goal: goal.text, verdict: "not measured", shown: "", note: "" };
  const verdict = goal.holds(value.median) ? "met" : "missed";
  return { work, goal: goal.text, verdict, value, shown: goal.format(value), note };
}

function speedNote({ ic, alike, long }: RunFigures): string {
  const onTheSame = (key: "perEvent" | "wall") => times(ratio(ic[key], alike[key]));
  return (
    `${duration(ic.perEvent)} on IC's ${ic.events} events, ${duration(long.perEvent)} on our ${long.events}. ` +
    `On those ${ic.events} alone: ${onTheSame("perEvent")}, and in plain wall time ${onTheSame("wall")}`
  );
}

function runTargets({ runs }: Sections, id: WorkloadId): Target[] {
  const { name, cities, speedUp, mostBytes }: WorkloadSpec = WORKLOADS[id];
  const run = runs?.find((one) => one.id === id);
  const { ic, alike, short, long } = run ?? {};
  const speed = ratio(ic?.perEvent, long?.perEvent);
  const overIc = (what: string, key: "fileBytes" | "read", most: number) =>
    judge(
      `${name}: ${what}, ours over IC's`,
      atMost(most),
      ratio(alike?.[key], ic?.[key]),
      `the same ${ic?.events} events`,
    );
  const isDetsim = cities.at(-1) === "detsim";
  return [
    ...(speedUp
      ? [judge(`${name}: IC's time per event over ours`, atLeast(speedUp), speed, run && speedNote(run))]
      : []),
    judge(`${name}: peak memory`, under(mostBytes), long?.peakBytes, `IC: ${megabytes(ic?.peakBytes)}`),
    judge(
      `${name}: memory at ten times the events`,
      atMost(1.1),
      ratio(long?.peakBytes, short?.peakBytes),
      `${long?.events} events over ${short?.events}`,
    ),
    overIc("file size", "fileBytes", 1.2),
    ...(isDetsim ? [overIc("PyTables' time to read", "read", 1.2)] : []),
    ...(cities.at(-1)?.includes("hypathia") ? [overIc("IC's time to read a PMap", "read", 1)] : []),
    ...(isDetsim
      ? [judge(`${name}: start to first event`, PROMPT, alike?.firstEvent, `IC: ${duration(ic?.firstEvent)}`)]
      : []),
  ];
}

function threadsTarget({ threads }: Sections, id: WorkloadId): Target {
  const { one, two, processes, events } = threads?.find((figures) => figures.id === id) ?? {};
  const note = `${events} events; two threads over one: ${times(ratio(one, two))}`;
  return judge(
    `${WORKLOADS[id].name}: two threads over two processes`,
    atLeast(0.93),
    ratio(processes, two),
    note,
  );
}

function loopTarget({ loop }: Sections, name: LoopFigures["plane"], rival: string, goal: Goal): Target {
  const plane = loop?.find((one) => one.plane === name);
  const over = (ours: string) => ratio(secondsIn(plane, rival), secondsIn(plane, ours));
  const note = `on one thread: ${times(over(exactOn(1)))}; made dense: ${times(over(`${exactOn(THREADS)}, made dense`))}`;
  return judge(`expectedWaveforms, ${name}: ${rival}'s time over ours`, goal, over(exactOn(THREADS)), note);
}

function electronsTarget({ growth }: Sections): Target {
  const [worst] = (growth?.series ?? [])
    .map((series) => ({ ...series, ...steepestStep(series) }))
    .sort((a, b) => b.factor.median - a.factor.median);
  const from = worst && rounded(growth?.electrons[worst.from] ?? Number.NaN);
  const note = `the steepest step: ${worst?.plane}, ${worst?.method}, from ${from} electrons`;
  return judge("ten times the electrons, time", atMost(11), worst?.factor, note);
}

export function judgeTargets(sections: Sections): Target[] {
  const { allBytes, earlyBytes, calls } = sections.calls ?? {};
  return [
    ...WORKLOAD_IDS.flatMap((id) => runTargets(sections, id)),
    ...THREADED.map((id) => threadsTarget(sections, id)),
    loopTarget(sections, "SiPMs", IC, atLeast(200)),
    loopTarget(sections, "PMTs", IC, atLeast(20)),
    loopTarget(sections, "PMTs", NUMBA, atLeast(2)),
    electronsTarget(sections),
    judge(
      "simulate: memory at ten times the calls",
      atMost(1.1),
      ratio(allBytes, earlyBytes),
      `${megabytes(allBytes)} within ${calls} calls`,
    ),
  ];
}
