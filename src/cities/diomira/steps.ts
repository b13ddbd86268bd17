// diomira's steps as public stages, and the waveforms that pass between them.
import type { Addon } from "../../addon/addon.js";
import type { TriggeredEvent } from "../../data/flow-events.js";
import { type RawWaveformData, RawWaveforms } from "../../data/raw.js";
import type { AcceptedEvent, DigitizedBuffer, DigitizedEvent, RawEvent } from "../../data/raw-events.js";
import { Waveforms } from "../../data/waveforms.js";
import { defineStep, type StateCodec, type StepPipe } from "../machine/steps.js";
import { counts, field, TRIGGERED } from "../machine/triggering.js";

/** Serves both ways: the constructor checks what a stage has left. */
const withPmts = <Buffer extends Record<"pmt" | "idealPmt", RawWaveformData>>(buffer: Buffer) => ({
  ...buffer,
  pmt: new RawWaveforms(buffer.pmt),
  idealPmt: new RawWaveforms(buffer.idealPmt),
});

const asRaw = (buffer: Addon.NativeRawBuffer) => ({
  ...withPmts(buffer),
  sipm: new RawWaveforms(buffer.sipm),
});

const showDigitized = ({ buffers }: { buffers: Addon.NativeDigitized[] }) => ({
  buffers: buffers.map(
    (buffer): DigitizedBuffer => ({ ...withPmts(buffer), sipm: new Waveforms(buffer.sipm) }),
  ),
});

const takeDigitized = (event: DigitizedEvent | AcceptedEvent): Addon.NativeDigitized[] =>
  field(event, "buffers", (buffers) =>
    buffers.map((buffer) => ({ ...withPmts(buffer), sipm: counts(buffer.sipm) })),
  );

const DIGITIZED: StateCodec<DigitizedEvent, "digitized"> = {
  state: "digitized",
  show: showDigitized,
  takeBack: (event) => ({ state: "digitized", buffers: takeDigitized(event) }),
};

const ACCEPTED: StateCodec<AcceptedEvent, "accepted"> = {
  state: "accepted",
  show: showDigitized,
  takeBack: (event) => ({ state: "accepted", buffers: takeDigitized(event) }),
};

const RAW: StateCodec<RawEvent, "raw"> = {
  state: "raw",
  show: ({ buffers }) => ({ buffers: buffers.map(asRaw) }),
  takeBack: (event) => ({ state: "raw", buffers: field(event, "buffers", (buffers) => buffers.map(asRaw)) }),
};

/**
 * diomira's first step. It gives each PMT's photoelectrons their charge, electronics and noise, and samples them
 * every 25 ns.
 *
 * @example
 * // Holds the samples within the real ADC's span.
 * const clip = pipe<DigitizedEvent>().spy(({ buffers }) => {
 *   for (const { pmt } of buffers) pmt.values.set(pmt.values.map((value) => Math.min(4095, Math.max(0, value))));
 * });
 * await runDiomira(config, { flow: pipe(digitizePmts, clip, triggerRaw, digitizeSipms) });
 */
export const digitizePmts: StepPipe<TriggeredEvent, DigitizedEvent> = defineStep(
  "digitizePmts",
  "shape the PMTs' pulses, add their noise, sample every 25 ns",
  TRIGGERED,
  DIGITIZED,
);

/**
 * diomira's second step. With `trigger_type = "S2"`, a buffer in which too few of the named PMTs see an S2 fails
 * the filter `trigger`. An event goes on if any of its buffers passes.
 */
export const triggerRaw: StepPipe<DigitizedEvent, AcceptedEvent> = defineStep(
  "triggerRaw",
  "look for an S2 in the named PMTs (trigger filter)",
  DIGITIZED,
  ACCEPTED,
);

/** diomira's last step. It gives each SiPM its gain, noise and baseline, and suppresses its quiet samples. */
export const digitizeSipms: StepPipe<AcceptedEvent, RawEvent> = defineStep(
  "digitizeSipms",
  "add the SiPMs' noise, suppress quiet samples",
  ACCEPTED,
  RAW,
);
