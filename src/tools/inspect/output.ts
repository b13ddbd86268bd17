// What an output, ours or IC's, says of itself.
import { InputError } from "../../libraries/errors.js";
import type { StoredFile } from "./stored-file.js";

export interface Plane {
  readonly sensors: number;
  readonly samples: number;
}

export interface OutputEvent {
  readonly id: number;
  /** Each buffer's position in the file, and its `evt_number`. */
  readonly buffers: { readonly position: number; readonly number: number }[];
}

export interface FilterCount {
  readonly name: string;
  readonly passed: number;
  readonly failed: number;
}

export interface Output {
  readonly file: StoredFile;
  readonly buffers: number;
  readonly pmt: Plane;
  readonly sipm: Plane;
  readonly events: readonly OutputEvent[];
  readonly runNumber: number | undefined;
  readonly filters: readonly FilterCount[];
  /** The ids of the events that a filter stopped, once for each. */
  readonly rejected: readonly number[];
  /** `/config/detsim`, which older outputs of IC lack. */
  readonly settings: ReadonlyMap<string, string>;
}

const FILTER_ORDER = ["active_hits", "dark_events", "signal"];
const TABLE_KEYS = ["s1_lighttable", "s2_lighttable", "sipm_psf"];

export async function readOutput(file: StoredFile): Promise<Output> {
  if (file.kind !== "output") throw file.wrongKind("an output of `detsim run` or of IC's detsim");
  const buffers = file.rowCount("/pmtrd");
  const [pmt, sipm] = [planeOf(file, "/pmtrd", buffers), planeOf(file, "/sipmrd", buffers)];
  const hasRun = file.rowCount("/Run/runInfo") > 0 && file.hasColumns("/Run/runInfo", "run_number");
  return {
    file,
    buffers,
    pmt,
    sipm,
    events: await eventsOf(file, buffers),
    runNumber: hasRun ? (await file.read("/Run/runInfo", 0, 1)).numbers("run_number")[0] : undefined,
    ...(await filtersOf(file)),
    settings: new Map(await file.pairs("/config/detsim", "variable", "value")),
  };
}

function planeOf(file: StoredFile, node: string, buffers: number): Plane {
  const shape = file.node(node)?.shape ?? [];
  const [stored, sensors = 0, samples = 0] = shape;
  if (shape.length === 3 && stored === buffers && sensors * samples > 0) return { sensors, samples };
  throw new InputError(
    `${file.path}: ${node} is ${shape.join(" × ")}, not ${buffers} buffers × sensors × samples; ` +
      "check that the run which wrote it came to its end",
  );
}

async function eventsOf(file: StoredFile, buffers: number): Promise<OutputEvent[]> {
  const isMapped = file.node("/Run/eventMap") !== undefined;
  const node = isMapped ? "/Run/eventMap" : "/Run/events";
  if (file.rowCount(node) !== buffers) {
    throw new InputError(
      `${file.path}: there are ${buffers} buffers, but ${file.rowCount(node)} rows in ${node}; ` +
        "check that the run which wrote it came to its end",
    );
  }
  if (buffers === 0) return [];
  const rows = await file.read(node);
  const numbers = rows.numbers("evt_number");
  const events: OutputEvent[] = [];
  (isMapped ? rows.numbers("nexus_evt") : numbers).forEach((id, position) => {
    const buffer = { position, number: numbers[position] ?? 0 };
    const last = events.at(-1);
    // The next input may use the same id, and then the numbers start again.
    if (last?.id === id && buffer.number - 1 === numbers[position - 1]) last.buffers.push(buffer);
    else events.push({ id, buffers: [buffer] });
  });
  return events;
}

async function filtersOf(file: StoredFile): Promise<Pick<Output, "filters" | "rejected">> {
  const filters: FilterCount[] = [];
  const rejected: number[] = [];
  for (const name of FILTER_ORDER) {
    if (!file.hasColumns(`/Filters/${name}`, "event", "passed")) continue;
    const rows = await file.read(`/Filters/${name}`);
    const verdicts = rows.numbers("passed");
    const failed = rows.numbers("event").filter((_, row) => verdicts[row] === 0);
    for (const id of failed) rejected.push(id);
    filters.push({ name, passed: rows.length - failed.length, failed: failed.length });
  }
  return { filters, rejected };
}

/** A number of the configuration, in mm, ns and MeV, under today's nested key or an older flat one. */
export function settingOf({ settings }: Output, group: string, key: string): number | undefined {
  const value = Number(settings.get(`${group}.${key}`) ?? settings.get(key));
  return Number.isFinite(value) && value > 0 ? value : undefined;
}

/** The keys of the light tables that were detsim's models. */
export function modelTables({ settings }: Output): string[] {
  return TABLE_KEYS.filter((key) => (settings.get(`sha256.${key}`) ?? settings.get(key)) === "model");
}

export function modelNotice(keys: readonly string[]): string {
  return (
    `Made with model light tables (${keys.join(", ")}): smooth formulas, ` +
    "not the detector's simulated or measured response."
  );
}

export function writerOf({ settings }: Output): string {
  return settings.has("format_version") ? `detsim ${settings.get("version") ?? ""}`.trim() : "IC";
}
