// What a file holds, as the plain data that `detsim inspect --json` prints. Units are mm, ns and MeV.
import { statSync } from "node:fs";
import { isCsvPath } from "../../detector/detector.js";
import { modelTables } from "../../files/file-info.js";
import { detectorByCounts } from "../../files/place-sensors.js";
import { readEvents } from "../../files/read-events.js";
import { readHits } from "../../files/read-hits.js";
import { StoredFile } from "../../files/stored-file.js";
import { DetsimError } from "../../libraries/errors.js";
import { defineFrame } from "../../libraries/frame/define.js";
import type { Description, OutputDescription, PeaksDescription, TableDescription } from "./description.js";
import { HitCensus, type HitsDescription } from "./hit-census.js";
import { overallLight, readLightTable } from "./light-table.js";
import { alterations, modelConstants, noticesOf } from "./notices.js";
import { rangeOf } from "./numbers.js";
import { isOutput, type Output, outputIn, type RecordedPlane } from "./output.js";

const headingOf = (path: string) => ({ formatVersion: 1, path, bytes: statSync(path).size }) as const;

export async function describe(path: string, signal?: AbortSignal): Promise<Description> {
  if (isCsvPath(path)) {
    const hits = await describeHits(path, 0, signal);
    return { ...headingOf(path), kind: "hits", hits, nodes: [] };
  }
  const file = await StoredFile.open(path);
  const nodes = file.nodes.map((node) => ({ ...node, element: node.element ?? null }));
  const contents = await describeContents(file, signal).catch((error: unknown) => {
    // The nodes of a damaged file are just what its owner needs to see.
    if (error instanceof DetsimError) return { problem: error.message };
    throw error;
  });
  return { ...headingOf(path), kind: file.kind, ...contents, nodes };
}

async function describeContents(file: StoredFile, signal?: AbortSignal): Promise<Partial<Description>> {
  return {
    ...(isOutput(file.kind) && { output: describeOutput(await outputIn(file)) }),
    ...(file.kind === "pmaps" && { peaks: await describePeaks(file.path, signal) }),
    ...(file.node("/MC/hits") && {
      hits: await describeHits(file.path, file.rowCount("/MC/particles"), signal),
    }),
    ...(file.kind === "table" && { table: await describeTable(file) }),
  };
}

function describeOutput(output: Output): OutputDescription {
  const plane = ({ sensors, samples, binWidth }: RecordedPlane) => ({
    sensors: sensors ?? null,
    samples: samples ?? null,
    binWidth: binWidth ?? null,
  });
  const others = [...output.settingsByCity].filter(([city]) => city !== output.city);
  return {
    writer: output.writer,
    city: output.city ?? null,
    events: output.events,
    buffers: output.buffers,
    runNumber: output.runNumber ?? null,
    detector: output.settings.get("detector_db") ?? null,
    detectorByCounts: detectorByCounts(output) ?? null,
    pmt: plane(output.pmt),
    sipm: plane(output.sipm),
    filters: output.filters,
    modelTables: modelTables(output),
    modelConstants: modelConstants(output),
    alteredBy: alterations(output),
    warnings: noticesOf(output),
    configuration: Object.fromEntries(output.settings),
    earlierCities: Object.fromEntries(others.map(([city, rows]) => [city, Object.fromEntries(rows)])),
  };
}

const PeakRows = defineFrame("a table of peaks", { peak: "i32", ene: "f64" });

/** The sensors' tables are most of the file, and are not read. */
async function describePeaks(
  path: string,
  signal?: AbortSignal,
): Promise<Record<"s1" | "s2", PeaksDescription>> {
  const file = readEvents(
    "describeFile",
    path,
    { signal },
    {
      tables: ["/PMAPS/S1", "/PMAPS/S2"],
      convert: ({ rows }) => ({ s1: rows("/PMAPS/S1", PeakRows), s2: rows("/PMAPS/S2", PeakRows) }),
    },
  );
  const none = (): { -readonly [Key in keyof PeaksDescription]: PeaksDescription[Key] } => ({
    peaks: 0,
    buffers: 0,
    charge: null,
  });
  const found = { s1: none(), s2: none() };
  for await (const { buffers } of file) {
    for (const buffer of buffers) {
      for (const kind of ["s1", "s2"] as const) {
        const charges = new Map<number, number>();
        for (const { peak, ene } of buffer[kind]) charges.set(peak, (charges.get(peak) ?? 0) + ene);
        found[kind].peaks += charges.size;
        found[kind].buffers += Math.min(1, charges.size);
        found[kind].charge = rangeOf([...(found[kind].charge ?? []), ...charges.values()]) ?? null;
      }
    }
  }
  return found;
}

async function describeHits(path: string, particles: number, signal?: AbortSignal): Promise<HitsDescription> {
  const [file, census] = [readHits(path, { signal }), new HitCensus()];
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
