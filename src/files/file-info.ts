// What an output, ours or IC's, says of itself.
import type { Addon } from "../addon/addon.js";
import { InputError } from "../libraries/errors.js";
import type { Time } from "../libraries/units/index.js";
import { StoredFile } from "./stored-file.js";

/** The size of one buffer's waveforms, for one kind of sensor. */
export interface Shape {
  /** Its rows, in order of the sensors' ids. */
  readonly sensors: number;
  /** The length of each row. */
  readonly samples: number;
}

/** What one table of `/Filters` records. */
export interface FilterCount {
  /** The table's name. */
  readonly name: string;
  /** The events or buffers that it let through. */
  readonly passed: number;
  /** Those that it stopped. */
  readonly failed: number;
}

/** Keys and values as text, with nested keys joined by a dot. Numbers are in mm, ns and MeV. */
export type Settings = ReadonlyMap<string, string>;

/** What any output says of itself. */
export interface FileInfo {
  /** The file. */
  readonly path: string;
  /** `IC`, or `detsim` and its version. */
  readonly writer: string;
  /** The city that wrote it, if it records its settings. */
  readonly city: string | undefined;
  /** All of its events. */
  readonly events: number;
  /** All of its buffers. */
  readonly buffers: number;
  /** The first in `/Run/runInfo`. */
  readonly runNumber: number | undefined;
  /** Whether it has `/MC`. */
  readonly hasTruth: boolean;
  /** Of each array of waveforms that is read, by its path. */
  readonly shapes: ReadonlyMap<string, Shape>;
  /** The bins of the true waveforms that it holds or was made from, in ns, where it records them. */
  readonly recordedWidths: { readonly pmt: Time | undefined; readonly sipm: Time | undefined };
  /** Those of `city`. Older outputs of IC have none. */
  readonly settings: Settings;
  /** Those of every city that it went through, by name. */
  readonly settingsByCity: ReadonlyMap<string, Settings>;
  /** In the order in which they were applied. */
  readonly filters: readonly FilterCount[];
  /** The ids or numbers that a filter stopped, once for each time. */
  readonly rejected: readonly number[];
}

const FILTER_ORDER = [
  "active_hits",
  "dark_events",
  "detected_events",
  "signal",
  "s12_indices",
  "empty_pmap",
  "trigger",
];
/** A file may carry other cities' settings along, so its nodes say who wrote it. */
const WRITERS = [
  ["/PMAPS/", ["irene", "hypathia"]],
  ["/RD/", ["diomira"]],
  ["/", ["detsim", "buffy"]],
] as const;
const TABLE_KEYS = ["s1_lighttable", "s2_lighttable", "sipm_psf"];

export async function fileInfo(found: Addon.NativeInputFile, nodes: Addon.NativeNodes): Promise<FileInfo> {
  const file = await StoredFile.open(found.name);
  const absent = nodes.tables.find((node) => file.namesIn(node).length === 0 && !file.node(node));
  if (absent)
    throw new InputError(`${file.path}: there is no ${absent}; check that this is the right kind of file`);
  const settingsByCity = new Map<string, Settings>();
  for (const city of file.namesIn("/config")) {
    settingsByCity.set(city, new Map(await file.pairs(`/config/${city}`, "variable", "value")));
  }
  const [, writers = []] =
    WRITERS.find(([group]) => file.nodes.some(({ path }) => path.startsWith(group))) ?? [];
  const city = writers.find((name) => settingsByCity.has(name));
  const settings = settingsByCity.get(city ?? "") ?? new Map<string, string>();
  const shapeAt = (at: number): Shape => ({
    sensors: found.shapes[at]?.[0] ?? 0,
    samples: found.shapes[at]?.[1] ?? 0,
  });
  return {
    path: file.path,
    writer: settings.has("format_version") ? `detsim ${settings.get("version") ?? ""}`.trim() : "IC",
    city,
    events: found.events,
    buffers: found.buffers,
    runNumber: found.runNumber,
    hasTruth: found.hasTruth,
    shapes: new Map(nodes.arrays.map((node, at) => [node, shapeAt(at)])),
    recordedWidths: { pmt: found.widths[0] ?? undefined, sipm: found.widths[1] ?? undefined },
    settings,
    settingsByCity,
    ...(await filtersOf(file)),
  };
}

async function filtersOf(file: StoredFile): Promise<Pick<FileInfo, "filters" | "rejected">> {
  const filters: FilterCount[] = [];
  const rejected: number[] = [];
  for (const name of new Set([...FILTER_ORDER, ...file.namesIn("/Filters")])) {
    if (!file.hasColumns(`/Filters/${name}`, "event", "passed")) continue;
    const rows = await file.read(`/Filters/${name}`);
    const verdicts = rows.numbers("passed");
    const failed = rows.numbers("event").filter((_, row) => verdicts[row] === 0);
    for (const id of failed) rejected.push(id);
    filters.push({ name, passed: rows.length - failed.length, failed: failed.length });
  }
  return { filters, rejected };
}

/** A positive number of detsim's configuration, in mm, ns and MeV, under its nested key or an older flat one. */
export function settingOf({ settingsByCity }: FileInfo, group: string, key: string): number | undefined {
  const settings = settingsByCity.get("detsim");
  const value = Number(settings?.get(`${group}.${key}`) ?? settings?.get(key));
  return Number.isFinite(value) && value > 0 ? value : undefined;
}

/** The keys of the light tables that were detsim's models. */
export function modelTables({ settingsByCity }: FileInfo): string[] {
  const settings = settingsByCity.get("detsim");
  return TABLE_KEYS.filter((key) => (settings?.get(`sha256.${key}`) ?? settings?.get(key)) === "model");
}
