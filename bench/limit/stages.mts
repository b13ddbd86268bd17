// A run on one thread, with the time of each step.
import type { Config } from "../../src/index.js";
import { detsim } from "../built.mjs";
import { SEED } from "../context.mjs";

export const STAGES = ["read", "drift", "detect", "trigger", "compress", "write"] as const;
export type Stage = (typeof STAGES)[number];

/** Writes the run's output to `path`, and gives the seconds of each stage. */
export async function secondsByStage(config: Config, path: string): Promise<Record<Stage, number>> {
  const { workSeconds } = await detsim.run({ ...config, file_out: path }, { threads: 1, seed: SEED });
  return { read: 0, drift: 0, detect: 0, trigger: 0, compress: 0, write: 0, ...workSeconds };
}
