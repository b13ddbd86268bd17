// The built-in detectors' tables, read back point by point, so that rivals can be given the same ones.
import { join } from "node:path";
import type { BuiltInDetector } from "../src/index.js";
import { CHAMBERS, detsim } from "./built.mjs";
import type { PythonWorker } from "./python-worker.mjs";

/** The spacings that src/detector/models.ts uses, in mm. If they drift apart, IC's results disagree. */
export const MODEL_PMT_PITCH = 20;
const S1_STEPS = { inRadius: 5, inDepth: 10 };

/** A radius that cuts nothing off, so that a table's corners can be read too. */
const UNCUT = { activeRadius: 1000 };

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

/** The multiples of `pitch` that cover -radius to radius. */
export function axisOver(radius: number, pitch: number): number[] {
  const half = Math.ceil(radius / pitch);
  return upTo(2 * half + 1).map((node) => (node - half) * pitch);
}

/** The columns of a PSF's file. */
export async function modelPsfColumns(name: BuiltInDetector): Promise<Record<string, number[]>> {
  const sipms = detsim.Sensors.from({
    sensor_id: Int32Array.of(1),
    x: Float64Array.of(0),
    y: Float64Array.of(0),
  });
  const table = await detsim.modelSipmTable({ name, pmts: sipms, sipms }, UNCUT);
  const distances = upTo(UNCUT.activeRadius).filter((distance) => table.value(distance, 0, 0, 0) > 0);
  const column = (slice: number) => distances.map((at) => table.value(at, 0, 0, slice) * table.slices);
  return {
    dist_xy: distances,
    ...Object.fromEntries(upTo(table.slices).map((slice) => [`z_m${slice + 1}`, column(slice)])),
  };
}

function pmtColumns<Point extends Record<string, number>>(
  points: Point[],
  pmts: number,
  valueAt: (point: Point, pmt: number) => number,
) {
  const light = upTo(pmts).map((pmt) => points.map((point) => valueAt(point, pmt)));
  return Object.fromEntries([
    ...Object.keys(points[0] ?? {}).map((axis) => [axis, points.map((point) => point[axis])]),
    ...light.map((column, pmt) => [`Pmt_${pmt}`, column]),
    ["Pmt_total", points.map((_, row) => light.reduce((total, column) => total + (column[row] ?? 0), 0))],
  ]);
}

/** Writes the three tables and a sensor database, and gives the configuration's keys that name them. */
export async function writeModelFiles(name: BuiltInDetector, folder: string, python: PythonWorker) {
  const detector = await detsim.loadDetector(name);
  const { radius, gap, pmtDistance } = CHAMBERS[name];
  const write = async (file: string, group: string, own: object, columns: object) => {
    const path = join(folder, `${name}-${file}.h5`);
    const parameters = { ACTIVE_rad: radius, EL_GAP: gap, sensor: "Pmt", ...own };
    await python.call("model_files.write_table", { path, group, parameters, columns });
    return path;
  };
  const plane = (pitch: number) =>
    axisOver(radius, pitch).flatMap((x) => axisOver(radius, pitch).map((y) => ({ x, y })));
  const spacing = (across: number) => ({ pitch_x: across, pitch_y: across });
  const [s1Pitch, s1Depth] = [radius / S1_STEPS.inRadius, pmtDistance / S1_STEPS.inDepth];
  const volume = upTo(S1_STEPS.inDepth + 1).flatMap((step) =>
    plane(s1Pitch).map((point) => ({ ...point, z: step * s1Depth })),
  );
  const [s1, s2] = [await detsim.modelS1Table(detector, UNCUT), await detsim.modelPmtTable(detector, UNCUT)];

  const database = join(folder, `${name}-sensors.sqlite3`);
  const rows = (kind: "pmts" | "sipms", label: string) =>
    [...detector[kind]].map(({ sensor_id, x, y }) => [sensor_id, label, x, y]);
  const sensors = [...rows("pmts", "PMT"), ...rows("sipms", "SiPM")];
  await python.call("model_files.write_sensors", { path: database, sensors });
  return {
    detector_db: database,
    s1_lighttable: await write(
      "s1",
      "LT",
      { signal_type: "S1", ...spacing(s1Pitch), pitch_z: s1Depth },
      pmtColumns(volume, s1.sensors, ({ x, y, z }, pmt) => s1.value(x, y, z, pmt)),
    ),
    s2_lighttable: await write(
      "s2",
      "LT",
      { signal_type: "S2", ...spacing(MODEL_PMT_PITCH) },
      pmtColumns(plane(MODEL_PMT_PITCH), s2.sensors, ({ x, y }, pmt) => s2.value(x, y, pmt)),
    ),
    sipm_psf: await write("psf", "PSF", { sensor: "SiPM", pitch_z: 1 }, await modelPsfColumns(name)),
  };
}
