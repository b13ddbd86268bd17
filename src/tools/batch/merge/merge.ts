// Joins outputs, or a batch's shards, into one file.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { runJob } from "../../../addon/work.js";
import { expandPath } from "../../../cities/config/index.js";
import { TABLE_KEYS } from "../../../cities/detsim/fit.js";
import { absolutePath, checkOutput, writeSafely } from "../../../files/safe-output.js";
import { InputError, OutputError } from "../../../libraries/errors.js";
import { BatchFolder, isShardFile } from "../folder.js";
import { shardsCalled, upTo } from "../lists.js";
import { readManifest } from "../manifest.js";
import { checkEventIds, type GapOptions, inOrder, reportGap, requireSameSettings } from "./belonging.js";
import { type Part, readPart } from "./part.js";
import { mergedSettings } from "./settings.js";

export interface MergeOptions extends GapOptions {
  readonly signal?: AbortSignal | undefined;
}

export interface MergeSummary {
  readonly files: number;
  readonly events: number;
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
    const part = await readPart(folder.output(shard));
    if (part.batch?.id !== manifest.id || String(part.batch.shards) !== String(shard))
      throw new InputError(
        `${part.path} is not shard ${shard} of this batch; remove it, and run the batch again`,
      );
    parts.push(part);
  }
  return parts;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The part, and the files that it was made from, as far as they can still be found. */
function filesBehind({ path, ids, settings }: Part): string[] {
  const apparatus = ["detector_db", ...Object.values(TABLE_KEYS)].flatMap((key) => {
    try {
      return expandPath(settings.get(key) ?? "", key);
    } catch {
      return [];
    }
  });
  return [path, join(dirname(path), "manifest.json"), ...ids.keys(), ...apparatus];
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
  checkEventIds(parts, options);
  if ([...first.settings].some(([key, value]) => key.startsWith("sha256.") && value === "given")) {
    const message = "a program supplied a light table, so it is not known that all files used the same one";
    options.onWarning?.({ code: "unchecked-table", message });
  }

  const settings = mergedSettings(parts, output);
  const rows = [...settings].map(([variable, value]) => ({ variable, value }));
  const paths = parts.map(({ path }) => path);
  await writeSafely(output, [...new Set(parts.flatMap(filesBehind))], (path) =>
    runJob({ threads: 1, signal: options.signal }, (work) =>
      work.mergeOutputs(paths, { path, name: output }, settings.get("compression") ?? "", rows),
    ),
  );
  const total = (count: "events" | "buffers") => parts.reduce((sum, part) => sum + part[count], 0);
  return { files: parts.length, events: total("events"), buffers: total("buffers") };
}
