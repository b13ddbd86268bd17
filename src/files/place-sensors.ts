// Finds where an output's sensors are: an output holds their waveforms, but not their positions.

import { BUILT_IN_DETECTORS, builtInSensors } from "../detector/built-in.js";
import { type Detector, loadDetector, sha256OfSensors } from "../detector/detector.js";
import { ConfigError, DetsimError } from "../libraries/errors.js";
import { expandPath } from "../libraries/paths.js";
import type { FileInfo } from "./file-info.js";

/** These supply what an output does not record. */
export interface SensorOptions {
  /** A name, a database or a CSV file, which wins over the output's `detector_db`. */
  readonly detector?: string | undefined;
  /** Chooses the rows of a database. It wins over the output's own. */
  readonly runNumber?: number | undefined;
}

/** Where an output's sensors are. */
export interface Placement {
  /** Its sensors are in the order of the waveforms' rows. None if no known detector has as many. */
  readonly detector: Detector | undefined;
  /** What had to be guessed, in sentences. */
  readonly assumptions: string[];
}

type Output = Pick<FileInfo, "path" | "runNumber" | "settings"> &
  Record<"pmt" | "sipm", { readonly sensors: number }>;
type Planes = Pick<Detector, "pmts" | "sipms">;

const fits = ({ pmts, sipms }: Planes, { pmt, sipm }: Output) =>
  pmts.numRows === pmt.sensors && sipms.numRows === sipm.sensors;

export const detectorByCounts = (output: Output): string | undefined =>
  BUILT_IN_DETECTORS.find((name) => fits(builtInSensors(name), output));

export async function placeSensors(output: Output, options: SensorOptions = {}): Promise<Placement> {
  const counts = `${output.pmt.sensors} PMTs and ${output.sipm.sensors} SiPMs`;
  const load = async (name: string) => {
    const detector = await loadDetector(name, { runNumber: options.runNumber ?? output.runNumber });
    if (fits(detector, output)) return detector;
    throw new ConfigError(
      `${output.path} has ${counts}, but ${name} has ${detector.pmts.numRows} and ` +
        `${detector.sipms.numRows}; give another --detector`,
    );
  };
  const assumptions: string[] = [];
  const attempt = async (name: string | undefined) => {
    try {
      return name === undefined ? undefined : await load(expandPath(name, "detector_db"));
    } catch (error) {
      if (!(error instanceof DetsimError)) throw error;
      assumptions.push(`The detector "${name}" cannot be used here: ${error.message.replace(/\.$/, "")}.`);
      return undefined;
    }
  };

  let detector = await (options.detector
    ? load(options.detector)
    : attempt(output.settings.get("detector_db")));
  if (!detector) {
    detector = await attempt(detectorByCounts(output));
    assumptions.push(
      detector
        ? `The detector is assumed to be ${detector.name}, which has ${counts}; --detector corrects that.`
        : `No known detector has ${counts}, so their positions are unknown; give --detector.`,
    );
  }
  const recorded = output.settings.get("sha256.sensors");
  if (detector && recorded !== undefined && recorded !== sha256OfSensors(detector)) {
    assumptions.push("The run used other sensor positions than these; give its database with --detector.");
  } else if (detector && recorded === undefined && detector.path === undefined) {
    assumptions.push("The sensor positions are detsim's built-in ones; --detector takes the run's database.");
  }
  return { detector, assumptions };
}
