// A configuration is stored in mm, ns and MeV, in which few would recognise their own numbers.

import { eV, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../libraries/units/index.js";
import { rounded } from "../inspect/numbers.js";

const UNITS: readonly [keys: string[], size: number, name: string][] = [
  [["ws", "wi"], eV(1), "eV"],
  [["drift_velocity", "el_drift_velocity"], mmPerMus(1), "mm/µs"],
  [["transverse_diffusion", "longitudinal_diffusion"], mmPerSqrtCm(1), "mm/√cm"],
  [["lifetime", "max_time"], ms(1), "ms"],
  [["sipm_width", "length", "pre_trigger", "buffer_length", "sipm_samp_wid"], mus(1), "µs"],
  [["s1_tmin", "s1_tmax", "s2_tmin", "s2_tmax", "min_width", "max_width"], mus(1), "µs"],
  [["pmt_width", "pmt_samp_wid"], ns(1), "ns"],
  [["rate"], 1e-9, "Hz"],
  [["trigger_thr", "trigger_threshold", "thr_csum_s1", "thr_csum_s2", "thr_sipm_s2"], 1, "pe"],
];

export function readableSettings(settings: ReadonlyMap<string, string>): [string, string][] {
  return [...settings].map(([key, text]) => {
    const real = /lighttable|psf/.test(key) ? "a real light table" : "the detector's calibration";
    if (text === "model") return [key, `model (a formula, not ${real})`];
    const unit = UNITS.find(([keys]) => keys.includes(key.slice(key.lastIndexOf(".") + 1)));
    const value = text === "" ? Number.NaN : Number(text);
    return [key, unit && Number.isFinite(value) ? `${rounded(value / unit[1], 10)} ${unit[2]}` : text];
  });
}
