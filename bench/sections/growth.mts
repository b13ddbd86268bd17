// How the time of the electron loop grows with the electrons.
import { detsim } from "../built.mjs";
import { type Context, SEED, THREADS } from "../context.mjs";
import { firstEvent, type LoopCase, type Plane } from "../loop/first-event.mjs";
import { resampled } from "../loop/problem.mjs";
import { duration, type Presentation, table, times } from "../presentation.mjs";
import { race, ratio, type Spread, scaled, secondsOf, spreadOf } from "../timing.mjs";

export interface Series {
  readonly plane: Plane;
  readonly method: "exact" | "sampled";
  /** For each number of electrons. */
  readonly seconds: Spread[];
}

export interface GrowthFigures {
  readonly electrons: readonly number[];
  readonly series: Series[];
}

/** Resampling an event changes its light per electron by less than this. */
const LIGHT_LEEWAY = 0.05;

async function measureElectrons(loop: LoopCase, { plan, say }: Context): Promise<Series[]> {
  const { plane, ours, timing } = loop;
  say(`growth, ${plane}`);
  const each =
    (await detsim.expectedWaveforms(loop.electrons, ours, timing)).total() / loop.electrons.x.length;
  const sets = plan.growthElectrons.map((count) => resampled(loop.electrons, count));
  const series: Series[] = [];
  for (const method of ["exact", "sampled"] as const) {
    const call = method === "exact" ? detsim.expectedWaveforms : detsim.sampleWaveforms;
    const timer = (electrons: LoopCase["electrons"]) => async () => {
      let values: Iterable<number> = [];
      const seconds = await secondsOf(async () => {
        ({ values } = await call(electrons, ours, { ...timing, threads: THREADS, seed: SEED }));
      });
      let light = 0;
      for (const value of values) light += value;
      const due = each * electrons.x.length;
      if (Math.abs(light - due) <= LIGHT_LEEWAY * due + 6 * Math.sqrt(due)) return seconds;
      throw new Error(
        `${electrons.x.length} electrons gave the ${plane} ${light} photoelectrons, not ${due}`,
      );
    };
    const seconds = await race(sets.map(timer), { ...plan, secondsPerTurn: plan.secondsPerTurn / 2 });
    series.push({ plane, method, seconds });
  }
  return series;
}

export async function measureGrowth(context: Context): Promise<GrowthFigures> {
  const series: Series[] = [];
  for (const loop of await firstEvent(context.tracks))
    series.push(...(await measureElectrons(loop, context)));
  return { electrons: context.plan.growthElectrons, series };
}

/** The largest factor by which time grows from one number of electrons to the next, and where. */
export function steepestStep({ seconds }: Series): { factor: Spread; from: number } {
  const steps = seconds
    .slice(1)
    .map((after, from) => ({ factor: ratio(after, seconds[from] ?? after), from }));
  return steps.toSorted((a, b) => b.factor.median - a.factor.median)[0] ?? { factor: spreadOf([]), from: 0 };
}

export function presentGrowth({ electrons, series }: GrowthFigures): Presentation {
  return {
    blocks: [
      table(
        ["", ...electrons.map((count) => count.toExponential(0).replace("+", "")), "steepest step"],
        series.map((one) => [
          `${one.plane}, ${one.method}`,
          ...one.seconds.map(duration),
          times(steepestStep(one).factor),
        ]),
      ),
    ],
    charts: [
      {
        title: "Growth",
        unit: "ms",
        across: "electrons",
        x: electrons,
        lines: series.map(({ plane, method, seconds }) => ({
          label: `${plane}, ${method}`,
          values: seconds.map((one) => scaled(one, 1000)),
        })),
      },
    ],
    faults: [],
  };
}
