// Events as they pass between the steps of detsim, where a stage of your own can see and change them.
import type { Time } from "../libraries/units/index.js";
import type { TriggeredBuffer } from "./events.js";
import type { Clouds, Deposits, Electrons, Hits } from "./frames.js";
import type { Waveforms } from "./waveforms.js";

export const TICKET: unique symbol = Symbol("the event's place in its run");

/** An event between two steps. A stage changes it by returning a copy, such as `{ ...event, electrons }`. */
export interface Travelling<State extends string = string> {
  /** Which step it has just left. Like `id`, `input` and `start`, it must stay as it is. */
  readonly state: State;
  /** Its id in the input. */
  readonly id: number;
  /** The file that it came from. */
  readonly input: string;
  /** When its window begins, in ns on the clock of the input. It is 0 until the first step has found it. */
  readonly start: Time;
  /** Ties it to its run and its random draws. Spreading an event copies it. */
  readonly [TICKET]: unknown;
}

/** An event as it was read: what `select` takes. */
export interface HitsEvent extends Travelling<"hits"> {
  /** All of its hits. */
  readonly hits: Hits;
}

/** What `select` gives and `ionize` takes. */
export interface SelectedEvent extends Travelling<"selected"> {
  /** The hits that give light, with times counted from `start`. */
  readonly hits: Deposits;
}

/** What `ionize` gives and `drift` takes. */
export interface IonizedEvent extends Travelling<"ionized"> {
  /** From here on, the hits give only the S1 light. */
  readonly hits: Deposits;
  /** The electrons that will survive the drift, still at the hits that made them. */
  readonly clouds: Clouds;
}

/** What `drift` gives and `detect` takes. */
export interface DriftedEvent extends Travelling<"drifted"> {
  /** They give the S1 light. */
  readonly hits: Deposits;
  /** At the gate, with times counted from `start`. They give the S2 light. */
  readonly electrons: Electrons;
}

/** An event's photoelectrons over its whole window, from `start`: what `trigger` takes. */
export interface LitEvent extends Travelling<"lit"> {
  /** The PMTs' counts. */
  readonly pmt: Waveforms<Uint32Array>;
  /** The SiPMs' counts. */
  readonly sipm: Waveforms<Uint32Array>;
}

/** What `trigger` gives, and what hypathia and diomira take. */
export interface TriggeredEvent extends Travelling<"triggered"> {
  /** One for each trigger. */
  readonly buffers: readonly TriggeredBuffer[];
}
