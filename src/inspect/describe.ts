// What a file holds, as the plain data that `detsim inspect --json` prints. Units are mm, ns and MeV.
import { statSync } from "node:fs";
import { overallLight, readLightTable, type TableKind } from "./light-table.js";
import { type Range, rangeOf, total } from "./numbers.js";
import { type FilterCount, modelTables, type Output, readOutput, writerOf } from "./output.js";
import { recordedSampling, samplingOf } from "./sampling.js";
import { detectorByCounts } from "./sensors.js";
import { type FileKind, StoredFile } from "./stored-file.js";
import { isActive, Truth } from "./truth.js";

export interface HitsDescription {
  readonly layout: string;
  readonly hits: number;
  /** Those with at least one hit. */
  readonly events: number;
  readonly eventIds: Range | null;
  /** Hits in each volume. */
  readonly labels: Record<string, number>;
  /** Each event's energy in ACTIVE. */
  readonly activeEnergy: { readonly range: Range; readonly mean: number } | null;
  readonly ranges: Record<"x" | "y" | "z" | "time", Range | null>;
  readonly particles: number;
}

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
  readonly nodes: readonly NodeDescription[];
}

export async function describeFile(path: string): Promise<Description> {
  const file = await StoredFile.open(path);
  const output = file.kind === "output" ? await readOutput(file) : undefined;
  return {
    formatVersion: 1,
    path,
    bytes: statSync(path).size,
    kind: file.kind,
    ...(output && { output: describeOutput(output) }),
    ...(file.node("/MC/hits") && { hits: await describeHits(file, output) }),
    ...(file.kind === "table" && { table: await describeTable(file) }),
    nodes: file.nodes.map((node) => ({ ...node, element: node.element ?? null })),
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

async function describeHits(file: StoredFile, output: Output | undefined): Promise<HitsDescription> {
  const truth = await Truth.of(file);
  const [energyOfId, labels] = [new Map<number, number>(), new Map<string, number>()];
  const ranges: HitsDescription["ranges"] = { x: null, y: null, z: null, time: null };
  await truth.forEach((hit) => {
    energyOfId.set(hit.event, (energyOfId.get(hit.event) ?? 0) + (isActive(hit) ? hit.energy : 0));
    labels.set(hit.label, (labels.get(hit.label) ?? 0) + 1);
    for (const axis of ["x", "y", "z", "time"] as const) {
      const [value, [low, high] = [value, value]] = [hit[axis], ranges[axis] ?? undefined];
      if (Number.isFinite(value)) ranges[axis] = [Math.min(low, value), Math.max(high, value)];
    }
  });
  // Only an output can hold several events with one id.
  const ids = output?.events.map(({ id }) => id) ?? [];
  const energies =
    new Set(ids).size < ids.length
      ? (await truth.deposits(ids)).flatMap((deposit) => deposit?.energy ?? [])
      : [...energyOfId.values()];
  const range = rangeOf(energies);
  return {
    layout: truth.layout,
    hits: file.rowCount("/MC/hits"),
    events: energies.length,
    eventIds: rangeOf(energyOfId.keys()) ?? null,
    labels: Object.fromEntries(labels),
    activeEnergy: range ? { range, mean: total(energies) / energies.length } : null,
    ranges,
    particles: file.rowCount("/MC/particles"),
  };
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
