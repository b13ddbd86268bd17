// The project's targets, each judged by the median of a figure from this one run of the suite.
import { THREADS } from "./context.mjs";
import type { PipelineFigures } from "./pipeline.mjs";
import { duration, megabytes, rounded, times } from "./presentation.mjs";
import type { FrameFigures } from "./sections/frames.mjs";
import { type GrowthFigures, type RunGrowth, steepestStep } from "./sections/growth.mjs";
import type { LimitFigures } from "./sections/limit.mjs";
import { exactOn, IC, type LoopFigures, secondsIn } from "./sections/loop.mjs";
import type { RunFigures } from "./sections/runs.mjs";
import { ratio, type Spread } from "./timing.mjs";

export interface Sections {
  loop?: LoopFigures[];
  runs?: RunFigures[];
  growth?: GrowthFigures;
  limit?: LimitFigures;
  pipeline?: PipelineFigures;
  frames?: FrameFigures;
}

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

const atLeast = (least: number, aim?: number): Goal => ({
  text: `at least ${least}×${aim ? ` (aim for ${aim}×)` : ""}`,
  holds: (median) => median >= least,
  format: times,
});
const atMost = (most: number): Goal => ({
  text: `at most ${most}×`,
  holds: (median) => median <= most,
  format: times,
});
const SMALL: Goal = { text: "under 250 MB", holds: (bytes) => bytes < 250e6, format: megabytes };
const PROMPT: Goal = { text: "under 0.4 s", holds: (seconds) => seconds < 0.4, format: duration };

function judge(work: string, goal: Goal, value: Spread | undefined, note = ""): Target {
  if (!value) return { work, goal: goal.text, verdict: "not measured", shown: "", note: "" };
  const verdict = goal.holds(value.median) ? "met" : "missed";
  return { work, goal: goal.text, verdict, value, shown: goal.format(value), note };
}

const DETECTORS = [
  { detector: "next100", label: "NEXT-100", speed: atLeast(500, 2000) },
  { detector: "new", label: "NEW at 1 ns", speed: atLeast(300, 1000) },
] as const;

function wholeRunNote(run: RunFigures | undefined): string {
  if (!run) return "";
  const alike = (key: "perEvent" | "wall") => times(ratio(run.ic[key], run.oursAlike[key]));
  return (
    `our ${run.ours.events} events against IC's first ${run.ic.events}. ` +
    `On those ${run.ic.events} alone: ${alike("perEvent")}, and in plain wall time ${alike("wall")}`
  );
}

function loopTarget({ loop }: Sections, name: LoopFigures["plane"], goal: Goal): Target {
  const plane = loop?.find((one) => one.plane === name);
  const over = (ours: string) => ratio(secondsIn(plane, IC), secondsIn(plane, ours));
  const note = `made dense: ${times(over(`${exactOn(THREADS)}, made dense`))}`;
  return judge(`expectedWaveforms, ${name}, IC's time over ours`, goal, over(exactOn(THREADS)), note);
}

function electronsTarget({ growth }: Sections): Target {
  const [worst] = (growth?.series ?? [])
    .filter(({ threads }) => threads === THREADS)
    .map((series) => ({ ...series, ...steepestStep(series) }))
    .sort((a, b) => b.factor.median - a.factor.median);
  const from = worst && rounded(growth?.electrons[worst.from] ?? Number.NaN);
  const note = `the steepest step: ${worst?.plane}, ${worst?.method}, from ${from} electrons`;
  return judge("ten times the electrons, time", atMost(11), worst?.factor, note);
}

export function judgeTargets(sections: Sections): Target[] {
  const each = DETECTORS.map((one) => ({
    ...one,
    run: sections.runs?.find(({ detector }) => detector === one.detector),
    grown: sections.growth?.runs.find(({ detector }) => detector === one.detector),
  }));
  const speedUp = (runs: RunGrowth["once"] | undefined, key: "perEvent" | "wall") =>
    ratio(runs?.one[key], runs?.two[key]);
  return [
    ...each.map(({ label, speed, run }) =>
      judge(
        `whole run, ${label}, IC's time per event over ours, without start-up`,
        speed,
        ratio(run?.ic.perEvent, run?.ours.perEvent),
        wholeRunNote(run),
      ),
    ),
    loopTarget(sections, "SiPMs", atLeast(75, 200)),
    loopTarget(sections, "PMTs", atLeast(20)),
    ...each.map(({ label, grown }) =>
      judge(
        `two threads over one, ${label}, without start-up`,
        atLeast(1.8),
        speedUp(grown?.once, "perEvent"),
        `in plain wall time ${times(speedUp(grown?.once, "wall"))}; ` +
          `at ten times the events ${times(speedUp(grown?.tenfold, "perEvent"))}`,
      ),
    ),
    ...each.flatMap(({ label, run, grown }) => [
      judge(
        `peak memory, ${label}`,
        SMALL,
        run?.ours.peakBytes ?? grown?.once.two.peakBytes,
        `IC: ${megabytes(run?.ic.peakBytes)}`,
      ),
      judge(
        `peak memory, ${label}, at ten times the events over that`,
        atMost(1.1),
        ratio(grown?.tenfold.two.peakBytes, grown?.once.two.peakBytes),
        megabytes(grown?.tenfold.two.peakBytes),
      ),
    ]),
    electronsTarget(sections),
    ...each.map(({ label, run }) =>
      judge(
        `start to first event, ${label}`,
        PROMPT,
        run?.ours.firstEvent,
        `IC: ${duration(run?.ic.firstEvent)}`,
      ),
    ),
    ...each.flatMap(({ label, run }) =>
      (
        [
          ["output size", "fileBytes"],
          ["PyTables' time to read", "pytablesRead"],
        ] as const
      ).map(([what, key]) =>
        judge(
          `${what}, ${label}, ours over IC's`,
          atMost(1.2),
          ratio(run?.oursAlike[key], run?.ic[key]),
          `the same ${run?.ic.events} events`,
        ),
      ),
    ),
  ];
}
