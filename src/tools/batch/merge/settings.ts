// The `/config` of a merged file: that of one run over the same events, where there is such a run.
import { type EventRange, escapePath } from "../../../cities/config/index.js";
import { formatNumbers, stretchesOf } from "../lists.js";
import { type CitySettings, citiesIn, type Part } from "./part.js";

type Parts = readonly [Part, ...Part[]];

const areOneBatch = (parts: Parts) => parts.every(({ batch }) => batch && batch.id === parts[0].batch?.id);
const positionsIn = (parts: Parts) => parts.reduce((sum, { positions = 0 }) => sum + positions, 0);

function joinedRange(parts: Parts): EventRange | undefined {
  const [first, last] = [parts[0], parts.at(-1)];
  if (parts.every(({ range }) => range?.start === 0 && range.stop === undefined)) return { start: 0 };
  if (!first.range || parts.some(({ range }) => !range)) return undefined;
  const { start } = first.range;
  const range = last?.range?.stop === undefined ? { start } : { start, stop: start + positionsIn(parts) };

  if (areOneBatch(parts))
    return stretchesOf(parts.flatMap(({ batch }) => batch?.shards ?? [])).length === 1 ? range : undefined;
  const follows = (part: Part, at: number) =>
    String(part.filesIn) === String(first.filesIn) &&
    (at === 0 || part.range?.start === parts[at - 1]?.range?.stop);
  return parts.every(follows) ? range : undefined;
}

function recordInputs(settings: Map<string, string>, parts: Parts): void {
  const filesIn = [...new Set(parts.flatMap((part) => part.filesIn))];
  settings.set("files_in", `[${filesIn.map((path) => JSON.stringify(path)).join(", ")}]`);
  const range = joinedRange(parts);
  if (!range) settings.delete("event_range");
  else if (range.start === 0 && range.stop === undefined) settings.set("event_range", "all");
  else settings.set("event_range", `${range.start}, ${range.stop ?? "last"}`);
}

function recordOutput(settings: Map<string, string>, parts: Parts, output: string): void {
  settings.set("file_out", escapePath(output));
  if (areOneBatch(parts)) {
    settings.set("batch.shards", formatNumbers(parts.flatMap(({ batch }) => batch?.shards ?? [])));
    if (settings.has("batch.events")) settings.set("batch.events", String(positionsIn(parts)));
  } else for (const key of settings.keys()) if (key.startsWith("batch.")) settings.delete(key);
  settings.set("merged_files", String(parts.length));
}

export function mergedSettings(parts: Parts, output: string): CitySettings[] {
  const versions = new Set(parts.flatMap(({ last }) => last.settings.get("version")?.split(", ") ?? []));
  return citiesIn(parts[0]).map((own) => {
    const settings = new Map([...own.settings].filter(([key]) => key !== "threads"));
    settings.set("version", [...versions].join(", "));
    if (own === parts[0].first) recordInputs(settings, parts);
    if (own === parts[0].last) recordOutput(settings, parts, output);
    return { city: own.city, settings };
  });
}
