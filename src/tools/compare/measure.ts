// What is measured of one event. Nothing here depends on where the trigger put the buffer.
import type { Sensors } from "../../data/frames.js";
import type { Waveforms } from "../../data/waveforms.js";
import { total } from "../inspect/numbers.js";
import { findPulses, type Pulses, pulseOf, summedTrace, type Trace } from "../inspect/pulses.js";
import type { Sampling } from "../inspect/sampling.js";

export interface BufferWaveforms {
  readonly pmt: Waveforms<Uint32Array>;
  readonly sipm: Waveforms<Uint32Array>;
}

/** In photoelectrons, µs and mm. A quantity that the event does not have is undefined. */
export interface Quantities {
  readonly pmtCharge: number;
  readonly sipmCharge: number;
  readonly s1Charge: number;
  readonly driftTime: number | undefined;
  readonly s2Width: number | undefined;
  readonly sipmDelay: number | undefined;
  readonly sipmSpread: number | undefined;
  readonly x: number | undefined;
  readonly y: number | undefined;
}

export interface Measurement {
  readonly quantities: Quantities;
  readonly buffers: number;
  readonly perPmt: Float64Array;
  readonly perSipm: Float64Array;
  /** The summed PMT waveform of the brightest buffer, its bin width in ns, and its pulses. */
  readonly brightest: Pulses & { readonly trace: Trace; readonly width: number };
}

function summed(parts: readonly Float64Array[]): Float64Array {
  return parts.reduce((sums, part) => sums.map((sum, sensor) => sum + (part[sensor] ?? 0)));
}

/**
 * Weighs each SiPM by its pairs of photoelectrons, so that stray ones far away count for nothing. The spread
 * is the number of SiPMs that would give as many such pairs if they were evenly lit.
 */
function spotOf(perSipm: Float64Array, sipms: Pick<Sensors, "x" | "y"> | undefined) {
  const weights = perSipm.map((count) => count * (count - 1));
  const [weight, charge] = [total(weights), total(perSipm)];
  const centre = (along: Float64Array | undefined) =>
    along && weight > 0
      ? total(weights.map((share, sensor) => share * (along[sensor] ?? 0))) / weight
      : undefined;
  return {
    sipmSpread: weight > 0 ? (charge * (charge - 1)) / weight : undefined,
    x: centre(sipms?.x),
    y: centre(sipms?.y),
  };
}

/** Charges are summed over the buffers, of which there must be one at least; times are the brightest's. */
export function measure(
  buffers: readonly BufferWaveforms[],
  sampling: Sampling,
  sipms?: Pick<Sensors, "x" | "y">,
): Measurement {
  const parts = buffers.map(({ pmt, sipm }) => {
    const trace = summedTrace(pmt);
    const inSipms = pulseOf(summedTrace(sipm), sampling.sipmWidth);
    return { trace, inSipms, width: sampling.pmtWidth, ...findPulses(trace, sampling.pmtWidth, inSipms) };
  });
  const brightest = parts.reduce((best, part) =>
    (part.s2?.charge ?? 0) > (best.s2?.charge ?? 0) ? part : best,
  );
  const { s1, s2, inSipms } = brightest;
  const perPmt = summed(buffers.map(({ pmt }) => pmt.perSensor()));
  const perSipm = summed(buffers.map(({ sipm }) => sipm.perSensor()));
  const quantities = {
    pmtCharge: total(perPmt),
    sipmCharge: total(perSipm),
    s1Charge: total(parts.map((part) => part.s1?.charge ?? 0)),
    // With no S1 photoelectron, S2 itself is the trigger, and the drift time cannot be known.
    driftTime: s1 && s2 && (s2.mean - s1.start) / 1000,
    s2Width: s2 && s2.rms / 1000,
    sipmDelay: s2 && inSipms && (inSipms.mean - s2.mean) / 1000,
    ...spotOf(perSipm, sipms),
  };
  return { quantities, buffers: buffers.length, perPmt, perSipm, brightest };
}
