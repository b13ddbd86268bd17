// Events as they pass between the steps of diomira, where a stage of your own can see and change them.
import type { Travelling } from "./flow-events.js";
import type { RawBuffer } from "./raw.js";
import type { Waveforms } from "./waveforms.js";

/** The one filter of diomira. */
export type DiomiraFilterName = "trigger";

/** A buffer whose PMTs have been digitized. Its number names the draws to come, so a stage must keep it. */
export interface DigitizedBuffer extends Omit<RawBuffer, "sipm"> {
  /** The SiPMs' photoelectrons, still true. */
  readonly sipm: Waveforms<Uint32Array>;
}

/** What `digitizePmts` gives and `triggerRaw` takes. */
export interface DigitizedEvent extends Travelling<"digitized"> {
  /** All of its buffers. */
  readonly buffers: readonly DigitizedBuffer[];
}

/** What `triggerRaw` gives and `digitizeSipms` takes. */
export interface AcceptedEvent extends Travelling<"accepted"> {
  /** The buffers that passed the trigger. */
  readonly buffers: readonly DigitizedBuffer[];
}

/** What `digitizeSipms` gives. */
export interface RawEvent extends Travelling<"raw"> {
  /** As they will be written. */
  readonly buffers: readonly RawBuffer[];
}
