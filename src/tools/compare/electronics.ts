// What raw waveforms show of the electronics. None of it needs the database.
import type { Light } from "../inspect/light/light.js";
import { sumsOf } from "../inspect/light/raw.js";
import { total } from "../inspect/numbers.js";

/** In ADC counts, but for the ratios. */
export interface Electronics {
  /** Before the first light: the PMTs' mean level, and their rms about their own. */
  readonly pmtBaseline: number | undefined;
  readonly pmtNoise: number | undefined;
  /** The size of S2 in `pmtrwf` over that in `pmtblr`. */
  readonly rawOverIdeal: number | undefined;
  /** The area of the start of S2's tail, over S2's own. */
  readonly undershoot: number | undefined;
  readonly sipmBaseline: number | undefined;
  readonly sipmNoise: number | undefined;
  readonly sipmShareLeft: number;
}

const FEWEST_QUIET_SAMPLES = 40;
/** Of the tail, which decays in 15 µs. In ns. */
const TAIL = 10_000;

export function electronicsOf({ raw, trace, width, s2 }: Light): Partial<Electronics> {
  if (!raw) return {};
  const { pmt, sipmPedestal } = raw;
  const sipms = {
    sipmBaseline: sipmPedestal.baseline,
    sipmNoise: sipmPedestal.noise,
    sipmShareLeft: sipmPedestal.shareLeft,
  };
  const quiet = trace.bins[0] ?? pmt.samples;
  if (quiet < FEWEST_QUIET_SAMPLES) return sipms;
  const [summed] = sumsOf(pmt);
  const level = total(summed.subarray(0, quiet)) / quiet;
  let scatter = 0;
  for (let sensor = 0; sensor < pmt.sensors; sensor++) {
    const samples = pmt.sensor(sensor).subarray(0, quiet);
    const mean = total(samples) / quiet;
    scatter += samples.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  }
  const pmts = { pmtBaseline: level / pmt.sensors, pmtNoise: Math.sqrt(scatter / quiet / pmt.sensors) };
  if (!s2) return { ...sipms, ...pmts };

  // The least-squares scale of the ideal pulse within the raw one.
  let [product, squares] = [0, 0];
  for (let entry = 0; entry < trace.bins.length; entry++) {
    const ideal = trace.counts[entry] ?? 0;
    product += ideal * (level - (summed[trace.bins[entry] ?? 0] ?? level));
    squares += ideal * ideal;
  }
  // S2's last photoelectron comes at a random time, and its mean and rms do not.
  const from = Math.round((s2.mean + 4 * s2.rms) / width);
  const tail = summed.subarray(from, from + Math.round(TAIL / width));
  const undershoot =
    from * width + TAIL <= pmt.samples * width ? (total(tail) - level * tail.length) / s2.charge : undefined;
  return { ...sipms, ...pmts, rawOverIdeal: product / squares, undershoot };
}
