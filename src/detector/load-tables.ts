// Light tables from files.

import { type Addon, addon, native } from "../addon/addon.js";
import { runJob, WORK_OPTIONS, type WorkOptions } from "../addon/work.js";
import { sha256OfFile } from "../files/checksum.js";
import { absolutePath } from "../files/safe-output.js";
import { requireObject, requirePath, requirePositive } from "../libraries/arguments.js";
import { endsAsMapped } from "../libraries/calls.js";
import { InputError, messageOf } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { WarningOptions } from "../libraries/warnings.js";
import type { Detector } from "./detector.js";
import { A_DETECTOR, positionsOf } from "./own-detector.js";
import {
  type LightTable,
  lightTableOf,
  type S1Table,
  s1TableOf,
  type TableLengths,
  type TableOrigin,
  type TableRows,
} from "./tables.js";

/** The lengths, in mm, override the file's own parameters, or supply those that it lacks. */
export interface TableOptions extends TableLengths, WarningOptions, WorkOptions {}

/** The options of a table of S2 light. */
export interface S2TableOptions extends TableOptions {
  /** The data/MC ratio, which multiplies every value. Defaults to 1. */
  readonly ratio?: number | undefined;
}

const LENGTHS = ["elGap", "activeRadius", "pitchX", "pitchY", "pitchZ"] as const;
const TABLE_OPTIONS = [...LENGTHS, ...WORK_OPTIONS, "onWarning"] as const;

/** The lengths that the options set, checked. */
export function lengthsIn(options: TableLengths): TableLengths {
  const given = LENGTHS.filter((name) => options[name] !== undefined && options[name] !== null);
  return Object.fromEntries(given.map((name) => [name, requirePositive(name, options[name])]));
}

async function checksumOf(path: string): Promise<string> {
  try {
    return await sha256OfFile(path);
  } catch (error) {
    throw new InputError(
      `${path}: cannot be read (${messageOf(error)}); check that the table is still there`,
    );
  }
}

/** Reads a loaded table's rows again, which spares every run a second copy of them. */
async function storedRows(
  path: string,
  checksum: string,
  lengths: TableLengths,
  slices?: number,
): Promise<TableRows> {
  const { rows, channels, parameters } = await native(() => addon().readLightTable(path));
  if ((await checksumOf(path)) !== checksum) {
    throw new InputError(`${path}: the file has changed since the table was loaded; load it again`);
  }
  const columns = new Map(
    rows.columns.map(({ name, floats, integers }) => [
      name,
      floats ?? Float64Array.from(integers ?? [], Number),
    ]),
  );
  const light = channels.slice(0, slices).map((name) => columns.get(name));
  const values = new Float64Array(rows.rows * light.length).map((_, at) => {
    const value = light[at % light.length]?.[Math.floor(at / light.length)] ?? 0;
    return value > 0 && Number.isFinite(value) ? value : 0;
  });
  const stored = (name: string) => Number(parameters.find(([key]) => key === name)?.[1]);
  return {
    axes: Object.fromEntries(columns),
    values,
    pitches: [lengths.pitchX ?? stored("pitch_x"), lengths.pitchY ?? stored("pitch_y")],
  };
}

async function load<Handle extends Addon.NativeS1Table | Addon.NativeS2Table>(
  kind: TableOrigin["kind"],
  given: string,
  options: S2TableOptions,
  job: (work: Addon.Work, overrides: Addon.NativeOverrides, ratio: number) => Promise<Handle>,
): Promise<[Handle, TableOrigin]> {
  const path = absolutePath(requirePath("the table's path", given));
  const lengths = lengthsIn(options);
  const ratio = kind === "S1" ? 1 : requirePositive("ratio", options.ratio ?? 1);
  const { elGap: gap, activeRadius: radius, ...pitches } = lengths;
  const handle = await runJob(options, (work) => job(work, { gap, radius, ...pitches }, ratio));
  const checksum = await checksumOf(given);
  for (const warning of handle.warnings) options.onWarning?.(warning);
  const slices = kind === "PSF" && "geometry" in handle ? handle.geometry.slices : undefined;
  const rows = () => storedRows(path, checksum, lengths, slices);
  return [handle, { kind, source: { path }, checksum, lengths, ratio, rows }];
}

/**
 * Loads a point spread function (PSF), and places it on the detector's SiPMs.
 *
 * @example
 * const psf = await loadSipmTable("sipm_psf.h5", await loadDetector("next100"), { ratio: 0.9 });
 */
export async function loadSipmTable(
  path: string,
  detector: { readonly sipms: Pick<Detector["sipms"], "x" | "y"> },
  options: S2TableOptions = {},
): Promise<LightTable> {
  warnOfUnknownOptions("loadSipmTable", options, [...TABLE_OPTIONS, "ratio"]);
  const positions = positionsOf("detector.sipms", requireObject("the detector", detector, A_DETECTOR).sipms);
  const [handle, origin] = await load("PSF", path, options, (work, overrides, ratio) =>
    work.loadSipmTable(path, positions, overrides, ratio),
  );
  return lightTableOf(handle, { ...origin, positions });
}

/** Loads the PMTs' S2 table. */
export async function loadPmtTable(path: string, options: S2TableOptions = {}): Promise<LightTable> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("loadPmtTable", options, [...TABLE_OPTIONS, "ratio"]);
  return lightTableOf(
    ...(await load("S2", path, options, (work, overrides, ratio) =>
      work.loadPmtTable(path, overrides, ratio),
    )),
  );
}

/** Loads the PMTs' S1 table. Of the lengths, it uses only `activeRadius`. */
export async function loadS1Table(path: string, options: TableOptions = {}): Promise<S1Table> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("loadS1Table", options, TABLE_OPTIONS);
  return s1TableOf(
    ...(await load("S1", path, options, (work, overrides) => work.loadS1Table(path, overrides))),
  );
}
