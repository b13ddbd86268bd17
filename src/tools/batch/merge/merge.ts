// Joins outputs, or a batch's shards, into one file.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { runJob } from "../../../addon/work.js";
import { expandPath } from "../../../cities/config/index.js";
import { CITIES } from "../../../cities/route.js";
import { unlessFailing } from "../../../files/processes.js";
import { absolutePath, checkOutput, writeSafely } from "../../../files/safe-output.js";
import { InputError, OutputError } from "../../../libraries/errors.js";
import { BatchFolder, isShardFile } from "../folder.js";
import { shardsCalled, upTo } from "../lists.js";
import { readManifest } from "../manifest.js";
import { constantKeys } from "../pinned-route.js";
import { type GapOptions, inOrder, reportGap, requireSameSettings } from "./belonging.js";
import { checkEventIds } from "./event-ids.js";
import { citiesIn, entryTable, type Part, readPart } from "./part.js";
import { mergedSettings } from "./settings.js";

export interface MergeOptions extends GapOptions {
  readonly signal?: AbortSignal | undefined;
  /** Called before each shard of a batch is looked at. */
  readonly onFile?: ((done: number, total: number) => void) | undefined;
}

export interface MergeSummary {
  readonly files: number;
  /** How many events went in, or buffers if that is what the last city counts. */
  readonly entered: number;
  readonly counts: "events" | "buffers";
  readonly buffers: number;
}

async function partsOfBatch(folder: BatchFolder, options: MergeOptions): Promise<Part[]> {
  const manifest = await readManifest(folder);
  const shards = upTo(manifest.shards.length);
  const missing = new Set(shards.filter((shard) => !existsSync(folder.output(shard))));
  // Otherwise the gap is reported with those of other sources, which may fill it.
  if (missing.size === shards.length)
    reportGap(`${folder.path} lacks ${shardsCalled(shards)}`, "run the batch", options);
  const parts: Part[] = [];
  for (const shard of shards.filter((one) => !missing.has(one))) {
    options.signal?.throwIfAborted();
    options.onFile?.(parts.length, shards.length - missing.size);
    const part = await readPart(folder.output(shard));
    if (part.batch?.id !== manifest.id || String(part.batch.shards) !== String(shard))
      throw new InputError(
        `${part.path} is not shard ${shard} of this batch; remove it, and run the batch again`,
      );
    parts.push(part);
  }
  return parts;
}

const isFolder = (path: string) => unlessFailing(() => statSync(path).isDirectory());

/** The part, and the files of its constants, as far as they can still be found. */
function filesBehind(part: Part): string[] {
  const constants = citiesIn(part).flatMap(({ city, settings }) =>
    constantKeys(city).flatMap((key) => unlessFailing(() => expandPath(settings.get(key) ?? "", key)) ?? []),
  );
  return [part.path, join(dirname(part.path), "manifest.json"), ...constants];
}

/** Each source is an output or a batch's folder. */
export async function merge(
  sources: readonly string[],
  output: string,
  options: MergeOptions,
): Promise<MergeSummary> {
  checkOutput(output, sources);
  const target = absolutePath(output);
  if (isShardFile(basename(target)) && existsSync(new BatchFolder(dirname(target)).manifest))
    throw new OutputError(`${output}: this name is kept for a shard of the batch; choose another output`);

  let given: Part[] = [];
  for (const source of sources) {
    options.signal?.throwIfAborted();
    given = given.concat(
      isFolder(source) ? await partsOfBatch(new BatchFolder(source), options) : await readPart(source),
    );
  }
  const [reference] = given;
  if (!reference) throw new InputError("there are no outputs to merge");
  for (const part of given) requireSameSettings(reference, part);
  const [first = reference, ...others] = inOrder(given, options);
  const parts = [first, ...others] as const;
  const inputs = await checkEventIds(parts, options);
  if ([...first.first.settings].some(([key, value]) => key.startsWith("sha256.") && value === "given")) {
    const message = "a program supplied a light table, so it is not known that all files used the same one";
    options.onWarning?.({ code: "unchecked-table", message });
  }

  const settings = mergedSettings(parts, output).map(({ city, settings }) => ({
    city,
    rows: [...settings].map(([variable, value]) => ({ variable, value })),
  }));
  const paths = parts.map(({ path }) => path);
  await writeSafely(output, [...new Set([...inputs, ...parts.flatMap(filesBehind)])], (path) =>
    runJob({ signal: options.signal }, (work) =>
      work.mergeOutputs(
        paths,
        { path, name: output },
        first.last.settings.get("compression") ?? "",
        settings,
      ),
    ),
  );
  const rowsOf = (node: string) => parts.reduce((sum, { sizes }) => sum + (sizes.get(node) ?? 0), 0);
  const counts = CITIES[first.last.city].counts;
  return {
    files: parts.length,
    entered: rowsOf(entryTable(first.last)),
    counts,
    buffers: rowsOf("/Run/events"),
  };
}
