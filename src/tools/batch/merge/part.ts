// What an output says about itself: its settings, its place in a batch, and which events it holds.
import { addon, native } from "../../../addon/addon.js";
import { type EventRange, parseEventRange } from "../../../cities/config/index.js";
import { OUTPUT_FORMAT_VERSION } from "../../../cities/machine/provenance.js";
import { InputError } from "../../../libraries/errors.js";
import { UNRECORDED_COUNTS_VERSION } from "../../../package.js";
import { parseNumbers, stretchesOf } from "../lists.js";
import { MAX_SHARDS } from "../split.js";

export interface Part {
  readonly path: string;
  /** The rows of `/config/detsim`. */
  readonly settings: ReadonlyMap<string, string>;
  readonly filesIn: readonly string[];
  /** None for a merger with gaps. */
  readonly range: EventRange | undefined;
  readonly batch:
    | { readonly id: string; readonly shards: readonly number[]; readonly total: number }
    | undefined;
  /** All that went in, whether or not they passed the filters. */
  readonly events: number;
  readonly buffers: number;
  /** For each input's path, stretches of the ids that came from it. */
  readonly ids: ReadonlyMap<string, readonly (readonly [first: number, last: number])[]>;
}

async function tableAt(path: string, node: string) {
  const { rows, columns } = await native(() => addon().readTable(path, node));
  const column = (name: string) => {
    const found = columns.find((one) => one.name === name);
    if (!found) throw new InputError(`${path}: ${node} has no column "${name}"; give outputs of detsim`);
    return found;
  };
  return {
    rows,
    texts: (name: string) => column(name).texts ?? [],
    numbers: (name: string) => Float64Array.from(column(name).integers ?? [], Number),
  };
}

async function settingsIn(path: string, nodes: readonly string[]): Promise<Map<string, string>> {
  const foreign = new InputError(
    `${path} is not a complete output of this program: it has no seed and format_version in /config/detsim`,
  );
  if (!nodes.includes("/config/detsim")) throw foreign;
  const table = await tableAt(path, "/config/detsim");
  const values = table.texts("value");
  const settings = new Map(table.texts("variable").map((name, row) => [name, values[row] ?? ""]));
  const format = settings.get("format_version");
  if (format === undefined || !settings.has("seed")) throw foreign;
  if (format !== String(OUTPUT_FORMAT_VERSION)) {
    throw new InputError(
      `${path} has format ${format}, and this detsim merges format ${OUTPUT_FORMAT_VERSION}; use the detsim that wrote it`,
    );
  }
  return settings.set("counts_version", settings.get("counts_version") ?? String(UNRECORDED_COUNTS_VERSION));
}

function placeOf(path: string, settings: Part["settings"]): Pick<Part, "filesIn" | "range" | "batch"> {
  const [id, range] = [settings.get("batch.id"), settings.get("event_range")];
  const total = Number(settings.get("batch.total"));
  const shards = total <= MAX_SHARDS ? parseNumbers(settings.get("batch.shards") ?? "", total) : undefined;
  try {
    const filesIn: unknown = JSON.parse(settings.get("files_in") ?? "");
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
  throw new InputError(`${path}: /config/detsim has a damaged files_in, event_range or batch; make it again`);
}

async function idsIn(path: string, allIds: Float64Array): Promise<Part["ids"]> {
  const [files, mapping] = [await tableAt(path, "/Run/inputFiles"), await tableAt(path, "/MC/event_mapping")];
  const inputs = files.texts("path");
  // The events that failed a filter have no row in the mapping, so only a lone input can claim them.
  if (new Set(inputs).size === 1) return new Map([[inputs[0] ?? "", stretchesOf(allIds.sort())]]);
  const ids = new Map(inputs.map((input): [string, number[]] => [input, []]));
  const byIndex = new Map(
    Array.from(files.numbers("file_index"), (index, row) => [index, inputs[row] ?? ""]),
  );
  const indices = mapping.numbers("file_index");
  mapping.numbers("event_id").forEach((id, row) => {
    ids.get(byIndex.get(indices[row] ?? -1) ?? "")?.push(id);
  });
  return new Map([...ids].map(([input, some]) => [input, stretchesOf(Float64Array.from(some).sort())]));
}

export async function readPart(path: string): Promise<Part> {
  const nodes = await native(() => addon().listNodes(path));
  const settings = await settingsIn(
    path,
    nodes.map((node) => node.path),
  );
  const buffers = nodes.find((node) => node.path === "/pmtrd")?.shape[0];
  // IC's later stages copy /config, but not the waveforms.
  if (buffers === undefined) throw new InputError(`${path} has no /pmtrd; give outputs of detsim itself`);
  const entered = await tableAt(path, "/Filters/active_hits");
  const ids = await idsIn(path, entered.numbers("event"));
  return { path, settings, ...placeOf(path, settings), events: entered.rows, buffers, ids };
}
