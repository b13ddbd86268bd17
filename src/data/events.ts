// Simulated events as programs see them.
import type { Addon } from "../addon/addon.js";
import type { FilterName } from "../cities/machine/summary.js";
import type { Time } from "../libraries/units/index.js";
import { Electrons, Hits } from "./frames.js";
import { hitsFromNative } from "./native-hits.js";
import { Waveforms } from "./waveforms.js";

export interface TriggeredBuffer {
  /** `evt_number` in an output. */
  readonly number: number;
  readonly timestamp: Time;
  /** When the first PMT sample begins, after the event's `start`. Negative within the pre-trigger. */
  readonly offset: Time;
  readonly pmt: Waveforms<Uint32Array>;
  readonly sipm: Waveforms<Uint32Array>;
}

export interface Truth {
  /** All of the event's hits, as they came in. */
  readonly hits: Hits;
  readonly electronsMade: number;
  readonly electronsSurviving: number;
  readonly s1Photons: number;
  readonly elPhotons: number;
  /** For each sensor, over the whole window: light outside the buffers counts too. */
  readonly pmtPhotoelectrons: Float64Array;
  readonly sipmPhotoelectrons: Float64Array;
  /** With the option `electrons`: those at the gate, with times counted from the event's `start`. */
  readonly electrons?: Electrons;
}

export interface SimulatedEvent {
  readonly id: number;
  /** The file that it came from. */
  readonly input: string;
  /** The filter that stopped it. Such events come only with the option `includeFailed`. */
  readonly failed?: FilterName;
  /** When its window begins, on the clock of the hits. */
  readonly start: Time;
  readonly buffers: readonly TriggeredBuffer[];
  readonly truth: Truth;
}

const withMethods = (buffer: Addon.NativeBuffer): TriggeredBuffer => ({
  ...buffer,
  pmt: new Waveforms(buffer.pmt),
  sipm: new Waveforms(buffer.sipm),
});

export function* eventsFrom(
  { input, hits, events }: Addon.NativeEvents,
  includeFailed: boolean,
): Generator<SimulatedEvent> {
  const hitsBetween = hitsFromNative(hits);
  let end = 0;
  for (const { id, failed, start, hits: rows, buffers, electrons, ...counts } of events) {
    end += rows;
    if (failed && !includeFailed) continue;
    yield {
      id,
      input,
      ...(failed && { failed }),
      start,
      buffers: buffers.map(withMethods),
      truth: {
        hits: hitsBetween(end - rows, end),
        ...counts,
        ...(electrons && { electrons: Electrons.from(electrons) }),
      },
    };
  }
}

/** Gives an event that came through `postMessage` or `structuredClone` its methods back, without copying. */
export function restoreEvent(sent: SimulatedEvent): SimulatedEvent {
  // What arrives of a frame is just its columns.
  const hits = Hits.from(sent.truth.hits as Hits["columns"]);
  const electrons = sent.truth.electrons && Electrons.from(sent.truth.electrons as Electrons["columns"]);
  return {
    ...sent,
    buffers: sent.buffers.map(withMethods),
    truth: { ...sent.truth, hits, ...(electrons && { electrons }) },
  };
}
