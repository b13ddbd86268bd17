import {
  BUILT_IN_DETECTORS,
  BUILT_IN_PREFIX,
  type BuiltInDetector,
  builtInNamed,
} from "../../detector/built-in.js";
import { ConfigError } from "../../libraries/errors.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import { eV, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../libraries/units/index.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { defineConfigOf } from "../config/index.js";
import { type Config, type ConfigInput, type ConfigOverrides, DETSIM } from "./keys.js";

const GASES = {
  new: { wi: eV(22.4), drift_velocity: mmPerMus(1), el_drift_velocity: mmPerMus(2.5), el_gain: 365 },
  next100: { wi: eV(22), drift_velocity: mmPerMus(0.84), el_drift_velocity: mmPerMus(2.75), el_gain: 1000 },
} satisfies Record<BuiltInDetector, object>;

/**
 * A configuration of detsim that needs no file: a built-in detector with modelled light tables and typical settings.
 *
 * @example
 * const config = modelConfig("next100", { seed: 1, physics_params: { lifetime: ms(5) } });
 */
export function modelConfig(
  name: BuiltInDetector,
  overrides: ConfigOverrides = {},
  options: WarningOptions = {},
): Config {
  warnOfUnknownOptions("modelConfig", options, ["onWarning"]);
  const builtIn = builtInNamed(String(name));
  if (!builtIn) {
    throw new ConfigError(
      `there are models of ${BUILT_IN_DETECTORS.join(" and ")} only, not of "${String(name)}"; name one of them`,
    );
  }
  const typical: ConfigInput = {
    detector_db: BUILT_IN_PREFIX + builtIn,
    s1_lighttable: "model",
    s2_lighttable: "model",
    sipm_psf: "model",
    physics_params: {
      ...GASES[builtIn],
      ws: eV(39.2),
      fano_factor: 0.15,
      conde_policarpo_factor: 1,
      transverse_diffusion: mmPerSqrtCm(1.1),
      longitudinal_diffusion: mmPerSqrtCm(0.35),
      lifetime: ms(12),
    },
    buffer_params: {
      pmt_width: ns(25),
      sipm_width: mus(1),
      length: mus(builtIn === "new" ? 800 : 1600),
      pre_trigger: mus(100),
    },
  };
  return defineConfigOf(DETSIM, typical, { overrides, onWarning: options.onWarning });
}
