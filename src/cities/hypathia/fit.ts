// Whether hypathia's configuration suits the waveforms that it will get.
import { type Addon, nativeSync } from "../../addon/addon.js";
import { ConfigError, messageOf } from "../../libraries/errors.js";
import type { BuffyConfig } from "../buffy/keys.js";
import type { Config } from "../detsim/keys.js";
import type { Context, Upstream } from "../machine/city.js";
import { type WaveformInput, waveformInputs } from "../machine/waveform-input.js";
import type { HypathiaConfig } from "./keys.js";

const same = (a: number, b: number) => Math.abs(a - b) <= 1e-9 * b;

/** Refuses what would give wrong times or charges, and warns of a search that can find nothing. */
export function checkFit(
  config: HypathiaConfig,
  steps: Addon.NativeHypathia,
  upstream: Upstream,
  { onWarning }: Context,
): void {
  const inputs = waveformInputs(upstream);
  for (const input of inputs) {
    const { name, pmt, sipm } = input;
    try {
      checkWidths(config, input);
      nativeSync(() => steps.checkShapes(pmt.sensors, pmt.samples, sipm.sensors, sipm.samples));
    } catch (error) {
      throw new ConfigError(`${name}: ${messageOf(error)}`);
    }
  }

  const warn = (message: string) => onWarning({ code: "peak-window", message });
  const longest = inputs.reduce((most, { sipm }) => Math.max(most, sipm.samples * config.sipm_samp_wid), 0);
  for (const key of ["s1_tmin", "s2_tmin"] as const) {
    if (inputs.length > 0 && config[key] >= longest)
      warn(
        `${key} is ${config[key]} ns, but the buffers last ${longest} ns, so no such peak can be found; lower it`,
      );
  }
  if ("survey" in upstream) return;
  const first = upstream.config as Config | BuffyConfig;
  const trigger = ("buffer_params" in first ? first.buffer_params : first).pre_trigger;
  const { s1_tmin, s1_tmax } = config;
  if (s1_tmin < longest && (s1_tmax < trigger || s1_tmin >= trigger + config.sipm_samp_wid))
    warn(
      `${upstream.name}'s pre_trigger puts the S1 at ${trigger} ns, but s1_tmin and s1_tmax look from ${s1_tmin} to ${s1_tmax} ns; move them around it`,
    );
}

function checkWidths(
  { pmt_samp_wid, sipm_samp_wid, pmt_wfs_rebin }: HypathiaConfig,
  { pmt, sipm }: WaveformInput,
): void {
  if (sipm.width !== undefined && !same(sipm.width, sipm_samp_wid))
    throw new ConfigError(
      `the SiPM bins are ${sipm.width} ns wide, but sipm_samp_wid is ${sipm_samp_wid} ns; make them equal`,
    );
  if (pmt.width === undefined || same(pmt.width * pmt_wfs_rebin, pmt_samp_wid)) return;
  const fitting = Math.round(pmt_samp_wid / pmt.width);
  const remedy = same(fitting * pmt.width, pmt_samp_wid)
    ? `set pmt_wfs_rebin = ${fitting}`
    : "make pmt_samp_wid their width times pmt_wfs_rebin";
  throw new ConfigError(
    `the PMT bins are ${pmt.width} ns wide, so pmt_wfs_rebin = ${pmt_wfs_rebin} gives samples of ${pmt.width * pmt_wfs_rebin} ns, but pmt_samp_wid is ${pmt_samp_wid} ns; ${remedy}`,
  );
}
