// The sensors' constants that hypathia and diomira need. Only a configuration that says so gets a model.
import type { Addon } from "../../addon/addon.js";
import { runJob } from "../../addon/work.js";
import { BUILT_IN_PREFIX, builtInNamed } from "../../detector/built-in.js";
import {
  MODEL_PREFIX,
  modelCalibration,
  modelledDetector,
  sha256OfArrays,
} from "../../detector/calibration.js";
import { type Detector, installedDatabase, isCsvPath, loadDetector } from "../../detector/detector.js";
import { checkedDetector } from "../../detector/own-detector.js";
import { ConfigError, InputError } from "../../libraries/errors.js";
import { expandPath } from "../../libraries/paths.js";
import { GIVEN } from "../config/types.js";
import type { Context, Rows, Upstream } from "./city.js";

/** The keys that choose constants. */
export interface DatabaseKeys {
  readonly detector_db: string;
  readonly run_number: number;
}

/** IC's database, or the detector whose constants are modelled. */
export type Source = { readonly path: string } | { readonly modelled: Detector };

export interface Calibration {
  readonly constants: Addon.NativeCalibration;
  /** Of the database; none for a model. */
  readonly path?: string;
  readonly files: readonly string[];
  readonly checksums: Rows;
}

/** `key` names `detector_db` in messages. */
export async function sourceOf(keys: DatabaseKeys, context: Context, key = "detector_db"): Promise<Source> {
  const name = expandPath(keys.detector_db, key);
  const modelled = modelledDetector(name);
  if (modelled === undefined) return { path: databaseAt(name, key) };
  if (context.detector) return { modelled: checkedDetector(context.detector) };
  if (modelled === "")
    throw new ConfigError(
      `${key} asks for modelled constants but names no detector; write "${MODEL_PREFIX}new" or "${MODEL_PREFIX}next100", or in a program give the option detector`,
    );
  const builtIn = builtInNamed(modelled);
  const options = { runNumber: keys.run_number, onWarning: context.onWarning };
  return { modelled: await loadDetector(builtIn ? BUILT_IN_PREFIX + builtIn : modelled, options) };
}

function databaseAt(name: string, key: string): string {
  const installed = installedDatabase(name);
  const builtIn = builtInNamed(name);
  const onlyPositions = isCsvPath(name) || name === GIVEN || (builtIn && !installed);
  if (!onlyPositions && !installed?.absence) return installed?.path ?? name;
  const model = name === GIVEN ? "model" : builtIn || isCsvPath(name) ? MODEL_PREFIX + (builtIn ?? name) : "";
  throw new InputError(
    `${key} is "${name}", but the sensors' gains and noise come only from IC's database, and ` +
      `${installed?.absence ?? "that gives just positions"}; give the database's path` +
      (model && `, or "${model}" for modelled constants`),
  );
}

export const filesOf = (source: Source): string[] =>
  [("path" in source ? source : source.modelled).path ?? []].flat();

export async function calibrationFor(keys: DatabaseKeys, context: Context): Promise<Calibration> {
  const source = await sourceOf(keys, context);
  const constants =
    "path" in source
      ? await runJob(context, (work) => work.readCalibration(source.path, keys.run_number))
      : modelCalibration(source.modelled);
  for (const warning of constants.warnings) context.onWarning(warning);
  if ("modelled" in source) {
    const message =
      "detector_db: the sensors' gains and noise are a model, not the detector's own calibration";
    context.onWarning({ code: "model-constants", message });
  }
  const { pmts, sipms, maskedPmts, maskedSipms, gains, sigmas, baselines, noise } = constants;
  const values = [maskedPmts, maskedSipms, gains, sigmas, baselines, noise.centres, noise.weights];
  const checksums: Rows = [
    ["sha256.sensors", sha256OfArrays(...[pmts, sipms].flatMap(({ sensor_id, x, y }) => [sensor_id, x, y]))],
    ["sha256.constants", "path" in source ? sha256OfArrays(...values) : "model"],
  ];
  return { constants, files: filesOf(source), checksums, ...("path" in source && source) };
}

/** With a database, the option `detector` can only be for a city before this one. */
export function refuseUnusedDetector({ path }: Calibration, { detector }: Context, upstream: Upstream): void {
  if (detector && path !== undefined && "survey" in upstream)
    throw new ConfigError(
      `detector serves only modelled constants, but detector_db is ${path}; leave it out, or set detector_db to "model"`,
    );
}
