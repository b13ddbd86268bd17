// The last step of detsim and of buffy, whose result is what hypathia and diomira take.
import type { Addon } from "../../addon/addon.js";
import { withMethods } from "../../data/events.js";
import type { LitEvent, TriggeredEvent } from "../../data/flow-events.js";
import { Waveforms } from "../../data/waveforms.js";
import { ConfigError } from "../../libraries/errors.js";
import { describe } from "../../libraries/pipeline/describe.js";
import { defineStep, type StateCodec, type StepPipe } from "./steps.js";

/** Names the field in what goes wrong with a value that a user's stage left in it. */
export function field<Event extends object, Key extends keyof Event & string, Value>(
  event: Event,
  key: Key,
  convert: (value: Event[Key]) => Value,
): Value {
  try {
    return convert(event[key]);
  } catch (error) {
    const cause =
      error instanceof TypeError && error.name === "TypeError" ? "" : ` (${(error as Error).message})`;
    throw new ConfigError(
      `flow: a stage left ${describe(event[key])} as the event's ${key}${cause}; give what it held`,
    );
  }
}

export function counts({ bins, offsets, litBins, values }: Waveforms<Uint32Array>): Addon.NativeCounts {
  if (!(values instanceof Uint32Array)) throw new ConfigError("counts are held in a Uint32Array");
  return { bins, offsets, litBins, values };
}

export const LIT: StateCodec<LitEvent, "lit"> = {
  state: "lit",
  show: ({ pmt, sipm }) => ({ pmt: new Waveforms(pmt), sipm: new Waveforms(sipm) }),
  takeBack: (event) => ({
    state: "lit",
    pmt: field(event, "pmt", counts),
    sipm: field(event, "sipm", counts),
  }),
};

export const TRIGGERED: StateCodec<TriggeredEvent, "triggered"> = {
  state: "triggered",
  show: ({ buffers }) => ({ buffers: buffers.map(withMethods) }),
  takeBack: (event) => ({
    state: "triggered",
    buffers: field(event, "buffers", (buffers) =>
      buffers.map((buffer) => ({ ...buffer, pmt: counts(buffer.pmt), sipm: counts(buffer.sipm) })),
    ),
  }),
};

export const SIGNAL_FILTER = { signal: "no PMT bin exceeds the trigger's threshold" };

/**
 * The last step of detsim and of buffy. It finds the triggers in the sum of the PMTs, and cuts a buffer about
 * each. An event without a trigger fails the filter `signal`.
 */
export const trigger: StepPipe<LitEvent, TriggeredEvent> = defineStep(
  "trigger",
  "cut buffers (signal filter)",
  LIT,
  TRIGGERED,
);
