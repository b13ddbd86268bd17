import type { BuiltInDetector } from "../../detector/built-in.js";
import { MODEL_PREFIX } from "../../detector/calibration.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { defineConfigOf } from "../config/index.js";
import { modelConfig } from "../detsim/model-config.js";
import { DIOMIRA, type DiomiraConfig, type DiomiraConfigInput, type DiomiraConfigOverrides } from "./keys.js";

/**
 * A configuration of diomira that needs no database: modelled electronics and noise, and no trigger.
 *
 * @example
 * const config = modelConfig("new", { buffer_params: { pmt_width: ns(1) } });
 * const events = simulate(config, { hits, diomira: modelDiomiraConfig("new") });
 */
export function modelDiomiraConfig(
  name: BuiltInDetector,
  overrides: DiomiraConfigOverrides = {},
  options: WarningOptions = {},
): DiomiraConfig {
  warnOfUnknownOptions("modelDiomiraConfig", options, ["onWarning"]);
  const typical: DiomiraConfigInput = {
    detector_db: MODEL_PREFIX + modelConfig(name).detector_db.split(":").at(-1),
    sipm_noise_cut: 1,
    filter_padding: 50,
    trigger_type: null,
  };
  return defineConfigOf(DIOMIRA, typical, { overrides, onWarning: options.onWarning });
}
