// Tells S1 from S2 in the summed PMT waveform. The simulation has no noise, so darkness parts them.
import type { WaveformData } from "../../data/waveforms.js";
import type { Time } from "../../libraries/units/index.js";

/** The bins that are not zero, ascending. */
export interface Trace {
  readonly bins: ArrayLike<number>;
  readonly counts: ArrayLike<number>;
}

/** A stretch of light in the sum over the PMTs. Times are in ns from the start of the buffer. */
export interface Pulse {
  /** When its first lit bin begins. */
  readonly start: Time;
  /** When its last lit bin ends. */
  readonly stop: Time;
  /** Its photoelectrons. */
  readonly charge: number;
  /** The mean time of its light. */
  readonly mean: Time;
  /** The root mean square of its light's times about that mean. */
  readonly rms: Time;
}

/** A buffer's two kinds of light. */
export interface Pulses {
  /** The first light, if it stands apart. */
  readonly s1: Pulse | undefined;
  /** All light after S1, however many bunches it comes in. */
  readonly s2: Pulse | undefined;
}

/** A peak of a PMap. */
export interface PeakLight extends Pulse {
  readonly kind: "S1" | "S2";
  readonly slices: number;
  /** The SiPMs that it keeps, and their charge. */
  readonly sipms: number;
  readonly sipmCharge: number;
}

/** S1 is followed for 2 µs, so a longer darkness cannot lie within it. */
const DARKNESS = 2500;
/** S1 decays in 100 ns, while one electron alone shines for over 2 µs in the EL gap. */
const WIDEST_S1 = 300;

/** Most of a buffer is dark, so its bins are summed only in the pages of 2^PAGE bins that have light. */
const PAGE = 7;

export function summedTrace({ bins, litBins, values }: WaveformData): Trace {
  const places = new Int32Array((bins >>> PAGE) + 1);
  for (let entry = 0; entry < litBins.length; entry++) places[(litBins[entry] ?? 0) >>> PAGE] = 1;
  const pages: number[] = [];
  for (let page = 0; page < places.length; page++) if (places[page]) places[page] = pages.push(page) - 1;
  const sums = new Float64Array(pages.length << PAGE);
  const within = (1 << PAGE) - 1;
  for (let entry = 0; entry < litBins.length; entry++) {
    const bin = litBins[entry] ?? 0;
    const at = ((places[bin >>> PAGE] ?? 0) << PAGE) + (bin & within);
    sums[at] = (sums[at] ?? 0) + (values[entry] ?? 0);
  }
  return traceOfSums(sums, (at) => (((pages[at >>> PAGE] ?? 0) << PAGE) >>> 0) + (at & within));
}

export function traceOfSums(sums: Float64Array, binAt = (at: number) => at): Trace {
  let lit = 0;
  for (let at = 0; at < sums.length; at++) if (sums[at] !== 0) lit++;
  const [bins, counts] = [new Float64Array(lit), new Float64Array(lit)];
  for (let at = 0, entry = 0; entry < lit; at++) {
    const sum = sums[at] ?? 0;
    if (sum === 0) continue;
    bins[entry] = binAt(at);
    counts[entry++] = sum;
  }
  return { bins, counts };
}

/** The pulse that the trace's entries from `first` to before `stop` make. */
export function pulseOf(trace: Trace, width: number, first = 0, stop = trace.bins.length): Pulse | undefined {
  const origin = trace.bins[first];
  if (origin === undefined || stop <= first) return undefined;
  let [charge, sum, squares] = [0, 0, 0];
  for (let entry = first; entry < stop; entry++) {
    const offset = (trace.bins[entry] ?? 0) - origin;
    const count = trace.counts[entry] ?? 0;
    charge += count;
    sum += count * offset;
    squares += count * offset * offset;
  }
  if (!(charge > 0)) return undefined;
  return {
    start: origin * width,
    stop: ((trace.bins[stop - 1] ?? 0) + 1) * width,
    charge,
    mean: (origin + sum / charge + 0.5) * width,
    rms: Math.sqrt(Math.max(0, squares / charge - (sum / charge) ** 2)) * width,
  };
}

/** S1 is the first pulse, if two of these hold: it is narrow, it is faint, and the SiPMs are dark during it. */
export function splitPulses(trace: Trace, pmtWidth: number, sipms: Pulse | undefined): Pulses {
  const { bins } = trace;
  let end = 1;
  while (end < bins.length && ((bins[end] ?? 0) - (bins[end - 1] ?? 0) - 1) * pmtWidth <= DARKNESS) end++;
  const first = pulseOf(trace, pmtWidth, 0, end);
  const rest = pulseOf(trace, pmtWidth, end);
  const isNarrow = first && first.rms <= WIDEST_S1 + pmtWidth / 2;
  // Krypton's second transition may come a microsecond late, and so widen S1.
  const isFaint = first && rest && first.charge < rest.charge / 10;
  // In a full optical simulation, a photon of S1 may reach a SiPM.
  const sipmsAreDark = first && !(sipms && sipms.start < first.stop);
  const isS1 = [isNarrow, isFaint, sipmsAreDark].filter(Boolean).length >= 2;
  return isS1 ? { s1: first, s2: rest } : { s1: undefined, s2: pulseOf(trace, pmtWidth) };
}
