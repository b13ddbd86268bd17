// Writes the self-contained page of an output or of a light table.
import { checkOutput } from "../../files/safe-output.js";
import { StoredFile } from "../../files/stored-file.js";
import { type EventPageOptions, eventPageData } from "./event-data.js";
import { writePage } from "./html.js";
import { tablePageData } from "./table-data.js";

export type { EventPageOptions };

export interface PageSummary {
  readonly bytes: number;
  /** What the page shows, in a sentence. */
  readonly content: string;
  /** What was assumed or left out, as the page also says. */
  readonly notes: readonly string[];
}

async function showOutput(
  file: StoredFile,
  pagePath: string,
  options: EventPageOptions,
): Promise<PageSummary> {
  if (file.kind !== "output") throw file.wrongKind("an output of `detsim run` or of IC's detsim");
  const { data, detector } = await eventPageData(file, options);
  const bytes = await writePage(pagePath, [file.path, detector?.path ?? []].flat(), data);
  return { bytes, content: data.selection, notes: [...data.warnings, ...data.notes] };
}

/** Writes the page of an output, ours or IC's. */
export async function writeEventPage(
  outputPath: string,
  pagePath: string,
  options: EventPageOptions = {},
): Promise<PageSummary> {
  checkOutput(pagePath, [outputPath]);
  return showOutput(await StoredFile.open(outputPath), pagePath, options);
}

/** Writes the page of an output or of a light table, whichever the file is. */
export async function writePageOf(
  path: string,
  pagePath: string,
  options: EventPageOptions = {},
): Promise<PageSummary> {
  checkOutput(pagePath, [path]);
  const file = await StoredFile.open(path);
  if (file.kind === "output") return showOutput(file, pagePath, options);
  if (file.kind !== "table") throw file.wrongKind("an output or a light table, or try `detsim inspect`");
  const data = await tablePageData(file);
  return {
    bytes: await writePage(pagePath, [path], data),
    content: `The ${data.facts[0]}.`,
    notes: data.notes,
  };
}
