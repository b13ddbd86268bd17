// Light tables from arrays, or from a function that is sampled once.
import { addon } from "../addon/addon.js";
import { runJob } from "../addon/work.js";
import { ConfigError, LimitError } from "../libraries/errors.js";
import type { Length } from "../libraries/units/index.js";
import { type LightTable, lightTableOf, type S1Table, s1TableOf } from "./tables.js";

type Numbers = ArrayLike<number>;

interface Region {
  readonly elGap: Length;
  readonly activeRadius: Length;
  /** The data/MC ratio, which multiplies every value. Defaults to 1. */
  readonly ratio?: number | undefined;
}

export interface SipmTableSpec extends Region {
  /** The positions, such as a detector's `sipms`. */
  readonly sensors: { readonly x: Numbers; readonly y: Numbers };
  /** Evenly spaced, from 0. */
  readonly distances: Numbers;
  readonly slices: number;
  /** The chance of detecting a photon made in a slice: distances × slices, row-major, or a function. */
  readonly values: Numbers | ((distance: Length, slice: number) => number);
}

export interface PmtTableSpec extends Region {
  readonly sensors: number;
  /** The table's points, which lie on a lattice of these pitches. */
  readonly x: Numbers;
  readonly y: Numbers;
  readonly pitchX: Length;
  readonly pitchY: Length;
  /** The chance of detecting a photon: points × sensors, row-major, or a function. */
  readonly values: Numbers | ((x: Length, y: Length, sensor: number) => number);
}

export interface S1TableSpec {
  readonly sensors: number;
  readonly x: Numbers;
  readonly y: Numbers;
  readonly z: Numbers;
  readonly activeRadius: Length;
  /** The chance of detecting a photon: points × sensors, row-major, or a function. */
  readonly values: Numbers | ((x: Length, y: Length, z: Length, sensor: number) => number);
}

const copy = (numbers: Numbers) => Float64Array.from(numbers ?? []);
const region = ({ elGap, activeRadius, ratio = 1 }: Region) => ({ gap: elGap, radius: activeRadius, ratio });

function tabulate(
  rows: number,
  width: number,
  values: Numbers | ((row: number, column: number) => number),
): Float64Array {
  if (!Number.isInteger(width) || width < 1) {
    throw new ConfigError(`a table has ${width} sensors or slices; give a whole number above 0`);
  }
  const limit = addon()
    .listLimits()
    .find(({ what }) => what === "values in one table");
  if (limit && rows * width > limit.most) {
    throw new LimitError(
      `${rows * width} ${limit.what} is beyond the limit of ${limit.most}; use a coarser table`,
    );
  }
  if (typeof values === "function") {
    return new Float64Array(rows * width).map((_, at) => values(Math.floor(at / width), at % width));
  }
  if (values?.length === rows * width) return copy(values);
  throw new ConfigError(
    `a table of ${rows} rows of ${width} needs ${rows * width} values, not ${values?.length}`,
  );
}

export async function buildSipmTable(spec: SipmTableSpec): Promise<LightTable> {
  const { sensors, slices, values: given } = spec;
  const distances = copy(spec.distances);
  const valueAt =
    typeof given === "function" ? (row: number, slice: number) => given(distances[row] ?? 0, slice) : given;
  const values = tabulate(distances.length, slices, valueAt);
  return lightTableOf(
    await runJob({}, (work) =>
      work.buildSipmTable({ x: copy(sensors.x), y: copy(sensors.y) }, distances, values, region(spec)),
    ),
  );
}

export async function buildPmtTable(spec: PmtTableSpec): Promise<LightTable> {
  const { sensors, pitchX, pitchY, values: given } = spec;
  const [x, y] = [copy(spec.x), copy(spec.y)];
  const valueAt =
    typeof given === "function" ? (row: number, pmt: number) => given(x[row] ?? 0, y[row] ?? 0, pmt) : given;
  const rows = { x, y, sensors, values: tabulate(x.length, sensors, valueAt) };
  return lightTableOf(await runJob({}, (work) => work.buildPmtTable(rows, pitchX, pitchY, region(spec))));
}

export async function buildS1Table(spec: S1TableSpec): Promise<S1Table> {
  const { sensors, activeRadius, values: given } = spec;
  const [x, y, z] = [copy(spec.x), copy(spec.y), copy(spec.z)];
  const valueAt =
    typeof given === "function"
      ? (row: number, pmt: number) => given(x[row] ?? 0, y[row] ?? 0, z[row] ?? 0, pmt)
      : given;
  const rows = { x, y, sensors, values: tabulate(x.length, sensors, valueAt) };
  return s1TableOf(await runJob({}, (work) => work.buildS1Table(rows, z, activeRadius)));
}
