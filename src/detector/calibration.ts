// The masks and the SiPMs' constants: where they come from, and a model for those who have no database.
import { createHash } from "node:crypto";
import type { Addon } from "../addon/addon.js";
import type { Detector } from "./detector.js";

/** `detector_db` starts with this to ask for modelled constants, as in `model:next100`. */
export const MODEL_PREFIX = "model:";

/** For a `detector_db` that asks for modelled constants, the detector that it names after the colon, or "". */
export function modelledDetector(name: string): string | undefined {
  return /^\s*model\s*(?::(.*))?$/is.exec(name)?.map((part = "") => part.trim())[1];
}

/** In ADC counts. */
const MODEL = { gain: 17, sigma: 2.24, baseline: 50 };
/** The modelled noise, in photoelectrons: a pedestal, its shoulders, and dark counts of one and of two. */
const NOISE_PEAKS = [
  { share: 0.91, mean: 0.02, sigma: 0.09 },
  { share: 0.062, mean: 0.1, sigma: 0.35 },
  { share: 0.025, mean: 0.92, sigma: 0.18 },
  { share: 0.003, mean: 1.85, sigma: 0.3 },
];
const NOISE_BINS = { count: 48, first: -1.35, width: 0.1 };

/** Every SiPM alike and no sensor masked, with about the gain and the noise of NEXT-White's. */
export function modelCalibration({ pmts, sipms }: Detector): Addon.NativeCalibration {
  const { count, first, width } = NOISE_BINS;
  const centres = Float64Array.from({ length: count }, (_, bin) => first + bin * width);
  const density = (charge: number) =>
    NOISE_PEAKS.reduce(
      (sum, { share, mean, sigma }) =>
        sum + (share / sigma) * Math.exp(-(((charge - mean) / sigma) ** 2) / 2),
      0,
    );
  // Whole numbers are the same under every version of Math.exp.
  const spectrum = centres.map((centre) => Math.round(1e5 * density(centre)));
  const weights = new Float64Array(sipms.numRows * count);
  for (let sipm = 0; sipm < sipms.numRows; sipm++) weights.set(spectrum, sipm * count);
  const forEach = (value: number) => new Float64Array(sipms.numRows).fill(value);
  return {
    pmts: pmts.columns,
    sipms: sipms.columns,
    maskedPmts: new Uint8Array(pmts.numRows),
    maskedSipms: new Uint8Array(sipms.numRows),
    gains: forEach(MODEL.gain),
    sigmas: forEach(MODEL.sigma),
    baselines: forEach(MODEL.baseline),
    noise: { centres, weights },
    warnings: [],
  };
}

export function sha256OfArrays(...arrays: NodeJS.ArrayBufferView[]): string {
  return arrays.reduce((hash, array) => hash.update(array), createHash("sha256")).digest("hex");
}
