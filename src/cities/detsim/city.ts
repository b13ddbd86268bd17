// Hits to true waveforms.
import { type Addon, addon, nativeSync } from "../../addon/addon.js";
import { handleOf, s1HandleOf, type Tables } from "../../detector/tables.js";
import type { City } from "../machine/city.js";
import { stepsIn } from "../machine/steps.js";
import { SIGNAL_FILTER, trigger } from "../machine/triggering.js";
import { apparatusRows, checksums, loadApparatus } from "./apparatus.js";
import { type Config, DETSIM } from "./keys.js";
import { detect, drift, ionize, select } from "./steps.js";

export const detsim: City<Config> = {
  schema: DETSIM,
  steps: stepsIn(select, ionize, drift, detect, trigger),
  filters: {
    active_hits: "no hit with energy is labelled ACTIVE",
    dark_events: "no electron makes a photon",
    ...SIGNAL_FILTER,
  },
  counts: "events",
  reads: (config) => ({ hits: { wi: config.physics_params.wi }, labelsAsText: config.labels === "text" }),

  async prepare(config, context) {
    const apparatus = await loadApparatus(config, context, context.problems);
    if (!apparatus) return undefined;
    context.hold(apparatus);
    const city = context.hold(nativeCity(config, apparatus.tables, context.seed));
    return {
      config: apparatus.config,
      files: apparatus.files,
      checksums: checksums(apparatus),
      sensors: [apparatus.detector.pmts, apparatus.detector.sipms],
      rows: apparatusRows(apparatus),
      reads: { hits: { wi: config.physics_params.wi, radius: apparatus.tables.pmt.radius } },
      build: () => city,
    };
  },
};

function nativeCity(config: Config, { s1, pmt, sipm }: Tables, seed: number): Addon.NativeCity {
  const { physics_params: gas, buffer_params: buffer } = config;
  const physics = {
    ws: gas.ws,
    wi: gas.wi,
    fanoFactor: gas.fano_factor,
    condePolicarpoFactor: gas.conde_policarpo_factor,
    driftVelocity: gas.drift_velocity,
    elDriftVelocity: gas.el_drift_velocity,
    transverseDiffusion: gas.transverse_diffusion,
    longitudinalDiffusion: gas.longitudinal_diffusion,
    lifetime: gas.lifetime,
    elGain: gas.el_gain,
  };
  const readout = {
    pmtWidth: buffer.pmt_width,
    sipmWidth: buffer.sipm_width,
    maxTime: buffer.max_time,
    length: buffer.length,
    preTrigger: buffer.pre_trigger,
    triggerThreshold: buffer.trigger_thr,
    rate: config.rate,
  };
  return nativeSync(() =>
    addon().detsimCity(
      physics,
      readout,
      s1HandleOf(s1),
      handleOf(pmt),
      handleOf(sipm),
      seed,
      config.run_number,
    ),
  );
}
