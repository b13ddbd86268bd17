import { countWithin, Hits } from "../data/frames.js";
import { placeOf, readRows } from "../libraries/frame/csv-read.js";
import { defineFrame } from "../libraries/frame/define.js";
import { type CsvFile, MAX_CSV_BYTES, openCsv } from "../libraries/text/csv-file.js";
import { nameKey } from "../libraries/text/csv-header.js";

export const MAX_HITS_CSV_BYTES = MAX_CSV_BYTES;

const MEASURES = ["x", "y", "z", "time", "energy"] as const;
const DEFAULTS = { label: "ACTIVE", particle_id: 0, hit_id: 0 };
const MAX_TYPING_SLIPS = 2;

/** Ids are read as integers, so that one too long for a double is refused and not rounded. */
const HitRows = defineFrame("HitRows", { ...Hits.schema, event_id: "i64" });

/**
 * Reads the columns event_id, x, y, z (mm), time (ns) and energy (MeV), in the file's order.
 * Where the file has no such column, label is ACTIVE, particle_id is 0, and hit_id counts from 0
 * within each event.
 */
export async function readHitsCsv(path: string): Promise<Hits> {
  const required = ["event_id", ...MEASURES];
  const file = await openCsv(path, { what: "hits file", maxBytes: MAX_HITS_CSV_BYTES, required });
  const has = (name: string) => placeOf(name, file, Hits.schema) >= 0;
  await refuseMisspelt(
    Object.keys(DEFAULTS).filter((name) => !has(name)),
    file,
  );
  const { frame, lines } = readRows(file, HitRows, { defaults: DEFAULTS });

  const check = (isBad: (row: number) => boolean, problem: string) => {
    const line = lines.find((_, row) => isBad(row));
    if (line) throw file.errorAt(line, problem);
  };
  const eventIds = Float64Array.from(frame.event_id, Number);
  const labels = frame.label.map(normalLabel);
  check((row) => !Number.isSafeInteger(eventIds[row]), `event_id is beyond ±${Number.MAX_SAFE_INTEGER}`);
  for (const name of MEASURES) {
    check(
      (row) => !Number.isFinite(frame[name][row]),
      `${name} is empty, NaN or infinite; it must be a number`,
    );
  }
  check((row) => (frame.energy[row] as number) < 0, "energy is negative");
  check((row) => labels[row] === "", "label is empty; name the volume, such as ACTIVE");

  const hitIds = has("hit_id") ? frame.hit_id : countWithin(eventIds);
  return Hits.from({ ...frame.columns, event_id: eventIds, label: labels, hit_id: hitIds });
}

/** These two volumes give light, which a slip such as `Active.` would lose. Others stay as spelled. */
function normalLabel(label: string): string {
  return /^[\s\p{P}]*(active|buffer)[\s\p{P}]*$/iu.exec(label.normalize("NFKC"))?.[1]?.toUpperCase() ?? label;
}

/** Ignoring a column called `lable` would silently make every hit ACTIVE. */
async function refuseMisspelt(absent: readonly string[], file: CsvFile): Promise<void> {
  const unknown = file.header.names.filter((name) => !Object.hasOwn(Hits.schema, nameKey(name)));
  if (absent.length === 0 || unknown.length === 0) return;
  const { distance } = await import("fastest-levenshtein");
  for (const name of absent) {
    const similar = unknown.find((found) => distance(nameKey(found), name) <= MAX_TYPING_SLIPS);
    if (similar === undefined) continue;
    const problem = `column ${JSON.stringify(similar)} looks like ${name}; call it that, or something unlike it`;
    throw file.errorAt(file.header.line, problem);
  }
}
