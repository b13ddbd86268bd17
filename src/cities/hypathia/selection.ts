// The rule by which an S2 keeps SiPMs, with the spectra or the positions that it needs.
import type { Addon } from "../../addon/addon.js";
import { runJob } from "../../addon/work.js";
import { modelCalibration, sha256OfArrays } from "../../detector/calibration.js";
import { loadDetector } from "../../detector/detector.js";
import { filesOf, sourceOf } from "../machine/calibration.js";
import type { Context, Rows } from "../machine/city.js";
import type { HypathiaConfig } from "./keys.js";

interface Cut {
  readonly selection: Addon.NativeSelection;
  /** Only what it reads beside the configuration's own constants. */
  readonly files: readonly string[];
  readonly checksums: Rows;
}

/** `own` are the constants of the top-level `detector_db` and `run_number`, from which `cutting_params` may depart. */
export async function selectionOf(
  config: HypathiaConfig,
  own: Addon.NativeCalibration,
  context: Context,
): Promise<Cut> {
  const { detector_db = config.detector_db, run_number = config.run_number } = config.cutting_params ?? {};
  const departs = detector_db !== config.detector_db || Math.abs(run_number) !== Math.abs(config.run_number);
  const otherSource = async () =>
    departs ? sourceOf({ detector_db, run_number }, context, "cutting_params.detector_db") : undefined;
  const cut = (selection: Addon.NativeSelection, files?: string[], ...used: Float64Array[]): Cut => ({
    selection,
    files: files ?? [],
    checksums: files ? [["sha256.cutting_params", sha256OfArrays(...used)]] : [],
  });

  if (config.cutting_function === "no_cut") return cut({ method: "all" });
  if (config.cutting_function === "pyrrha") {
    const {
      selection_kwargs: seeds,
      proximity_threshold: proximity,
      padding_radius: radius,
    } = config.cutting_params;
    const source = await otherSource();
    const other =
      source &&
      ("path" in source ? await loadDetector(source.path, { runNumber: run_number }) : source.modelled);
    const sipms = other?.sipms.columns ?? own.sipms;
    const largest = seeds.n === undefined ? {} : { largest: seeds.n };
    const selection = {
      method: "pyrrha",
      ...largest,
      deviations: seeds.nsigma ?? 0,
      proximity,
      radius,
      sipms,
    } as const;
    return cut(selection, source && filesOf(source), sipms.x, sipms.y);
  }

  const { thr_sipm_type, thr_sipm, thr_sipm_s2: perPeak } = config.cutting_params;
  if (thr_sipm_type === "common") return cut({ method: "common", threshold: thr_sipm, perPeak });
  const source = await otherSource();
  const noise =
    source && "path" in source
      ? await runJob(context, (work) => work.readSpectra(source.path, run_number))
      : (source ? modelCalibration(source.modelled) : own).noise;
  const selection = { method: "individual", fraction: thr_sipm, noise, perPeak } as const;
  return cut(selection, source && filesOf(source), noise.centres, noise.weights);
}
