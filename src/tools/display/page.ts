// Writes the self-contained page of an output or of a light table.
import type { SensorOptions } from "../../files/place-sensors.js";
import { StoredFile } from "../../files/stored-file.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import type { ProgressOptions } from "../inspect/listed-events.js";
import { isOutput, outputIn } from "../inspect/output.js";
import type { SamplingOptions } from "../inspect/sampling.js";
import { eventPageData } from "./event-data.js";
import { checkPage, writeHtml } from "./html.js";
import { tablePageData } from "./table-data.js";

/** The options of `writePage`, for an output. What is given wins over what the file records. */
export interface PageOptions extends SamplingOptions, SensorOptions, ProgressOptions, WarningOptions {
  /** The ids of the events to show. By default, any. */
  readonly ids?: readonly number[] | undefined;
  /** How many of those to pass over. */
  readonly skip?: number | undefined;
  /** The most to show: by default 50, or all of `ids`. */
  readonly limit?: number | undefined;
  /** Places the true hits in time. In mm/ns: write `mmPerMus(1)`. */
  readonly driftVelocity?: number | undefined;
}

/** What `writePage` wrote. */
export interface PageSummary {
  /** The page's size. */
  readonly bytes: number;
  /** What the page shows, in a sentence. */
  readonly content: string;
  /** What is modelled, assumed or left out, as the page also says. */
  readonly notes: readonly string[];
}

const FOR_OUTPUTS = [
  "ids",
  "skip",
  "limit",
  "driftVelocity",
  "detector",
  "runNumber",
  "pmtWidth",
  "sipmWidth",
] as const;

export async function writePageOf(path: string, page: string, options: PageOptions): Promise<PageSummary> {
  await checkPage(page, [path]);
  const file = await StoredFile.open(path);
  if (isOutput(file.kind)) {
    const { data, detector } = await eventPageData(file, await outputIn(file), options);
    const bytes = await writeHtml(page, [path, detector?.path ?? []].flat(), data);
    return { bytes, content: data.selection, notes: [...data.warnings, ...data.notes] };
  }
  if (file.kind !== "table") throw file.wrongKind("an output or a light table, or try `detsim inspect`");
  const data = await tablePageData(file);
  const unused = FOR_OUTPUTS.filter((name) => options[name] !== undefined);
  return {
    bytes: await writeHtml(page, [path], data),
    content: `The ${data.facts[0]}.`,
    notes: [
      ...data.notes,
      ...(unused.length > 0 ? [`Not used for a light table: ${unused.join(", ")}.`] : []),
    ],
  };
}
