// Finds where an output's sensors are: an output holds their waveforms, but not their positions.

import { BUILT_IN_DETECTORS, BUILT_IN_PREFIX, builtInNamed, builtInSensors } from "../detector/built-in.js";
import { modelledDetector } from "../detector/calibration.js";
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
  Record<"pmt" | "sipm", { readonly sensors: number | undefined }>;
type Planes = Pick<Detector, "pmts" | "sipms">;

/** PMaps may record neither number. */
const fits = ({ pmts, sipms }: Planes, { pmt, sipm }: Output) =>
  pmts.numRows === (pmt.sensors ?? pmts.numRows) && sipms.numRows === (sipm.sensors ?? sipms.numRows);

/** As in `12 PMTs and 1792 SiPMs`, as far as the output records them. */
export const countsOf = ({ pmt, sipm }: Pick<Output, "pmt" | "sipm">): string =>
  [pmt.sensors && `${pmt.sensors} PMTs`, sipm.sensors && `${sipm.sensors} SiPMs`]
    .filter(Boolean)
    .join(" and ");

/** The run whose sensors and constants were used. PMaps and raw waveforms keep their input's number in `/Run`. */
export function runOf({ settings, runNumber }: Output, options: SensorOptions): number | undefined {
  const configured = Number(settings.get("run_number") ?? Number.NaN);
  return options.runNumber ?? (configured === (configured | 0) ? configured : runNumber);
}

/** `detector_db`, without the prefix that asks for modelled constants. */
function namedDetector({ settings }: Output): string | undefined {
  const name = settings.get("detector_db");
  const modelled = name && modelledDetector(name);
  if (name === undefined || modelled === undefined) return name;
  const builtIn = builtInNamed(modelled);
  return builtIn ? BUILT_IN_PREFIX + builtIn : modelled || "given";
}

export const detectorByCounts = (output: Output): string | undefined =>
  BUILT_IN_DETECTORS.find((name) => countsOf(output) !== "" && fits(builtInSensors(name), output));

export async function placeSensors(output: Output, options: SensorOptions = {}): Promise<Placement> {
  const counts = countsOf(output);
  const load = async (name: string) => {
    const detector = await loadDetector(name, { runNumber: runOf(output, options) });
    if (fits(detector, output)) return detector;
    throw new ConfigError(
      `${output.path} has ${counts}, but ${name} has ${detector.pmts.numRows} PMTs and ` +
        `${detector.sipms.numRows} SiPMs; give another --detector`,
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

  let detector = await (options.detector ? load(options.detector) : attempt(namedDetector(output)));
  if (!detector) {
    detector = await attempt(detectorByCounts(output));
    assumptions.push(
      detector
        ? `The detector is assumed to be ${detector.name}, which has ${counts}; --detector corrects that.`
        : `${counts ? `No known detector has ${counts}` : "The file names no detector"}, so the sensors' positions are unknown; give --detector.`,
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
