// Whether outputs belong together, and in which order.
import { InputError } from "../../../libraries/errors.js";
import type { WarningOptions } from "../../../libraries/warnings.js";
import { bulleted, shardsCalled, upTo } from "../lists.js";
import { constantKeys, nameOfRoute } from "../pinned-route.js";
import { type CitySettings, citiesIn, type Part } from "./part.js";

/** These change no count. Nor do the paths of the constants, which are compared by checksum wherever they lay. */
const FREE_SETTINGS = [
  "files_in",
  "file_out",
  "event_range",
  "print_mod",
  "threads",
  "merged_files",
  "version",
];

function differencesOf(
  { city, settings }: CitySettings,
  others: CitySettings["settings"] | undefined,
): string[] {
  const free = new Set([...FREE_SETTINGS, ...constantKeys(city)]);
  return [...new Set([...settings.keys(), ...(others?.keys() ?? [])])]
    .filter((key) => !free.has(key) && !key.startsWith("batch."))
    .map((key) => [key, settings.get(key) ?? "unset", others?.get(key) ?? "unset"])
    .filter(([, one, another]) => one !== another)
    .map(([key, one, another]) => `${city}'s ${key} is ${one} in the first and ${another} in the second`);
}

export function requireSameSettings(first: Part, other: Part): void {
  const [ours, theirs] = [citiesIn(first), citiesIn(other)];
  const differences =
    nameOfRoute(ours) === nameOfRoute(theirs)
      ? ours.flatMap((city, place) => differencesOf(city, theirs[place]?.settings))
      : [`the first was made by ${nameOfRoute(ours)}, and the second by ${nameOfRoute(theirs)}`];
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
    if (!before?.range || before.positions === undefined || !part.range) return;
    const [end, { start }] = [before.range.start + before.positions, part.range];
    if (end < start && part.positions !== 0) {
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
