import { readableSettings } from "../display/settings.js";

/** These do not change what is simulated, or IC spells them in its own way. */
const INCIDENTAL = new Set([
  "files_in",
  "file_out",
  "event_range",
  "compression",
  "print_mod",
  "seed",
  "threads",
]);

/** The settings that both outputs record, and that differ: the first place to look for a cause. */
export function differingSettings(
  a: ReadonlyMap<string, string>,
  b: ReadonlyMap<string, string>,
): [string, string, string][] {
  const inB = new Map(readableSettings(b));
  return readableSettings(a).flatMap(([key, value]): [string, string, string][] => {
    const other = inB.get(key) ?? value;
    return INCIDENTAL.has(key) || value === other || Number(value) === Number(other)
      ? []
      : [[key, value, other]];
  });
}
