// Tells S1 from S2 in the summed PMT waveform. The simulation has no noise, so darkness parts them.
import type { Waveforms } from "../../data/waveforms.js";

/** The bins that are not zero, ascending. */
export interface Trace {
  readonly bins: readonly number[];
  readonly counts: readonly number[];
}

/** Times are in ns from the start of the buffer. */
export interface Pulse {
  readonly start: number;
  readonly stop: number;
  readonly charge: number;
  readonly mean: number;
  readonly rms: number;
}

export interface Pulses {
  readonly s1: Pulse | undefined;
  /** All light after S1, however many bunches it comes in. */
  readonly s2: Pulse | undefined;
}

/** S1 is followed for 2 µs, so a longer darkness cannot lie within it. */
const DARKNESS = 2500;
/** S1 decays in 100 ns, while one electron alone shines for over 2 µs in the EL gap. */
const WIDEST_S1 = 300;

export function summedTrace({ litBins, values }: Waveforms<Uint32Array>): Trace {
  const sums = new Map<number, number>();
  litBins.forEach((bin, entry) => {
    sums.set(bin, (sums.get(bin) ?? 0) + (values[entry] ?? 0));
  });
  const bins = [...sums.keys()].sort((a, b) => a - b);
  return { bins, counts: bins.map((bin) => sums.get(bin) ?? 0) };
}

/** The pulse that the trace's entries from `first` to before `stop` make. */
export function pulseOf(trace: Trace, width: number, first = 0, stop = trace.bins.length): Pulse | undefined {
  const origin = trace.bins[first];
  if (origin === undefined || stop <= first) return undefined;
  let [charge, sum, squares] = [0, 0, 0];
  for (let entry = first; entry < stop; entry++) {
    const [offset, count] = [(trace.bins[entry] ?? 0) - origin, trace.counts[entry] ?? 0];
    charge += count;
    sum += count * offset;
    squares += count * offset ** 2;
  }
  return {
    start: origin * width,
    stop: ((trace.bins[stop - 1] ?? 0) + 1) * width,
    charge,
    mean: (origin + sum / charge + 0.5) * width,
    rms: Math.sqrt(Math.max(0, squares / charge - (sum / charge) ** 2)) * width,
  };
}

/** S1 is the first pulse, if it is narrow or faint, and if the SiPMs are dark during it. */
export function findPulses(trace: Trace, pmtWidth: number, sipms: Pulse | undefined): Pulses {
  const { bins } = trace;
  const gap = bins.findIndex((bin, entry) => (bin - (bins[entry - 1] ?? bin) - 1) * pmtWidth > DARKNESS);
  const end = gap < 0 ? bins.length : gap;
  const first = pulseOf(trace, pmtWidth, 0, end);
  const rest = pulseOf(trace, pmtWidth, end);
  const isNarrow = first && first.rms <= WIDEST_S1 + pmtWidth / 2;
  // Krypton's second transition may come a microsecond late, and so widen S1.
  const isFaint = first && rest && first.charge < rest.charge / 10;
  const isS1 = (isNarrow || isFaint) && !(sipms && sipms.start < first.stop);
  return isS1 ? { s1: first, s2: rest } : { s1: undefined, s2: pulseOf(trace, pmtWidth) };
}
