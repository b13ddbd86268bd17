// Light tables from arrays, or from a function that is sampled once.
import { createHash } from "node:crypto";
import { runJob } from "../addon/work.js";
import { finiteNumbers, requireObject, requirePositive, requireWhole } from "../libraries/arguments.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { Length } from "../libraries/units/index.js";
import type { WarningOptions } from "../libraries/warnings.js";
import { positionsOf } from "./own-detector.js";
import {
  type LightTable,
  lightTableOf,
  type S1Table,
  s1TableOf,
  type TableOrigin,
  type TableRows,
} from "./tables.js";
import { tabulate } from "./tabulate.js";

type Numbers = ArrayLike<number>;

interface Region extends WarningOptions {
  /** The width of the EL gap, in mm. */
  readonly elGap: Length;
  /** In mm. An electron this far from the axis, or further, gives no light. */
  readonly activeRadius: Length;
  /** The data/MC ratio, which multiplies every value. Defaults to 1. */
  readonly ratio?: number | undefined;
}

/** What `buildSipmTable` makes a table from: the light that a SiPM sees, by its distance from an electron. */
export interface SipmTableSpec extends Region {
  /** The positions in mm, such as a detector's `sipms`. */
  readonly sensors: { readonly x: Numbers; readonly y: Numbers };
  /** In mm, evenly spaced from 0. */
  readonly distances: Numbers;
  /** The number of equal slices of the EL gap. */
  readonly slices: number;
  /** The chance of detecting a photon made in a slice: distances × slices, row-major, or a function. */
  readonly values: Numbers | ((distance: Length, slice: number) => number);
}

/** What `buildPmtTable` makes a table from: the S2 light that each PMT sees from points of the plane. */
export interface PmtTableSpec extends Region {
  /** The number of PMTs. */
  readonly sensors: number;
  /** In mm: the coordinates of each point, or the axes of a grid, in which no value repeats. */
  readonly x: Numbers;
  /** In mm, as `x`. */
  readonly y: Numbers;
  /** The step in x of the lattice on which the points lie, in mm. */
  readonly pitchX: Length;
  /** Its step in y, in mm. */
  readonly pitchY: Length;
  /** The chance of detecting a photon: points × sensors, row-major, or a function. In a grid, x changes slowest. */
  readonly values: Numbers | ((x: Length, y: Length, sensor: number) => number);
}

/** What `buildS1Table` makes a table from: the S1 light that each PMT sees from points of the volume. */
export interface S1TableSpec extends WarningOptions {
  /** The number of PMTs. */
  readonly sensors: number;
  /** In mm: the coordinates of each point, or the axes of a grid, in which no value repeats. */
  readonly x: Numbers;
  /** In mm, as `x`. */
  readonly y: Numbers;
  /** In mm, as `x`. */
  readonly z: Numbers;
  /** In mm. A hit further from the axis gives no light. */
  readonly activeRadius: Length;
  /** The chance of detecting a photon: points × sensors, row-major, or a function. In a grid, x changes slowest. */
  readonly values: Numbers | ((x: Length, y: Length, z: Length, sensor: number) => number);
}

const COMMON = ["sensors", "values", "activeRadius", "onWarning"] as const;
const A_SPEC = "an object that describes the table";

const regionOf = ({ elGap, activeRadius, ratio = 1 }: Region) => ({
  gap: requirePositive("elGap", elGap),
  radius: requirePositive("activeRadius", activeRadius),
  ratio: requirePositive("ratio", ratio),
});

function built(kind: TableOrigin["kind"], rows: TableRows, lengths: number[], ratio: number): TableOrigin {
  const hash = createHash("sha256").update(JSON.stringify([kind, lengths, rows.pitches]));
  for (const column of [...Object.values(rows.axes), rows.values]) hash.update(column);
  return { kind, source: "built", checksum: hash.digest("hex"), lengths: {}, ratio, rows: async () => rows };
}

/**
 * Builds a point spread function (PSF) for some SiPMs.
 *
 * @example
 * const values = (distance: number) => 1e-4 * Math.exp(-distance / 10);
 * const psf = await buildSipmTable({ sensors: detector.sipms, distances: [0, 5, 10], slices: 1, values, elGap: 6, activeRadius: 200 });
 */
export async function buildSipmTable(spec: SipmTableSpec): Promise<LightTable> {
  requireObject("buildSipmTable's argument", spec, A_SPEC);
  warnOfUnknownOptions("buildSipmTable", spec, [...COMMON, "elGap", "ratio", "distances", "slices"]);
  const [region, positions] = [regionOf(spec), positionsOf("sensors", spec.sensors)];
  const distances = finiteNumbers("distances", spec.distances);
  const { values } = tabulate({ distances }, ["slice", requireWhole("slices", spec.slices, 1)], spec.values);
  const handle = await runJob({}, (work) => work.buildSipmTable(positions, distances, values, region));
  const rows = { axes: { dist_xy: distances }, values };
  return lightTableOf(handle, {
    ...built("PSF", rows, [region.gap, region.radius], region.ratio),
    positions,
  });
}

/**
 * Builds the PMTs' S2 table. An electron gets the values of the point nearest to its node of the lattice.
 *
 * @example
 * const axis = [-100, 0, 100];
 * const pmt = await buildPmtTable({ sensors: 3, x: axis, y: axis, pitchX: 100, pitchY: 100, values: () => 1e-3, elGap: 6, activeRadius: 150 });
 */
export async function buildPmtTable(spec: PmtTableSpec): Promise<LightTable> {
  requireObject("buildPmtTable's argument", spec, A_SPEC);
  warnOfUnknownOptions("buildPmtTable", spec, [...COMMON, "elGap", "ratio", "x", "y", "pitchX", "pitchY"]);
  const [region, sensors] = [regionOf(spec), requireWhole("the number of sensors", spec.sensors, 1)];
  const pitches = [requirePositive("pitchX", spec.pitchX), requirePositive("pitchY", spec.pitchY)] as const;
  const { axes, values } = tabulate({ x: spec.x, y: spec.y }, ["sensor", sensors], spec.values);
  const handle = await runJob({}, (work) =>
    work.buildPmtTable({ ...axes, sensors, values }, ...pitches, region),
  );
  return lightTableOf(
    handle,
    built("S2", { axes, values, pitches }, [region.gap, region.radius], region.ratio),
  );
}

/**
 * Builds the PMTs' S1 table. A hit gets the values at the nearest x, y and z, and none outside the range of z.
 *
 * @example
 * const axis = [-100, 0, 100];
 * const s1 = await buildS1Table({ sensors: 3, x: axis, y: axis, z: [0, 250, 500], values: () => 2e-3, activeRadius: 150 });
 */
export async function buildS1Table(spec: S1TableSpec): Promise<S1Table> {
  requireObject("buildS1Table's argument", spec, A_SPEC);
  warnOfUnknownOptions("buildS1Table", spec, [...COMMON, "x", "y", "z"]);
  const radius = requirePositive("activeRadius", spec.activeRadius);
  const sensors = requireWhole("the number of sensors", spec.sensors, 1);
  const { axes, values } = tabulate({ x: spec.x, y: spec.y, z: spec.z }, ["sensor", sensors], spec.values);
  const handle = await runJob({}, (work) => work.buildS1Table({ ...axes, sensors, values }, axes.z, radius));
  return s1TableOf(handle, built("S1", { axes, values }, [radius], 1));
}
