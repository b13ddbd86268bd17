// What a file holds, as the plain data that `detsim inspect --json` prints. Units are mm, ns and MeV.
import { statSync } from "node:fs";
import { isCsvPath } from "../../detector/detector.js";
import { DetsimError } from "../../libraries/errors.js";
import { HitCensus, type HitsDescription } from "./hit-census.js";
import { overallLight, readLightTable, type TableKind } from "./light-table.js";
import { type Range, rangeOf } from "./numbers.js";
import { type FilterCount, modelTables, type Output, readOutput, writerOf } from "./output.js";
import { recordedSampling, samplingOf } from "./sampling.js";
import { detectorByCounts } from "./sensors.js";
import { type FileKind, StoredFile } from "./stored-file.js";
import { Truth } from "./truth.js";

interface PlaneDescription {
  readonly sensors: number;
  readonly samples: number;
  readonly binWidth: number | null;
}

export interface OutputDescription {
  readonly writer: string;
  readonly events: number;
  readonly buffers: number;
  readonly runNumber: number | null;
  readonly detector: string | null;
  /** The built-in detector with as many sensors. */
  readonly detectorByCounts: string | null;
  readonly pmt: PlaneDescription;
  readonly sipm: PlaneDescription;
  readonly filters: readonly FilterCount[];
  readonly modelTables: readonly string[];
  readonly configuration: Record<string, string>;
}

export interface TableDescription {
  readonly kind: TableKind;
  readonly rows: number;
  /** PMTs, or slices of the EL gap. */
  readonly channels: number;
  readonly axes: Record<string, { readonly range: Range | null; readonly distinct: number }>;
  /** Photoelectrons per photon: summed over the PMTs, or averaged over the slices. */
  readonly light: Range | null;
  readonly parameters: Record<string, string>;
}

export interface NodeDescription {
  readonly path: string;
  readonly shape: readonly number[];
  readonly element: string | null;
  readonly columns: readonly { readonly name: string; readonly kind: string }[];
  readonly filters: readonly string[];
  readonly storedBytes: number;
}

export interface Description {
  readonly formatVersion: 1;
  readonly path: string;
  readonly bytes: number;
  readonly kind: FileKind;
  readonly output?: OutputDescription;
  readonly hits?: HitsDescription;
  readonly table?: TableDescription;
  /** Why the contents cannot be read, if only the nodes can. */
  readonly problem?: string;
  readonly nodes: readonly NodeDescription[];
}

const headingOf = (path: string) => ({ formatVersion: 1, path, bytes: statSync(path).size }) as const;

export async function describeFile(path: string): Promise<Description> {
  if (isCsvPath(path)) return describeCsv(path);
  const file = await StoredFile.open(path);
  const nodes = file.nodes.map((node) => ({ ...node, element: node.element ?? null }));
  const contents = await describeContents(file).catch((error: unknown) => {
    // The nodes of a damaged file are just what its owner needs to see.
    if (error instanceof DetsimError) return { problem: error.message };
    throw error;
  });
  return { ...headingOf(path), kind: file.kind, ...contents, nodes };
}

async function describeContents(file: StoredFile): Promise<Pick<Description, "output" | "hits" | "table">> {
  const output = file.kind === "output" ? await readOutput(file) : undefined;
  return {
    ...(output && { output: describeOutput(output) }),
    ...(file.node("/MC/hits") && { hits: await describeStoredHits(file, output) }),
    ...(file.kind === "table" && { table: await describeTable(file) }),
  };
}

function describeOutput(output: Output): OutputDescription {
  const recorded = recordedSampling(output);
  const sampling = (recorded.pmtWidth ?? recorded.sipmWidth) ? samplingOf(output) : undefined;
  return {
    writer: writerOf(output),
    events: output.events.length,
    buffers: output.buffers,
    runNumber: output.runNumber ?? null,
    detector: output.settings.get("detector_db") ?? null,
    detectorByCounts: detectorByCounts(output) ?? null,
    pmt: { ...output.pmt, binWidth: sampling?.pmtWidth ?? null },
    sipm: { ...output.sipm, binWidth: sampling?.sipmWidth ?? null },
    filters: output.filters,
    modelTables: modelTables(output),
    configuration: Object.fromEntries(output.settings),
  };
}

async function describeStoredHits(file: StoredFile, output: Output | undefined): Promise<HitsDescription> {
  const truth = await Truth.of(file);
  const census = new HitCensus();
  await truth.forEach(census.add);
  // Only an output can hold several events with one id.
  const ids = output?.events.map(({ id }) => id) ?? [];
  const deposits = new Set(ids).size < ids.length ? await truth.deposits(ids) : undefined;
  const energies = deposits?.flatMap((deposit) => deposit?.energy ?? []);
  return census.describe(truth.layout, file.rowCount("/MC/particles"), energies);
}

async function describeCsv(path: string): Promise<Description> {
  const { readHitsCsv } = await import("../../files/hits-csv.js");
  const census = new HitCensus();
  for (const hit of await readHitsCsv(path)) census.add({ ...hit, event: hit.event_id });
  return { ...headingOf(path), kind: "hits", hits: census.describe("CSV", 0), nodes: [] };
}

async function describeTable(file: StoredFile): Promise<TableDescription> {
  const table = await readLightTable(file);
  const axes = table.axes.map((name) => {
    const values = table.rows.numbers(name);
    return [name, { range: rangeOf(values) ?? null, distinct: new Set(values).size }] as const;
  });
  return {
    kind: table.kind,
    rows: table.rows.length,
    channels: table.channels.length,
    axes: Object.fromEntries(axes),
    light: rangeOf(overallLight(table)) ?? null,
    parameters: Object.fromEntries(table.parameters),
  };
}
