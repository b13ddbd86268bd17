import { ConfigError } from "../../libraries/errors.js";
import { quote } from "../../libraries/names.js";
import { fromData, numberValue, PLAIN, sameDimension, type Value } from "./language/values.js";
import type { EventRange, EventRangeInput } from "./types.js";

const FORMS = "all, N, START and STOP, or START and last, with whole numbers from 0";

const isWord = (value: Value | undefined, word: string) =>
  value?.kind === "text" && value.text.toLowerCase() === word;
const isOpen = (value: Value | undefined) => value === undefined || value.kind === "none";

function position(value: Value | undefined): number | undefined {
  if (value?.kind === "text" && /^\d+$/.test(value.text)) return position(numberValue(Number(value.text)));
  if (value?.kind !== "number" || !sameDimension(value.dimension, PLAIN)) return undefined;
  return Number.isSafeInteger(value.number) && value.number >= 0 ? Math.abs(value.number) : undefined;
}

function bounds(value: Value): readonly (Value | undefined)[] {
  if (value.kind === "dict") {
    const known = [...value.entries].map(([name, entry]) => [name.toLowerCase(), entry.value] as const);
    const named = new Map(known);
    return known.every(([name]) => name === "start" || name === "stop")
      ? [named.get("start"), named.get("stop")]
      : [];
  }
  const items = value.kind === "list" ? value.items : [value];
  if (items.length !== 1) return items;
  if (isWord(items[0], "last")) return [];
  return [numberValue(0), isWord(items[0], "all") ? undefined : items[0]];
}

/** The range, or what is wrong with it, worded to follow the key's name. */
export function toEventRange(value: Value): EventRange | string {
  const pair = bounds(value);
  const start = isOpen(pair[0]) ? 0 : position(pair[0]);
  if (pair.length !== 2 || start === undefined) return `must be ${FORMS}`;
  if (isOpen(pair[1]) || isWord(pair[1], "last")) return { start };
  const stop = position(pair[1]);
  if (stop === undefined) return `must be ${FORMS}`;
  if (stop < start)
    return `stops at ${stop}, before its start at ${start}: give the position to stop at, not a count`;
  return { start, stop };
}

/** The words that follow `-e`: `all`, `N`, `START STOP` or `START last`. */
export function parseEventRange(words: readonly string[]): EventRangeInput {
  const parts = words.flatMap((word) => word.split(/[\s,]+/)).filter(Boolean);
  const range = toEventRange(fromData(parts));
  if (typeof range === "string") throw new ConfigError(`The event range ${quote(words.join(" "))} ${range}.`);
  return range;
}
