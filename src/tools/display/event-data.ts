// The page of an output: a selection of its events, and the run as a whole.
import { basename } from "node:path";
import { addon, native } from "../../addon/addon.js";
import type { Sensors } from "../../data/frames.js";
import { ConfigError } from "../../libraries/errors.js";
import { counted, evenlySpaced, rangeOf, rounded, total } from "../inspect/numbers.js";
import {
  modelNotice,
  modelTables,
  type Output,
  type OutputEvent,
  settingOf,
  writerOf,
} from "../inspect/output.js";
import { type SamplingOptions, samplingOf } from "../inspect/sampling.js";
import { placeSensors, type SensorOptions } from "../inspect/sensors.js";
import { type Deposit, Truth } from "../inspect/truth.js";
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
/** The charge spectrum needs every sample of its events, and these keep that to seconds. */
const SPECTRUM = { events: 2000, samples: 1e9 };

function candidates({ events, file }: Output, { ids, skip = 0 }: EventPageOptions): OutputEvent[] {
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
function planeData(sensors: Sensors | undefined, plane: Output["pmt"], width: number): PlaneData {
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

async function spectra(output: Output, deposits: readonly (Deposit | undefined)[], signal?: AbortSignal) {
  const { events, pmt, file } = output;
  const affordable = Math.ceil(SPECTRUM.samples / (pmt.sensors * pmt.samples));
  const charges: number[] = [];
  for (const { buffers } of evenlySpaced(events, Math.min(SPECTRUM.events, affordable))) {
    signal?.throwIfAborted();
    const reads = buffers.map(({ position }) =>
      native(() => addon().readWaveforms(file.path, "/pmtrd", position)),
    );
    charges.push(total((await Promise.all(reads)).map(({ values }) => total(values))));
  }
  const energies = deposits.flatMap((deposit) => (deposit ? deposit.energy * 1000 : []));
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

export async function eventPageData(output: Output, options: EventPageOptions) {
  const { file, events, pmt, sipm } = output;
  const { signal, limit = options.ids ? events.length : DEFAULT_EVENT_LIMIT } = options;
  const wanted = new Set(candidates(output, options).slice(0, limit));
  const sampling = samplingOf(output, options);
  const driftVelocity = options.driftVelocity ?? settingOf(output, "physics_params", "drift_velocity");
  const { detector, assumptions } = await placeSensors(output, options);
  const truth = await Truth.of(file);
  const ids = events.map(({ id }) => id);
  const deposits = await truth.deposits(ids, signal);

  const buffers: BufferData[] = [];
  let [shown, values] = [0, 0];
  for (const [at, event] of events.entries()) {
    if (!wanted.has(event) || values > MOST_VALUES) continue;
    signal?.throwIfAborted();
    const deposit = deposits[at];
    const hits = deposit && (await truth.hitsOf(deposit));
    for (const buffer of await buffersOf(file.path, event, hits, { ...sampling, driftVelocity })) {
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
      `written by ${writerOf(output)}`,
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
    selection: selectionInWords(shown, events.length, options, shown < wanted.size),
    spectra: await spectra(output, deposits, signal),
    filters: output.filters,
    configuration: readableSettings(output.settings),
    generator: [...new Map(await file.pairs("/MC/configuration", "param_key", "param_value"))],
  };
  return { data, detector };
}
