// Opens the hits, wherever they come from, and gives them in batches.
import type { Addon } from "../../addon/addon.js";
import type { Workers } from "../../addon/work.js";
import { type HitsSource, hitFrames } from "../../data/hits-source.js";
import { hitsToNative } from "../../data/native-hits.js";
import { isCsvPath } from "../../detector/detector.js";
import type { Config } from "../config/index.js";

export type { HitsSource };

async function inputAt(path: string): Promise<Addon.NativeInput> {
  if (!isCsvPath(path)) return { name: path };
  const { readHitsCsv } = await import("../../files/hits-csv.js");
  return { name: path, hits: hitsToNative(await readHitsCsv(path)) };
}

export async function inputsAt(paths: readonly string[]): Promise<Addon.NativeInput[]> {
  const inputs: Addon.NativeInput[] = [];
  for (const path of paths) inputs.push(await inputAt(path));
  return inputs;
}

/** A reader for each frame, with the range counted across all of them. */
export async function* openFrames(
  workers: Workers,
  source: HitsSource,
  { event_range: range, physics_params: { wi } }: Config,
): AsyncGenerator<Addon.NativeReader> {
  let [seen, frames] = [0, 0];
  for await (const hits of hitFrames(source, "hits")) {
    const input = { name: `the given hits (frame ${frames++})`, hits: hitsToNative(hits) };
    const [start, stop] = [
      Math.max(0, range.start - seen),
      range.stop === undefined ? undefined : range.stop - seen,
    ];
    const reader = await workers.run((work) =>
      work.openInputs([input], { start, stop, wi, allTruth: false }),
    );
    seen += reader.survey.eventsPerInput[0] ?? 0;
    yield reader;
    if (range.stop !== undefined && seen >= range.stop) return;
  }
}
