import { createHash } from "node:crypto";
import {
  type ConfigInput,
  Hits,
  readWaveforms,
  type SimulateOptions,
  simulate,
  type Warning,
  type Waveforms,
} from "detsim";
import { readHdf5 } from "detsim/frame";

export async function eventsOf(config: ConfigInput, options: SimulateOptions = {}) {
  const events = [];
  for await (const event of simulate(config, options)) events.push(event);
  return events;
}

export function warningLog() {
  const warnings: Warning[] = [];
  const of = (code: string) =>
    warnings.filter((warning) => warning.code === code).map(({ message }) => message);
  return { onWarning: (warning: Warning) => warnings.push(warning), of };
}

export function digest({ pmt, sipm }: { pmt: Waveforms; sipm: Waveforms }) {
  const hash = createHash("sha256");
  for (const { bins, offsets, litBins, values } of [pmt, sipm])
    hash.update(`${bins}`).update(offsets).update(litBins).update(values);
  return hash.digest("hex");
}

/** Each buffer's number, timestamp and a digest of its counts. */
export async function simulatedBuffers(config: ConfigInput, options: SimulateOptions = {}) {
  const buffers = (await eventsOf(config, options)).flatMap((event) => event.buffers);
  return buffers.map((buffer) => [buffer.number, buffer.timestamp, digest(buffer)]);
}

/** The same of an output file. */
export async function storedBuffers(path: string) {
  const events = await readHdf5(path, "/Run/events");
  const [numbers, timestamps] = [events.evt_number, events.timestamp].map((column) =>
    Array.from(column, Number),
  );
  const buffers = [];
  for (const [at, number] of numbers.entries())
    buffers.push([number, timestamps[at], digest(await readWaveforms(path, at))]);
  return buffers;
}

/** One event for each id, of `hits` hits that share the energy along a line from (0, 0, 20) to (0, 0, 20 + span). */
export function lineEvents(ids: number[], energy: number, hits = 1, span = 0) {
  const hitOf = (event_id: number, hit_id: number) => ({
    ...{ event_id, x: 0, y: 0, z: 20 + (span * hit_id) / hits, time: 0, energy: energy / hits },
    ...{ label: "ACTIVE", particle_id: 1, hit_id },
  });
  return Hits.fromRows(ids.flatMap((id) => Array.from({ length: hits }, (_, at) => hitOf(id, at))));
}
