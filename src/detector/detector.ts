import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { addon, native } from "../addon/addon.js";
import { Sensors } from "../data/frames.js";
import { requireInt32, wrongArgument } from "../libraries/arguments.js";
import { endsAsMapped } from "../libraries/calls.js";
import { InputError } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { WarningOptions } from "../libraries/warnings.js";
import { BUILT_IN_PREFIX, builtInNamed, builtInSensors } from "./built-in.js";

/** The sensors of a detector. Their positions are in mm. */
export interface Detector {
  /** The name or path that was asked for. */
  readonly name: string;
  /** The file that the positions came from; none if they are built in. */
  readonly path?: string;
  /** The PMTs in order of id, which is the order of their waveforms. */
  readonly pmts: Sensors;
  /** The SiPMs, in the same kind of order. */
  readonly sipms: Sensors;
}

export interface DetectorOptions extends WarningOptions {
  /** Chooses the rows of a database. 0, the default, stands for Monte Carlo. */
  readonly runNumber?: number | undefined;
}

const IC_DATABASES = new Map([
  ["new", "NEWDB"],
  ["next100", "NEXT100DB"],
  ["demopp", "DEMOPPDB"],
  ["flex100", "Flex100DB"],
]);

export const isCsvPath = (path: string): boolean => /\.(csv|tsv|txt)$/i.test(path);

export function sha256OfSensors({ pmts, sipms }: Pick<Detector, "pmts" | "sipms">): string {
  const hash = createHash("sha256");
  for (const { sensor_id, x, y } of [pmts, sipms]) hash.update(sensor_id).update(x).update(y);
  return hash.digest("hex");
}

const checksumWhenLoaded = new WeakMap<Detector, string>();

/** The name or path that gives this detector again. None if it was built in memory, or has been changed. */
export function askedFor(detector: Detector): string | undefined {
  const checksum = checksumWhenLoaded.get(detector);
  return checksum !== undefined && checksum === sha256OfSensors(detector) ? detector.name : undefined;
}

/**
 * Loads sensor positions by a detector's name, or from the path of IC's SQLite database or of a CSV file.
 *
 * @example
 * const { pmts, sipms } = await loadDetector("next100");
 */
export async function loadDetector(name: string, options: DetectorOptions = {}): Promise<Detector> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("loadDetector", options, ["runNumber", "onWarning"]);
  if (typeof name !== "string")
    throw wrongArgument("the detector", name, 'a name such as "next100", or a path');
  if (options.runNumber !== undefined) requireInt32("runNumber", options.runNumber);
  const detector = await findDetector(name, options);
  checksumWhenLoaded.set(detector, sha256OfSensors(detector));
  return detector;
}

/** Where IC keeps the database of a detector that it knows by this name, and why it is not there if it is not. */
export function installedDatabase(name: string): { path: string; absence?: string } | undefined {
  const database = IC_DATABASES.get(name.trim().toLowerCase());
  if (database === undefined) return undefined;
  const installed = process.env.ICTDIR;
  const path = join(installed || "$ICTDIR", "invisible_cities", "database", `localdb.${database}.sqlite3`);
  if (installed && existsSync(path)) return { path };
  return { path, absence: installed ? `${path} does not exist` : "ICTDIR is not set" };
}

async function findDetector(name: string, options: DetectorOptions): Promise<Detector> {
  const plainName = name.trim().toLowerCase();
  const [builtIn, database] = [builtInNamed(plainName), installedDatabase(name)];
  if (builtIn && plainName.startsWith(BUILT_IN_PREFIX)) return { name, ...builtInSensors(builtIn) };
  if (database === undefined) {
    if (!/[./\\]/.test(name) && !existsSync(name)) {
      if (name === "given")
        throw new InputError(
          "that detector was built in memory; save it with saveDetector, and name that file",
        );
      const known = [...IC_DATABASES.keys()].join(", ");
      throw new InputError(`"${name}" is no known detector (${known}) and no file; correct detector_db`);
    }
    return fromFile(name, name, options);
  }

  const { path, absence } = database;
  if (absence === undefined) return fromFile(name, path, options);
  if (!builtIn) {
    throw new InputError(
      `the detector "${name}" needs IC's database, but ${absence}; give the path of a database or a CSV file`,
    );
  }
  options.onWarning?.({
    code: "built-in-positions",
    message: `${absence}: using the built-in sensor positions of ${builtIn}`,
  });
  return { name, ...builtInSensors(builtIn) };
}

async function fromFile(name: string, path: string, { runNumber = 0 }: DetectorOptions): Promise<Detector> {
  if (isCsvPath(path)) {
    const { readSensorsCsv } = await import("./sensors-csv.js");
    const { pmts, sipms } = await readSensorsCsv(path);
    const missing = (pmts.numRows === 0 && "PMTs") || (sipms.numRows === 0 && "SiPMs");
    if (missing) throw new InputError(`${path}: there are no ${missing}; list both kinds of sensor`);
    return { name, path, pmts, sipms };
  }
  const { pmts, sipms } = await native(() => addon().readSensors(path, runNumber));
  return { name, path, pmts: Sensors.from(pmts), sipms: Sensors.from(sipms) };
}
