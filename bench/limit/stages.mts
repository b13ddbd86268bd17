// A run on one thread, one step at a time, with a clock on each step.
import type { Config } from "../../src/index.js";
import { expandPath, Session } from "../built.mjs";
import { SEED } from "../context.mjs";

export const STAGES = ["read", "electrons", "light", "trigger", "compress", "write"] as const;
export type Stage = (typeof STAGES)[number];

/** Writes the run's output to `path`, and gives the seconds of each stage. */
export async function secondsByStage(config: Config, path: string): Promise<Record<Stage, number>> {
  const seconds = { read: 0, electrons: 0, light: 0, trigger: 0, compress: 0, write: 0 };
  const timed = async <Result,>(stage: Stage, step: () => Promise<Result>) => {
    const began = performance.now();
    const result = await step();
    seconds[stage] += (performance.now() - began) / 1000;
    return result;
  };
  const session = new Session(config, { threads: 1, seed: SEED });
  try {
    const { work } = session.workers;
    const prepared = await session.prepare();
    if (!prepared) throw session.problems.toError();
    const paths = config.files_in.map((file) => expandPath(file, "files_in"));
    const reader = await session.openFiles(paths, true);
    const options = { compression: config.compression, runNumber: config.run_number, settings: [] };
    const writer = session.hold(
      await work.createOutput({ path, name: path }, prepared.simulator, reader, options),
    );
    for (;;) {
      const batch = await timed("read", () => reader.next(work));
      if (batch === null) break;
      await timed("electrons", () =>
        prepared.simulator.apply(work, batch, ["SelectHits", "Ionize", "Drift"]),
      );
      await timed("light", () => prepared.simulator.apply(work, batch, ["Detect"]));
      await timed("trigger", () => prepared.simulator.apply(work, batch, ["Trigger"]));
      await timed("compress", () => writer.pack(work, batch));
      await timed("write", () => writer.write(work, batch));
    }
    await timed("write", () => writer.finish(work));
    return seconds;
  } finally {
    session.close();
  }
}
