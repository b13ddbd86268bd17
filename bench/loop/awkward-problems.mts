// Small problems with the edges that a real event seldom reaches, on which tests check the rivals' loops.
import { detsim } from "../built.mjs";
import { QUICK } from "../context.mjs";
import { simulationOf } from "../simulations.mjs";
import { firstEvent, type LoopCase } from "./first-event.mjs";

const NONE = { missing: "not needed" };

/** Electrons in and beyond the active circle, before, in and after the window, at coarse and fine bins. */
export async function awkwardProblems(scratch: string): Promise<(LoopCase & { means: Float64Array })[]> {
  const across = (span: number, stride: number) =>
    new Float64Array(200).map((_, at) => span * (((at * stride) % 1) - 0.5));
  const electrons = {
    x: across(460, Math.SQRT2),
    y: across(460, Math.PI),
    t: across(16_000, Math.E),
    photons: new Int32Array(200).map((_, at) => 7 * at),
  };
  const problems = [];
  for (const loop of await firstEvent(
    await simulationOf("new", { plan: QUICK, scratch, data: undefined, python: NONE, ic: NONE }),
  )) {
    for (const binWidth of [1000, 130, 25]) {
      const timing = { ...loop.timing, binWidth, start: -3000, length: 8010 };
      const means = (await detsim.expectedWaveforms(electrons, loop.ours, timing)).toDense();
      problems.push({ ...loop, electrons, timing, means });
    }
  }
  return problems;
}
