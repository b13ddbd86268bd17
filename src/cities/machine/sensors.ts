// The sensors of a city that needs only their ids and positions.
import { askedFor, type Detector, loadDetector } from "../../detector/detector.js";
import { checkedDetector } from "../../detector/own-detector.js";
import { ConfigError } from "../../libraries/errors.js";
import { escapePath, expandPath } from "../../libraries/paths.js";
import { type CommonConfig, GIVEN } from "../config/types.js";
import type { ApparatusOptions } from "./city.js";

export const lacks = (key: string, option: string) =>
  new ConfigError(`the configuration lacks ${key}; add it, or in a program give the option ${option}`);

/** The given detector, or else the configuration's. */
export async function detectorFor(
  { detector_db, run_number }: Pick<CommonConfig, "detector_db" | "run_number">,
  { detector, onWarning }: Pick<ApparatusOptions, "detector" | "onWarning">,
): Promise<Detector> {
  if (detector !== undefined && detector !== null)
    return askedFor(detector) ? detector : checkedDetector(detector);
  if (detector_db === GIVEN) throw lacks("detector_db", "detector");
  return loadDetector(expandPath(detector_db, "detector_db"), { runNumber: run_number, onWarning });
}

/** What a file records as `detector_db` for a given detector. */
export const detectorAsUsed = (detector: Detector): string => escapePath(askedFor(detector) ?? GIVEN);
