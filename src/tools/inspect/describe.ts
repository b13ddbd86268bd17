// What a file holds, as the plain data that `detsim inspect --json` prints. Units are mm, ns and MeV.
import { statSync } from "node:fs";
import { isCsvPath } from "../../detector/detector.js";
import { type FilterCount, modelTables } from "../../files/file-info.js";
import { detectorByCounts } from "../../files/place-sensors.js";
import { readHits } from "../../files/read-hits.js";
import { type OutputInfo, readOutput } from "../../files/read-output.js";
import { type FileKind, StoredFile } from "../../files/stored-file.js";
import { DetsimError } from "../../libraries/errors.js";
import { HitCensus, type HitsDescription } from "./hit-census.js";
import { overallLight, readLightTable, type TableKind } from "./light-table.js";
import { type Range, rangeOf } from "./numbers.js";
import { recordedSampling, samplingOf } from "./sampling.js";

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
  if (isCsvPath(path)) {
    const hits = await describeHits(path, 0);
    return { ...headingOf(path), kind: "hits", hits, nodes: [] };
  }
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
  const output = file.kind === "output" ? await readOutput(file.path).info() : undefined;
  return {
    ...(output && { output: describeOutput(output) }),
    ...(file.node("/MC/hits") && { hits: await describeHits(file.path, file.rowCount("/MC/particles")) }),
    ...(file.kind === "table" && { table: await describeTable(file) }),
  };
}

function describeOutput(output: OutputInfo): OutputDescription {
  const recorded = recordedSampling(output);
  const sampling = (recorded.pmtWidth ?? recorded.sipmWidth) ? samplingOf(output) : undefined;
  return {
    writer: output.writer,
    events: output.events,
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

async function describeHits(path: string, particles: number): Promise<HitsDescription> {
  const [file, census] = [readHits(path), new HitCensus()];
  for await (const hits of file) census.add(hits);
  return census.describe((await file.info()).layout, particles);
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
