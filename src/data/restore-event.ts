// What is sent to another thread arrives as plain data.
import { wrongArgument } from "../libraries/arguments.js";
import { isRecord } from "../libraries/calls.js";
import { frame } from "../libraries/frame/define.js";
import type { SimulatedEvent } from "./events.js";
import { Electrons, Hits } from "./frames.js";
import { PmtCharges, SipmCharges, Slices } from "./pmaps.js";
import { RawWaveforms } from "./raw.js";
import { Waveforms } from "./waveforms.js";

/** By the name of a part, what restores it. What arrives of a frame is just its columns. */
type Restorers = Readonly<Record<string, (sent: never) => unknown>>;

function restored(sent: object, restorers: Restorers): object {
  const parts = Object.entries(sent).map(([name, part]) => {
    const restore = part !== undefined && Object.hasOwn(restorers, name) ? restorers[name] : undefined;
    return [name, restore ? restore(part as never) : part];
  });
  return Object.fromEntries(parts);
}

function eachRestored(name: string, list: unknown, restorers: Restorers): object[] {
  if (!Array.isArray(list) || !list.every(isRecord)) throw wrongArgument(name, list, "a list of objects");
  return list.map((item) => restored(item, restorers));
}

const waveforms = (data: never) => ("samples" in Object(data) ? new RawWaveforms(data) : new Waveforms(data));

const PEAK: Restorers = {
  slices: (columns) => Slices.from(columns),
  pmts: (columns) => PmtCharges.from(columns),
  sipms: (columns) => SipmCharges.from(columns),
};
const BUFFER: Restorers = {
  pmt: waveforms,
  idealPmt: waveforms,
  sipm: waveforms,
  s1: (peaks) => eachRestored("a buffer's s1", peaks, PEAK),
  s2: (peaks) => eachRestored("a buffer's s2", peaks, PEAK),
};
const TRUTH: Restorers = {
  hits: (columns) => Hits.from(columns),
  electrons: (columns) => Electrons.from(columns),
  particles: (columns) => frame(columns),
  sensorResponse: (columns) => frame(columns),
};

/** Gives an event that came through `postMessage` or `structuredClone` its methods back, without copying. */
export function restoreEvent(sent: SimulatedEvent): SimulatedEvent;
/** The same for an event of PMaps or of raw waveforms, and for one that was read from an output. */
export function restoreEvent<
  Event extends { readonly buffers: readonly object[]; readonly truth: { readonly hits: Hits } },
>(sent: Event): Event;
export function restoreEvent(sent: unknown): object {
  if (!isRecord(sent) || !isRecord(sent.truth))
    throw wrongArgument("the event", sent, "an event with buffers and truth, as from simulate or readOutput");
  return {
    ...sent,
    buffers: eachRestored("the event's buffers", sent.buffers, BUFFER),
    truth: restored(sent.truth, TRUTH),
  };
}
