import type { BuiltInDetector } from "../../detector/built-in.js";
import { MODEL_PREFIX } from "../../detector/calibration.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import { mus } from "../../libraries/units/index.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { defineConfigOf } from "../config/index.js";
import { modelConfig } from "../detsim/model-config.js";
import {
  HYPATHIA,
  type HypathiaConfig,
  type HypathiaConfigInput,
  type HypathiaConfigOverrides,
} from "./keys.js";

/**
 * A configuration of hypathia that needs no database: modelled gains and noise, and typical settings for the buffers
 * of `modelConfig`.
 *
 * @example
 * const events = simulate(modelConfig("new"), { hits, hypathia: modelHypathiaConfig("new") });
 */
export function modelHypathiaConfig(
  name: BuiltInDetector,
  overrides: HypathiaConfigOverrides = {},
  options: WarningOptions = {},
): HypathiaConfig {
  warnOfUnknownOptions("modelHypathiaConfig", options, ["onWarning"]);
  const { pre_trigger, length } = modelConfig(name).buffer_params;
  const trigger = pre_trigger / mus(1);
  const typical: HypathiaConfigInput = {
    detector_db: MODEL_PREFIX + name,
    pmt_wfs_rebin: 1,
    pmt_pe_rms: 0.4,
    sipm_noise_cut: 1,
    filter_padding: 50,
    thr_csum_s1: 0.1,
    s1_tmin: mus(trigger - 1),
    s1_tmax: mus(trigger + 2),
    s1_stride: 4,
    s1_lmin: 4,
    s1_lmax: 40,
    s1_rebin_stride: 1,
    thr_csum_s2: 0.5,
    s2_tmin: mus(trigger + 1),
    s2_tmax: length,
    s2_stride: 40,
    s2_lmin: 80,
    s2_lmax: 100_000,
    s2_rebin_stride: 40,
    cutting_function: "threshold",
    cutting_params: { thr_sipm_type: "common", thr_sipm: 1, thr_sipm_s2: 5 },
  };
  return defineConfigOf(HYPATHIA, typical, { overrides, onWarning: options.onWarning });
}
