// The page of an output: a selection of its events, and the run as a whole.
import { basename } from "node:path";
import type { Sensors } from "../../data/frames.js";
import { modelTables, settingOf } from "../../files/file-info.js";
import { placeSensors, type SensorOptions } from "../../files/place-sensors.js";
import { type Plane, readOutput } from "../../files/read-output.js";
import type { StoredFile } from "../../files/stored-file.js";
import { ConfigError } from "../../libraries/errors.js";
import { type ListedEvent, listEvents } from "../inspect/listed-events.js";
import { modelNotice } from "../inspect/model-notice.js";
import { counted, evenlySpaced, rangeOf, rounded, total } from "../inspect/numbers.js";
import { type SamplingOptions, samplingOf } from "../inspect/sampling.js";
import { buffersOf } from "./buffer-data.js";
import type { BufferData, EventPage, PlaneData } from "./data.js";
import { binningFor } from "./histograms.js";
import { readableSettings } from "./settings.js";

export interface EventPageOptions extends SamplingOptions, SensorOptions {
  /** The ids of the events to show; by default, any. */
  readonly ids?: readonly number[] | undefined;
  /** How many of those to pass over, and the most to show. */
  readonly skip?: number | undefined;
  readonly limit?: number | undefined;
  /** In mm/ns. It wins over the file's own. */
  readonly driftVelocity?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export const DEFAULT_EVENT_LIMIT = 50;
/** About 20 MB of page. */
const MOST_VALUES = 4_000_000;
/** The charge spectrum needs the waveforms of its events, and this keeps that to seconds. */
const SPECTRUM_EVENTS = 2000;

function candidates(
  file: StoredFile,
  events: readonly ListedEvent[],
  { ids, skip = 0 }: EventPageOptions,
): ListedEvent[] {
  const present = new Set(events.map(({ id }) => id));
  const absent = ids?.find((id) => !present.has(id));
  if (absent !== undefined) {
    const range = rangeOf(present)?.join(" to ");
    throw new ConfigError(
      `${file.path} has no waveforms of event ${absent}; ${range ? `its ids run from ${range}` : "it has no events"}`,
    );
  }
  const matching = events.filter(({ id }) => ids?.includes(id) ?? true);
  if (skip > 0 && skip >= matching.length) {
    throw new ConfigError(
      `${file.path}: skipping ${skip} of ${counted(matching.length, "event")} leaves none; skip fewer`,
    );
  }
  return matching.slice(skip);
}

function selectionInWords(shown: number, all: number, { ids, skip = 0 }: EventPageOptions, isFull: boolean) {
  if (shown === all)
    return all === 0 ? "The file has no events." : `All ${counted(all, "event")} of the file.`;
  const which = ids ? "chosen by id" : skip > 0 ? `after the first ${skip}` : "from the first on";
  const reason = isFull ? ", as many as fit in a page" : "";
  return `${shown} of the file's ${all} events, ${which}${reason}. --skip, --limit and --ids choose others.`;
}

/** Sensors whose positions are unknown are laid out in rows, in the order of the file. */
function planeData(sensors: Sensors | undefined, plane: Plane, width: number): PlaneData {
  const order = Array.from({ length: plane.sensors }, (_, at) => at);
  const side = Math.ceil(Math.sqrt(plane.sensors));
  return {
    ids: sensors ? [...sensors.sensor_id] : order,
    x: sensors ? [...sensors.x] : order.map((at) => at % side),
    y: sensors ? [...sensors.y] : order.map((at) => Math.floor(at / side)),
    samples: plane.samples,
    binWidth: width / 1000,
  };
}

async function spectra(path: string, events: readonly ListedEvent[], signal?: AbortSignal) {
  const positions = evenlySpaced(events, SPECTRUM_EVENTS).map(({ position }) => position);
  const charges: number[] = [];
  for await (const { buffers } of readOutput(path, { positions, signal })) {
    charges.push(total(buffers.map(({ pmt }) => total(pmt.values))));
  }
  const energies = events.flatMap(({ deposit }) => (deposit ? deposit.energy * 1000 : []));
  const spectrum = (title: string, axis: string, values: number[], how: string) => {
    const caption =
      values.length === events.length
        ? `All ${counted(events.length, "event")}`
        : `${values.length} of ${events.length} events, ${how}`;
    return values.length > 0 ? [{ title, axis, caption, histogram: binningFor(values)(values) }] : [];
  };
  return [
    ...spectrum("Energy spectrum, as detected", "PMT charge, uncorrected (pe)", charges, "evenly spaced"),
    ...spectrum("Energy spectrum, true", "Energy in ACTIVE (keV)", energies, "those with true hits"),
  ];
}

export async function eventPageData(file: StoredFile, options: EventPageOptions) {
  const output = await readOutput(file.path).info();
  const { pmt, sipm } = output;
  const { signal, limit = options.ids ? output.events : DEFAULT_EVENT_LIMIT } = options;
  const events = await listEvents(file.path, signal);
  const positions = candidates(file, events, options)
    .slice(0, limit)
    .map(({ position }) => position);
  const sampling = samplingOf(output, options);
  const driftVelocity = options.driftVelocity ?? settingOf(output, "physics_params", "drift_velocity");
  const { detector, assumptions } = await placeSensors(output, options);

  const buffers: BufferData[] = [];
  let [shown, values] = [0, 0];
  for await (const event of readOutput(file.path, { positions, signal })) {
    if (values > MOST_VALUES) break;
    for (const buffer of buffersOf(event, { ...sampling, driftVelocity })) {
      buffers.push(buffer);
      values += 2 * (buffer.sipm.steps.length + buffer.pmtSum.steps.length) + 16 * buffer.hits.length;
    }
    shown++;
  }

  const models = modelTables(output);
  const isTimed = buffers.some(({ hits }) => hits[0]?.arrival !== undefined);
  const velocityNote =
    "The drift velocity is not recorded. True hits are placed in time by that which each event's " +
    "S1 and S2 imply; --drift-velocity corrects that.";
  const data: EventPage = {
    page: "events",
    title: basename(file.path),
    facts: [
      `written by ${output.writer}`,
      ...(detector ? [`detector ${basename(detector.name)}`] : []),
      counted(events.length, "event"),
      `${pmt.sensors} PMTs at ${rounded(sampling.pmtWidth)} ns`,
      `${sipm.sensors} SiPMs at ${rounded(sampling.sipmWidth / 1000)} µs`,
    ],
    warnings: models.length > 0 ? [modelNotice(models)] : [],
    notes: [...assumptions, sampling.assumption ?? [], isTimed && !driftVelocity ? velocityNote : []].flat(),
    placed: detector !== undefined,
    pmts: planeData(detector?.pmts, pmt, sampling.pmtWidth),
    sipms: planeData(detector?.sipms, sipm, sampling.sipmWidth),
    buffers,
    selection: selectionInWords(shown, events.length, options, shown < positions.length),
    spectra: await spectra(file.path, events, signal),
    filters: output.filters,
    configuration: readableSettings(output.settings),
    generator: [...new Map(await file.pairs("/MC/configuration", "param_key", "param_value"))],
  };
  return { data, detector };
}
