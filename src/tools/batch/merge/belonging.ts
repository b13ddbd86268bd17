// Whether outputs belong together, and in which order.
import { realPath } from "../../../cities/config/paths.js";
import { TABLE_KEYS } from "../../../cities/detsim/fit.js";
import { InputError } from "../../../libraries/errors.js";
import type { WarningOptions } from "../../../libraries/warnings.js";
import { bulleted, shardsCalled, upTo } from "../lists.js";
import type { Part } from "./part.js";

/** These change no count. The detector and the tables are compared by checksum, wherever they lay. */
const FREE_SETTINGS = new Set<string>([
  ...[
    "files_in",
    "file_out",
    "event_range",
    "print_mod",
    "threads",
    "detector_db",
    "merged_files",
    "version",
  ],
  ...Object.values(TABLE_KEYS),
]);

export function requireSameSettings(first: Part, other: Part): void {
  const differences = [...new Set([...first.settings.keys(), ...other.settings.keys()])]
    .filter((key) => !FREE_SETTINGS.has(key) && !key.startsWith("batch."))
    .map((key) => [key, first.settings.get(key) ?? "unset", other.settings.get(key) ?? "unset"])
    .filter(([, one, another]) => one !== another)
    .map(([key, one, another]) => `${key} is ${one} in the first and ${another} in the second`);
  if (differences.length > 0)
    throw new InputError(bulleted(`${first.path} and ${other.path} are not of one production:`, differences));
}

export interface GapOptions extends WarningOptions {
  /** Turns a gap from an error into a warning. */
  readonly partial?: boolean | undefined;
}

export function reportGap(gap: string, remedy: string, { partial, onWarning }: GapOptions): void {
  if (!partial) throw new InputError(`${gap}; ${remedy}, or give --partial to merge what there is`);
  onWarning?.({ code: "partial-merge", message: gap });
}

function inShardOrder(parts: readonly Part[], options: GapOptions): Part[] {
  const sorted = parts.toSorted((one, other) => (one.batch?.shards[0] ?? 0) - (other.batch?.shards[0] ?? 0));
  const holders = new Map<number, Part>();
  let [highest, interleaved]: [number, Part?] = [-1];
  for (const part of sorted) {
    for (const shard of part.batch?.shards ?? []) {
      const holder = holders.get(shard);
      if (holder)
        throw new InputError(`${holder.path} and ${part.path} both hold shard ${shard}; leave one out`);
      holders.set(shard, part);
      if (shard < highest) interleaved ??= part;
      highest = Math.max(highest, shard);
    }
  }
  if (interleaved) {
    throw new InputError(
      `${interleaved.path} belongs in a gap of ${holders.get(highest)?.path}; merge the shards themselves`,
    );
  }
  const missing = upTo(sorted[0]?.batch?.total ?? 0).filter((shard) => !holders.has(shard));
  if (missing.length > 0)
    reportGap(`the batch of ${sorted[0]?.path} lacks ${shardsCalled(missing)}`, "complete it", options);
  return sorted;
}

function inRangeOrder(parts: readonly Part[], options: GapOptions): Part[] {
  const sorted = parts.toSorted((one, other) => (one.range?.start ?? 0) - (other.range?.start ?? 0));
  sorted.forEach((part, at) => {
    const before = sorted[at - 1];
    if (!before?.range || !part.range) return;
    const [end, { start }] = [before.range.start + before.events, part.range];
    if (end < start && part.events > 0) {
      const gap = `the events at positions ${end} to ${start - 1}, between ${before.path} and ${part.path}, are missing`;
      reportGap(gap, "add them", options);
    }
  });
  return sorted;
}

/** The shards of a batch go by number, ranges of the same inputs by position, and all else as it was given. */
export function inOrder(parts: readonly Part[], options: GapOptions): Part[] {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const key = part.batch?.id ?? JSON.stringify(part.filesIn);
    if (!groups.get(key)?.push(part)) groups.set(key, [part]);
  }
  return [...groups.values()].flatMap((group) =>
    (group[0]?.batch ? inShardOrder : inRangeOrder)(group, options),
  );
}

interface Stretch {
  readonly first: number;
  readonly last: number;
  readonly input: string;
  readonly part: Part;
}

/** Sorted by their starts, stretches overlap somewhere only if two neighbours do. */
function overlapIn(stretches: Stretch[]): [Stretch, Stretch] | undefined {
  stretches.sort((one, other) => one.first - other.first);
  for (const [at, stretch] of stretches.entries()) {
    const before = stretches[at - 1];
    if (before && stretch.first <= before.last) return [before, stretch];
  }
  return undefined;
}

/** Refuses an event that is there twice, and warns of an id that two inputs use. */
export function checkEventIds(parts: readonly Part[], { onWarning }: WarningOptions): void {
  const byInput = new Map<string, Stretch[]>();
  for (const part of parts) {
    for (const [input, stretches] of part.ids) {
      const key = realPath(input);
      const known = byInput.get(key) ?? [];
      for (const [first, last] of stretches) known.push({ first, last, input, part });
      byInput.set(key, known);
    }
  }
  for (const stretches of byInput.values()) {
    const [one, other] = overlapIn(stretches) ?? [];
    if (!one || !other) continue;
    throw new InputError(
      `${one.part.path} and ${other.part.path} both hold event ${other.first} of ${other.input}; leave one out`,
    );
  }
  const [one, other] = overlapIn([...byInput.values()].flat()) ?? [];
  if (!one || !other) return;
  onWarning?.({
    code: "repeated-event-ids",
    message:
      `event ids repeat across the inputs, such as ${other.first} in ${one.input} and ${other.input}; ` +
      "/MC/event_mapping and /Run/inputFiles tell them apart",
  });
}
