// Events as they pass between the steps of hypathia, where a stage of your own can see and change them.
import type { Time } from "../libraries/units/index.js";
import type { Travelling } from "./flow-events.js";
import type { Peak, Pmap } from "./pmaps.js";
import type { Waveforms } from "./waveforms.js";

/** The filters of hypathia, in order. They stop single buffers. */
export type HypathiaFilterName = "s12_indices" | "empty_pmap";

/** A buffer whose PMTs have measured their light. */
export interface SmearedBuffer {
  /** It names the draws that are still to come, so it must stay as it is. */
  readonly number: number;
  /** When it was triggered, in ns. */
  readonly timestamp: Time;
  /** The PMTs' measured photoelectrons, in samples of `pmt_samp_wid`. A masked PMT has none. */
  readonly pmt: Waveforms<Float64Array>;
  /** The SiPMs' true photoelectrons. */
  readonly sipm: Waveforms<Uint32Array>;
}

/** What `smearPmts` gives and `findPeaks` takes. */
export interface SmearedEvent extends Travelling<"smeared"> {
  /** One for each trigger. */
  readonly buffers: readonly SmearedBuffer[];
}

/** A peak, with its place in the PMTs' waveforms. */
export interface FoundPeak extends Peak {
  /** Its first PMT sample. */
  readonly start: number;
  /** The sample after its last. */
  readonly stop: number;
}

/** A buffer's peaks, before the SiPMs are looked at. */
export interface PeaksBuffer extends Omit<SmearedBuffer, "pmt"> {
  /** In order of time. */
  readonly s1: readonly FoundPeak[];
  /** In order of time. The SiPMs are read from each one's `start` to its `stop`. */
  readonly s2: readonly FoundPeak[];
}

/** What `findPeaks` gives and `senseSipms` takes. */
export interface PeaksEvent extends Travelling<"peaks"> {
  /** Those that passed both filters. */
  readonly buffers: readonly PeaksBuffer[];
}

/** What `senseSipms` gives and `selectSipms` takes. */
export interface SensedEvent extends Travelling<"sensed"> {
  /** Their S2s still hold every unmasked SiPM, with no threshold applied. */
  readonly buffers: readonly Pmap[];
}

/** What `selectSipms` gives, and hypathia writes. */
export interface PmapsEvent extends Travelling<"pmaps"> {
  /** A PMap for each buffer that passed both filters. */
  readonly buffers: readonly Pmap[];
}
