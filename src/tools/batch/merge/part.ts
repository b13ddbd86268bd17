// What an output of any city says about itself: its settings, its place in a batch, and how much it holds.
import { addon, native } from "../../../addon/addon.js";
import { type CityName, type EventRange, parseEventRange } from "../../../cities/config/index.js";
import { OUTPUT_FORMAT_VERSION } from "../../../cities/machine/provenance.js";
import { CITIES } from "../../../cities/route.js";
import { InputError } from "../../../libraries/errors.js";
import { UNRECORDED_COUNTS_VERSION } from "../../../package.js";
import { parseNumbers } from "../lists.js";
import { MAX_SHARDS } from "../split.js";

/** A city that had a part in the run, with the rows of its table in `/config`. */
export interface CitySettings {
  readonly city: CityName;
  readonly settings: ReadonlyMap<string, string>;
}

export interface Part {
  readonly path: string;
  /** The number of rows of each node. */
  readonly sizes: ReadonlyMap<string, number>;
  /** The city that read the inputs, and the one that wrote the file. They differ only in a joined run. */
  readonly first: CitySettings;
  readonly last: CitySettings;
  readonly filesIn: readonly string[];
  /** None for a merger with gaps. */
  readonly range: EventRange | undefined;
  readonly batch:
    | { readonly id: string; readonly shards: readonly number[]; readonly total: number }
    | undefined;
  /** How many positions of the range went in, whether or not they passed the filters. A joined run may not say. */
  readonly positions: number | undefined;
}

export const citiesIn = ({ first, last }: Part): CitySettings[] => (first === last ? [last] : [first, last]);

/** The table that has a row for everything that a city was given. */
export const entryTable = ({ city }: CitySettings): string =>
  `/Filters/${Object.keys(CITIES[city].filters)[0]}`;

export async function tableAt(path: string, node: string) {
  const { columns } = await native(() => addon().readTable(path, node));
  const column = (name: string) => {
    const found = columns.find((one) => one.name === name);
    if (!found) throw new InputError(`${path}: ${node} has no column "${name}"; give outputs of detsim`);
    return found;
  };
  return {
    texts: (name: string) => column(name).texts ?? [],
    numbers: (name: string) => Float64Array.from(column(name).integers ?? [], Number),
  };
}

async function settingsIn(path: string, sizes: Part["sizes"], city: CityName): Promise<CitySettings> {
  const node = `/config/${city}`;
  const table = sizes.has(node) ? await tableAt(path, node) : undefined;
  const values = table?.texts("value");
  const settings = new Map(table?.texts("variable").map((name, row) => [name, values?.[row] ?? ""]));
  const format = settings.get("format_version");
  if (format === undefined || !settings.has("seed"))
    throw new InputError(
      `${path} is not a complete output of this program: it has no seed and format_version in ${node}`,
    );
  if (format !== String(OUTPUT_FORMAT_VERSION)) {
    throw new InputError(
      `${path} has format ${format}, and this detsim merges format ${OUTPUT_FORMAT_VERSION}; use the detsim that wrote it`,
    );
  }
  if (!settings.has("counts_version")) settings.set("counts_version", String(UNRECORDED_COUNTS_VERSION));
  return { city, settings };
}

/** Later stages copy `/config`, so only what a file holds tells which city wrote it. */
async function citiesOfFile(path: string, sizes: Part["sizes"]): Promise<Pick<Part, "first" | "last">> {
  const ofWaveforms = sizes.has("/config/buffy") && !sizes.has("/config/detsim") ? "buffy" : "detsim";
  const writers = [
    ["/PMAPS/S1", "hypathia"],
    ["/RD/pmtrwf", "diomira"],
    ["/pmtrd", ofWaveforms],
  ] as const;
  const [, writer] = writers.find(([node]) => sizes.has(node)) ?? [];
  if (!writer)
    throw new InputError(
      `${path} is not a complete output of this program: it has no waveforms and no PMaps`,
    );
  const last = await settingsIn(path, sizes, writer);
  const isJoined = writer !== ofWaveforms && last.settings.get("files_in") === "[]";
  return { first: isJoined ? await settingsIn(path, sizes, ofWaveforms) : last, last };
}

function placeOf(
  path: string,
  first: CitySettings,
  last: CitySettings,
): Pick<Part, "filesIn" | "range" | "batch"> {
  const [id, range] = [last.settings.get("batch.id"), first.settings.get("event_range")];
  const total = Number(last.settings.get("batch.total"));
  const shards =
    total <= MAX_SHARDS ? parseNumbers(last.settings.get("batch.shards") ?? "", total) : undefined;
  try {
    const filesIn: unknown = JSON.parse(first.settings.get("files_in") ?? "");
    if (Array.isArray(filesIn) && (id === undefined || shards)) {
      return {
        filesIn: filesIn.map(String),
        // This parser always gives a start and a stop.
        range: range === undefined ? undefined : (parseEventRange([range]) as EventRange),
        batch: id === undefined || !shards ? undefined : { id, shards, total },
      };
    }
  } catch {
    // Reported below, with the file's name.
  }
  throw new InputError(`${path}: /config has a damaged files_in, event_range or batch; make it again`);
}

/** The file of a joined run keeps no filter of its first city, so the events that went in cannot be counted. */
function positionsOfJoined({ settings }: CitySettings, range: Part["range"]): number | undefined {
  if (settings.has("batch.events")) return Number(settings.get("batch.events"));
  return range?.stop === undefined ? undefined : range.stop - range.start;
}

export async function readPart(path: string): Promise<Part> {
  const nodes = await native(() => addon().listNodes(path));
  const sizes = new Map(nodes.map((node) => [node.path, node.shape[0] ?? 0]));
  const { first, last } = await citiesOfFile(path, sizes);
  if (!sizes.has(entryTable(last)))
    throw new InputError(`${path} has no ${entryTable(last)}; give outputs that were not edited`);
  const place = placeOf(path, first, last);
  const positions = first === last ? sizes.get(entryTable(last)) : positionsOfJoined(last, place.range);
  return { path, sizes, first, last, ...place, positions };
}
