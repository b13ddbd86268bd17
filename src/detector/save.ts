// Tables and sensors, in the formats that IC reads.
import { addon, native } from "../addon/addon.js";
import { runJob } from "../addon/work.js";
import { toNativeTable } from "../data/native-hits.js";
import { warnOfMisleadingName } from "../files/file-names.js";
import { writeSafely } from "../files/safe-output.js";
import { requirePath } from "../libraries/arguments.js";
import { ConfigError } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { WarningOptions } from "../libraries/warnings.js";
import { version } from "../package.js";
import { type Detector, isCsvPath } from "./detector.js";
import { checkedDetector } from "./own-detector.js";
import { type AnyTable, type LightTable, originOf, type S1Table, type TableRows } from "./tables.js";

const AXES = { S1: ["x", "y", "z"], S2: ["x", "y"], PSF: ["dist_xy"] } as const;

function columnsOf(table: AnyTable, { axes, values }: TableRows): Record<string, Float64Array> {
  const { kind, ratio } = originOf(table);
  const width = kind === "PSF" && "slices" in table ? table.slices : table.sensors;
  const eachRow = (value: (first: number) => number) =>
    new Float64Array(values.length / width).map((_, row) => value(row * width) * ratio);
  const columns = Object.fromEntries(AXES[kind].map((axis) => [axis, axes[axis] ?? new Float64Array()]));
  for (let column = 0; column < width; column++) {
    columns[kind === "PSF" ? `z_m${column + 1}` : `Pmt_${column}`] = eachRow(
      (first) => values[first + column] ?? 0,
    );
  }
  if (kind === "PSF") return columns;
  return {
    ...columns,
    Pmt_total: eachRow((first) => values.subarray(first, first + width).reduce((a, b) => a + b)),
  };
}

function parametersOf(table: AnyTable, { pitches }: TableRows): Record<string, string | number | undefined> {
  const { kind, source, ratio } = originOf(table);
  // IC reads a gap from an S1 table too, and does not use it.
  const { gap, slices } = "gap" in table ? table : { gap: 0, slices: 1 };
  return {
    signal_type: kind === "S1" ? "S1" : "S2",
    sensor: kind === "PSF" ? "SiPM" : "Pmt",
    ACTIVE_rad: table.radius,
    EL_GAP: gap,
    ...(kind === "S2" && { pitch_x: pitches?.[0], pitch_y: pitches?.[1] }),
    ...(kind === "PSF" && { pitch_z: gap / slices }),
    included_ratio: ratio,
    source: typeof source === "string" ? source : "file",
    detsim_version: version,
  };
}

/** IC swaps the two axes of the PMTs' S2 table in one place, which is harmless only if they are alike. */
function hasOneLattice({ axes: { x, y }, pitches: [pitchX, pitchY] = [1, 1] }: TableRows): boolean {
  const [firstX = 0, firstY = 0] = [x, y].map((axis) => axis?.reduce((a, b) => Math.min(a, b)));
  const steps = (firstX - firstY) / pitchX;
  return (
    pitchX === pitchY &&
    Math.abs(steps - Math.round(steps)) < 1e-6 &&
    (steps === 0 || (firstX <= 0 && firstY <= 0))
  );
}

/**
 * Saves a light table of any kind and origin as an HDF5 file that detsim and IC both load.
 * The saved values include the table's data/MC ratio. The file appears only when it is complete.
 *
 * @example
 * await saveTable("psf.h5", await modelSipmTable(await loadDetector("new")));
 */
export async function saveTable(
  path: string,
  table: LightTable | S1Table,
  options: WarningOptions = {},
): Promise<void> {
  warnOfUnknownOptions("saveTable", options, ["onWarning"]);
  warnOfMisleadingName(requirePath("the path to save to", path), "HDF5", options);
  const { kind, source, rows: readRows } = originOf(table);
  const rows = await readRows();
  if (kind === "S2" && !hasOneLattice(rows)) {
    const message = `${path}: IC misreads a table whose x and y lie on different lattices; detsim reads it correctly`;
    options.onWarning?.({ code: "doubtful-table", message });
  }
  const [columns, parameters] = [columnsOf(table, rows), parametersOf(table, rows)];
  const light = toNativeTable(Object.values(columns)[0]?.length ?? 0, columns);
  const parameter = Object.keys(parameters);
  const config = toNativeTable(parameter.length, { parameter, value: Object.values(parameters).map(String) });
  await writeSafely(path, typeof source === "string" ? [] : [source.path], (partial) =>
    runJob({ threads: 1 }, (work) =>
      work.writeLightTable({ path: partial, name: path }, kind === "PSF" ? "PSF" : "LT", light, config),
    ),
  );
}

/**
 * Saves a detector's sensors for `detector_db`: as IC's SQLite database, or as CSV if the name ends in `.csv`, `.tsv`
 * or `.txt`. The database holds the positions for every run, and no gains or noise.
 *
 * @example
 * await saveDetector("mine.sqlite3", buildDetector({ pmts: { x: [0], y: [0] }, sipms: { x: [-5, 5], y: [0, 0] } }));
 */
export async function saveDetector(
  path: string,
  detector: Detector,
  options: WarningOptions = {},
): Promise<void> {
  warnOfUnknownOptions("saveDetector", options, ["onWarning"]);
  requirePath("the path to save to", path);
  const { pmts, sipms } = checkedDetector(detector);
  const inputs = typeof detector.path === "string" ? [detector.path] : [];
  if (isCsvPath(path))
    return (await import("./sensors-csv.js")).writeSensorsCsv(path, { pmts, sipms }, inputs);

  warnOfMisleadingName(path, "SQLite", options);
  const misfit = pmts.sensor_id.find((id) => id >= 100) ?? sipms.sensor_id.find((id) => id <= 100);
  if (misfit !== undefined) {
    throw new ConfigError(
      `the detector has the sensor_id ${misfit}, but in IC's database PMTs have ids below 100 and SiPMs above 100; ` +
        "number them so, or save them as a .csv file",
    );
  }
  await writeSafely(path, inputs, (partial) =>
    native(() => addon().writeSensors({ path: partial, name: path }, { pmts, sipms })),
  );
}
