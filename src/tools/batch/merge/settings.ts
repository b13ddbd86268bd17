// The `/config/detsim` of a merged file: that of one run over the same events, where there is such a run.
import { type EventRange, escapePath } from "../../../cities/config/index.js";
import { formatNumbers, stretchesOf } from "../lists.js";
import type { Part } from "./part.js";

function joinedRange(parts: readonly [Part, ...Part[]]): EventRange | undefined {
  const [first, last] = [parts[0], parts.at(-1)];
  if (parts.every(({ range }) => range?.start === 0 && range.stop === undefined)) return { start: 0 };
  if (!first.range || parts.some(({ range }) => !range)) return undefined;
  const { start } = first.range;
  const stop = parts.reduce((sum, { events }) => sum + events, start);
  const range = last?.range?.stop === undefined ? { start } : { start, stop };

  if (parts.every(({ batch }) => batch && batch.id === first.batch?.id)) {
    const unbroken = stretchesOf(parts.flatMap(({ batch }) => batch?.shards ?? [])).length === 1;
    return unbroken ? range : undefined;
  }
  const follows = (part: Part, at: number) =>
    part.settings.get("files_in") === first.settings.get("files_in") &&
    (at === 0 || part.range?.start === parts[at - 1]?.range?.stop);
  return parts.every(follows) ? range : undefined;
}

export function mergedSettings(parts: readonly [Part, ...Part[]], output: string): Map<string, string> {
  const [first] = parts;
  const settings = new Map([...first.settings].filter(([key]) => key !== "threads"));
  const filesIn = [...new Set(parts.flatMap((part) => part.filesIn))];
  settings.set("files_in", `[${filesIn.map((path) => JSON.stringify(path)).join(", ")}]`);
  const versions = parts.flatMap((part) => part.settings.get("version")?.split(", ") ?? []);
  settings.set("version", [...new Set(versions)].join(", "));
  settings.set("file_out", escapePath(output));

  const range = joinedRange(parts);
  if (!range) settings.delete("event_range");
  else if (range.start === 0 && range.stop === undefined) settings.set("event_range", "all");
  else settings.set("event_range", `${range.start}, ${range.stop ?? "last"}`);

  if (parts.every(({ batch }) => batch && batch.id === first.batch?.id))
    settings.set("batch.shards", formatNumbers(parts.flatMap(({ batch }) => batch?.shards ?? [])));
  else for (const key of ["batch.id", "batch.shards", "batch.total"]) settings.delete(key);
  return settings.set("merged_files", String(parts.length));
}
