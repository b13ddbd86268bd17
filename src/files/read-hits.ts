// Reads the hits of any file that has them.
import type { Addon } from "../addon/addon.js";
import type { Hits } from "../data/frames.js";
import { IN_LARGER_FRAMES } from "../data/hits-source.js";
import { hitsFromNative, hitsToNative } from "../data/native-hits.js";
import { isCsvPath } from "../detector/detector.js";
import { requirePath } from "../libraries/arguments.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import { type EventFile, READ_OPTIONS, type ReadOptions, Selection } from "./stored-batches.js";
import { StoredFile } from "./stored-file.js";

/** What a file of hits says of itself. */
export interface HitsInfo {
  /** The file. */
  readonly path: string;
  /** All of its events that have hits. */
  readonly events: number;
  /** How it stores them. */
  readonly layout: "CSV" | "2018" | "2020" | "2020 with a string map";
  /** `/MC/configuration`: the settings of the run of nexus that made it. Of a key that repeats, the last. */
  readonly settings: ReadonlyMap<string, string>;
}

/** A file for the addon to read. CSV is read here, whole. */
export async function inputAt(name: string): Promise<Addon.NativeInput> {
  if (!isCsvPath(name)) return { name };
  const { readHitsCsv } = await import("./hits-csv.js");
  return { name, hits: hitsToNative(await readHitsCsv(name)) };
}

/**
 * A frame of hits for each event of a file, in the order in which a run takes them. The file may be of nexus in any
 * layout, an output, or CSV. The result can be the `hits` of `simulate` and `run`.
 *
 * @example
 * for await (const hits of readHits("nexus.h5", { events: [10, 20] })) console.log(hits.event_id[0], hits.numRows);
 */
export function readHits(path: string, options?: ReadOptions): EventFile<Hits, HitsInfo> {
  requirePath("the path of readHits", path);
  warnOfUnknownOptions("readHits", options, READ_OPTIONS);
  const selection = new Selection(options ?? {});
  const reads = { allTruth: false };
  /** A run takes a frame's events in ascending id, so only those may share a frame. */
  async function* frames(joinsRising: boolean): AsyncGenerator<Hits> {
    for await (const [{ hits, events }] of selection.batches(await inputAt(path), reads)) {
      const hitsBetween = hitsFromNative(hits, path);
      let [start, end] = [0, 0];
      for (const [at, event] of events.entries()) {
        options?.signal?.throwIfAborted();
        end += event.hits;
        if (joinsRising && (events[at + 1]?.id ?? event.id) > event.id) continue;
        yield hitsBetween(start, end);
        start = end;
      }
    }
  }
  const file = {
    async info(): Promise<HitsInfo> {
      const { events } = await selection.describe(await inputAt(path), reads);
      if (isCsvPath(path)) return { path, events, layout: "CSV", settings: new Map() };
      const file = await StoredFile.open(path);
      const settings = new Map(await file.pairs("/MC/configuration", "param_key", "param_value"));
      const since2020 = file.rowCount("/MC/string_map") > 0 ? "2020 with a string map" : "2020";
      return { path, events, layout: file.node("/MC/extents") ? "2018" : since2020, settings };
    },
    [Symbol.asyncIterator]: () => frames(false),
  };
  // Not enumerable, so that a copy with another iterator does not bring it along.
  const larger = { [Symbol.asyncIterator]: () => frames(true) };
  return Object.defineProperty(file, IN_LARGER_FRAMES, { value: larger });
}
