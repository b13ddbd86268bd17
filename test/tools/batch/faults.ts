// The three commands that write outputs, each with an earlier output to spare.
import { copyFileSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { checksum, contentsOf, type Production, partialsIn, production } from "./support.js";

export const COMMANDS = ["run", "merge", "batch"] as const;

/** Two inputs and a finished batch of them in `done`, whose shards show what a complete output is. */
export async function prepare(parent: string, events: number[]): Promise<Production> {
  const p = await production(parent, events, { seed: 1, threads: 1 });
  p.succeed("batch", "run.conf", "--out-dir", "done");
  p.succeed("merge", "done", "-o", "complete.h5");
  return p;
}

/**
 * Fills `folder` so that the command is about to write `output` beside, or over, `earlier`.
 * For `batch`, the first of two shards is done.
 */
export function stage(p: Production, command: (typeof COMMANDS)[number], folder: string) {
  mkdirSync(folder, { recursive: true });
  const output = join(folder, command === "batch" ? "shard-00001.h5" : "result.h5");
  const earlier = command === "batch" ? join(folder, "shard-00000.h5") : output;
  copyFileSync(p.at("done/shard-00000.h5"), earlier);
  if (command === "batch") copyFileSync(p.at("done/manifest.json"), join(folder, "manifest.json"));
  const args = {
    run: ["run", "run.conf", "-i", p.at("hits/*"), "-o", output],
    merge: ["merge", "done", "-o", output],
    batch: ["batch", "run.conf", "--out-dir", folder],
  }[command];
  const reference = p.at(command === "batch" ? "done/shard-00001.h5" : "complete.h5");
  const earlierIsWhole = () => checksum(earlier) === checksum(p.at("done/shard-00000.h5"));
  return {
    ...{ args, output, earlierIsWhole },
    completeBytes: statSync(reference).size,
    async expectComplete() {
      // The stored size stands for the buffers that are not read.
      expect(await contentsOf(output, 50)).toEqual(await contentsOf(reference, 50));
    },
    expectNothingLost() {
      expect(earlierIsWhole()).toBe(true);
      expect(partialsIn(folder)).toEqual([]);
      if (command === "batch")
        expect(p.states(folder)).toEqual(["done", expect.stringMatching(/waiting|failed/)]);
    },
  };
}
