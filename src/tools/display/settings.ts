// A configuration is stored in mm, ns and MeV, in which few would recognise their own numbers.

import { eV, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../libraries/units/index.js";
import { rounded } from "../inspect/numbers.js";

const UNITS: readonly [keys: string[], size: number, name: string][] = [
  [["ws", "wi"], eV(1), "eV"],
  [["drift_velocity", "el_drift_velocity"], mmPerMus(1), "mm/µs"],
  [["transverse_diffusion", "longitudinal_diffusion"], mmPerSqrtCm(1), "mm/√cm"],
  [["lifetime", "max_time"], ms(1), "ms"],
  [["sipm_width", "length", "pre_trigger"], mus(1), "µs"],
  [["pmt_width"], ns(1), "ns"],
  [["rate"], 1e-9, "Hz"],
  [["trigger_thr"], 1, "pe"],
];

export function readableSettings(settings: ReadonlyMap<string, string>): [string, string][] {
  return [...settings].map(([key, text]) => {
    if (text === "model") return [key, "model (a formula, not a real light table)"];
    const unit = UNITS.find(([keys]) => keys.includes(key.slice(key.lastIndexOf(".") + 1)));
    const value = text === "" ? Number.NaN : Number(text);
    return [key, unit && Number.isFinite(value) ? `${rounded(value / unit[1], 10)} ${unit[2]}` : text];
  });
}
