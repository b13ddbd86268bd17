// One buffer of any kind of output, reduced to what the tools draw and measure.
import type { RawBuffer } from "../../../data/raw.js";
import type { PeakLight, Pulse, Pulses, Trace } from "../pulses.js";
import type { Sampling } from "../sampling.js";

/** How many sensors there are. */
export interface Layout {
  readonly pmts: number;
  readonly sipms: number;
  /** Each PMT's place in order of id, by its id. */
  readonly pmtPlaces: ReadonlyMap<number, number>;
}

/** What is needed besides a buffer to make sense of it. */
export interface Scene extends Sampling, Layout {}

/** Charges are in photoelectrons, or in ADC counts for raw waveforms. */
export interface Light extends Pulses {
  readonly number: number;
  readonly timestamp: number;
  /** The sum over the PMTs, and the width of its bins in ns. */
  readonly trace: Trace;
  readonly width: number;
  readonly perPmt: Float64Array;
  readonly perSipm: Float64Array;
  /** The SiPMs' light, all together. */
  readonly inSipms: Pulse | undefined;
  forEachSipmBin(visit: (charge: number, sensor: number, bin: number) => void): void;
  /** Of a PMap: its peaks, and the SiPMs that any of them keeps. */
  readonly peaks?: readonly PeakLight[];
  readonly kept?: readonly number[];
  /** Of raw waveforms: the samples, and each SiPM's baseline and noise. */
  readonly raw?: RawBuffer & { readonly sipmPedestal: Pedestal };
}

/** The SiPM samples outside S2. Those that suppression left give the baseline and the noise, in ADC counts. */
export interface Pedestal {
  readonly baseline: number | undefined;
  readonly noise: number | undefined;
  readonly shareLeft: number;
}
