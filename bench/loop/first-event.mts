// A simulation's first event, as the electron loop's problem for each kind of sensor.
import type { Detector, LightTable } from "../../src/index.js";
import { detsim, expandPath, readHdf5 } from "../built.mjs";
import { SEED } from "../context.mjs";
import { MODEL_PMT_PITCH, modelPsfColumns, upTo } from "../model-files.mjs";
import type { Simulation } from "../simulations.mjs";
import { type LatticeTable, type Problem, type RadialTable, resampled } from "./problem.mjs";

export type Plane = "SiPMs" | "PMTs";

export interface LoopCase extends Problem {
  readonly plane: Plane;
  /** `table`, as we hold it. */
  readonly ours: LightTable;
  /** `table`, as IC loads it. */
  readonly files?: { table: string; ratio: number; database: string; run: number } | undefined;
}

const regionOf = ({ sensors, slices, gap, radius }: LightTable) => ({ sensors, slices, gap, radius });

async function columnsOf(path: string, node: string): Promise<Record<string, unknown[]>> {
  const rows = [...(await readHdf5(path, node))];
  return Object.fromEntries(Object.keys(rows[0] ?? {}).map((name) => [name, rows.map((row) => row[name])]));
}

async function sipmTables({ config, detector: name }: Simulation, detector: Detector) {
  const [path, ratio] = [expandPath(config.sipm_psf, "sipm_psf"), config.data_mc_ratio_sipm];
  const [ours, columns] =
    path === "model"
      ? [await detsim.modelSipmTable(detector, { ratio }), await modelPsfColumns(name)]
      : [await detsim.loadSipmTable(path, detector, { ratio }), await columnsOf(path, "/PSF/LightTable")];
  const distances = Array.from(columns.dist_xy ?? [], Number);
  const slices = Object.entries(columns).filter(([column]) => column.startsWith("z_m"));
  const rowAt = (row: number) => slices.map(([, values]) => (Number(values[row]) * ratio) / slices.length);
  const table: RadialTable = {
    kind: "radial",
    ...regionOf(ours),
    sensorX: detector.sipms.x,
    sensorY: detector.sipms.y,
    step: Number(distances[1]) - Number(distances[0]),
    reach: Number(distances.at(-1)),
    values: Float64Array.from(upTo(distances.length).flatMap(rowAt)),
  };
  return { ours, table };
}

/** For x and y: a point of the table's lattice, and its pitch. */
async function latticeOf(path: string) {
  const [points, settings] = [await columnsOf(path, "/LT/LightTable"), await columnsOf(path, "/LT/Config")];
  const along = (axis: string) => ({
    through: Number(points[axis]?.[0]),
    pitch: Number(settings.value?.[settings.parameter?.indexOf(`pitch_${axis}`) ?? -1]),
  });
  return { x: along("x"), y: along("y") };
}

/** Rivals get the row that we chose for each node, since the model lets a tie go either way. */
async function pmtTables({ config }: Simulation, detector: Detector) {
  const [path, ratio] = [expandPath(config.s2_lighttable, "s2_lighttable"), config.data_mc_ratio_pmt];
  const load = (activeRadius?: number) =>
    path === "model"
      ? detsim.modelPmtTable(detector, { ratio, activeRadius })
      : detsim.loadPmtTable(path, { ratio, activeRadius });
  const ours = await load();
  const uncut = await load(2 * ours.radius);
  const centred = { through: 0, pitch: MODEL_PMT_PITCH };
  const lattice = path === "model" ? { x: centred, y: centred } : await latticeOf(path);
  const nodes = ({ through, pitch }: typeof centred) => {
    const first = through - Math.ceil((through + ours.radius) / pitch) * pitch;
    return upTo(Math.ceil((ours.radius - first) / pitch) + 1).map((node) => first + node * pitch);
  };
  const [xs, ys] = [nodes(lattice.x), nodes(lattice.y)];
  const values = xs.flatMap((x) =>
    ys.flatMap((y) => upTo(ours.sensors).map((pmt) => uncut.value(x, y, pmt))),
  );
  const table: LatticeTable = {
    kind: "lattice",
    ...regionOf(ours),
    firstX: Number(xs[0]),
    firstY: Number(ys[0]),
    pitchX: lattice.x.pitch,
    pitchY: lattice.y.pitch,
    nodesY: ys.length,
    values: Float64Array.from(values),
  };
  return { ours, table };
}

async function firstElectrons({ config, detector }: Simulation) {
  for await (const { truth } of detsim.simulate(config, { electrons: true, seed: SEED })) {
    if (truth.electrons) return truth.electrons;
  }
  throw new Error(`the input for ${detector} has no event with light`);
}

/** `count` stands in for the event's own number of electrons. The window is the one that a run would use. */
export async function firstEvent(simulation: Simulation, count?: number): Promise<LoopCase[]> {
  const { config, icConfig } = simulation;
  const all = await firstElectrons(simulation);
  const electrons = resampled(all, count ?? all.numRows);
  const database = expandPath(config.detector_db, "detector_db");
  const detector = await detsim.loadDetector(database, { runNumber: config.run_number });
  const [sipms, pmts] = [await sipmTables(simulation, detector), await pmtTables(simulation, detector)];

  const { pmt_width, sipm_width } = config.buffer_params;
  const [elDriftVelocity, widest] = [
    config.physics_params.el_drift_velocity,
    Math.max(pmt_width, sipm_width),
  ];
  const end = all.t.reduce((latest, time) => Math.max(latest, time)) + sipms.ours.gap / elDriftVelocity;
  const timing = (binWidth: number) => ({
    elDriftVelocity,
    binWidth,
    start: 0,
    length: Math.ceil(end / widest) * widest,
  });
  const files = (key: "sipm_psf" | "s2_lighttable", ratio: number) =>
    icConfig && {
      table: expandPath(icConfig[key], key),
      ratio,
      database: icConfig.detector_db,
      run: icConfig.run_number,
    };
  const { data_mc_ratio_sipm: sipmRatio, data_mc_ratio_pmt: pmtRatio } = config;
  return [
    { plane: "SiPMs", electrons, ...sipms, timing: timing(sipm_width), files: files("sipm_psf", sipmRatio) },
    { plane: "PMTs", electrons, ...pmts, timing: timing(pmt_width), files: files("s2_lighttable", pmtRatio) },
  ];
}
