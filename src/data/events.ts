// Simulated events as programs see them.
import type { Addon } from "../addon/addon.js";
import type { Time } from "../libraries/units/index.js";
import type { Electrons, Hits } from "./frames.js";
import { Waveforms } from "./waveforms.js";

/** The filters of detsim, in order. */
export type FilterName = "active_hits" | "dark_events" | "signal";

/** The true waveforms about one trigger. */
export interface TriggeredBuffer {
  /** `evt_number` in an output. */
  readonly number: number;
  /** In ns. Beyond 2^53 ns, 104 days, it is the nearest number to what a file holds. */
  readonly timestamp: Time;
  /** When the first PMT sample begins, in ns after the event's `start`. Negative within the pre-trigger. */
  readonly offset: Time;
  /** The PMTs' photoelectrons. */
  readonly pmt: Waveforms<Uint32Array>;
  /** The SiPMs' photoelectrons. */
  readonly sipm: Waveforms<Uint32Array>;
}

/** What really happened in a simulated event. */
export interface Truth {
  /** All of the event's hits, as they came in. */
  readonly hits: Hits;
  /** The electrons that ionisation made. */
  readonly electronsMade: number;
  /** The electrons that reached the gate. */
  readonly electronsSurviving: number;
  /** The scintillation photons that the hits made. */
  readonly s1Photons: number;
  /** The photons that the electrons made in the gap. */
  readonly elPhotons: number;
  /** For each PMT, over the whole window: light outside the buffers counts too. */
  readonly pmtPhotoelectrons: Float64Array;
  /** The same for each SiPM. */
  readonly sipmPhotoelectrons: Float64Array;
  /** With the option `electrons`: those at the gate, with times counted from the event's `start`. */
  readonly electrons?: Electrons;
}

/** An event of `simulate`. Its buffers are true waveforms, unless a second city has made more of them. */
export interface SimulatedEvent<Buffer = TriggeredBuffer, Filter extends string = FilterName> {
  /** Its id in the input. */
  readonly id: number;
  /** The file that it came from. */
  readonly input: string;
  /** The filter that stopped it. Such events come only with the option `includeFailed`. */
  readonly failed?: Filter;
  /** When its window begins, in ns on the clock of the hits. */
  readonly start: Time;
  /** One for each trigger. */
  readonly buffers: readonly Buffer[];
  /** Its hits, and what the simulation made of them. */
  readonly truth: Truth;
}

export const withMethods = (buffer: Addon.NativeBuffer): TriggeredBuffer => ({
  ...buffer,
  pmt: new Waveforms(buffer.pmt),
  sipm: new Waveforms(buffer.sipm),
});
