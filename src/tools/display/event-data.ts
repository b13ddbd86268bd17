// The page of an output: a selection of its events, and the run as a whole.
import { basename } from "node:path";
import type { Sensors } from "../../data/frames.js";
import { settingOf } from "../../files/file-info.js";
import type { StoredFile } from "../../files/stored-file.js";
import { ConfigError } from "../../libraries/errors.js";
import { layoutOf } from "../inspect/layout.js";
import type { Scene } from "../inspect/light/light.js";
import { type ListedEvent, listEvents } from "../inspect/listed-events.js";
import { noticesOf } from "../inspect/notices.js";
import { counted, evenlySpaced, rangeOf, rounded, total } from "../inspect/numbers.js";
import { KINDS, type Output, readLight } from "../inspect/output.js";
import { samplingOf } from "../inspect/sampling.js";
import { buffersOf } from "./buffer-data.js";
import type { BufferData, EventPage, PlaneData } from "./data.js";
import { binningFor } from "./histograms.js";
import type { PageOptions } from "./page.js";
import { couplingsFor } from "./raw-pmt.js";
import { readableSettings } from "./settings.js";

const DEFAULT_EVENT_LIMIT = 50;
/** About 20 MB of page. */
const MOST_VALUES = 4_000_000;
/** The charge spectrum needs its events to be read whole, and this keeps that to seconds. */
const SPECTRUM_EVENTS = { output: 2000, pmaps: 2000, raw: 200 };

const RAW_NOTE =
  "The sum over the PMTs is that of /RD/pmtblr, which has no noise. A SiPM is drawn, less its baseline, " +
  "if its charge during S2 is five times what its noise would give.";
const VELOCITY_NOTE =
  "The drift velocity is not recorded. True hits are placed in time by that which each event's " +
  "S1 and S2 imply; --drift-velocity corrects that.";

function candidates(
  file: StoredFile,
  events: readonly ListedEvent[],
  { ids, skip = 0 }: PageOptions,
): ListedEvent[] {
  const present = new Set(events.map(({ id }) => id));
  const absent = ids?.find((id) => !present.has(id));
  if (absent !== undefined) {
    const range = rangeOf(present)?.join(" to ");
    throw new ConfigError(
      `${file.path} does not have event ${absent}; ${range ? `its ids run from ${range}` : "it has no events"}`,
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

function selectionInWords(shown: number, all: number, { ids, skip = 0 }: PageOptions, isFull: boolean) {
  if (shown === all)
    return all === 0 ? "The file has no events." : `All ${counted(all, "event")} of the file.`;
  const which = ids ? "chosen by id" : skip > 0 ? `after the first ${skip}` : "from the first on";
  const reason = isFull ? ", as many as fit in a page" : "";
  return `${shown} of the file's ${all} events, ${which}${reason}. --skip, --limit and --ids choose others.`;
}

/** Sensors whose positions are unknown are laid out in rows, in the order of the file. */
function planeData(sensors: Sensors | undefined, count: number, width: number): PlaneData {
  const order = Array.from({ length: count }, (_, at) => at);
  const side = Math.ceil(Math.sqrt(count));
  return {
    ids: sensors ? [...sensors.sensor_id] : order,
    x: sensors ? [...sensors.x] : order.map((at) => at % side),
    y: sensors ? [...sensors.y] : order.map((at) => Math.floor(at / side)),
    binWidth: width / 1000,
  };
}

async function spectra(output: Output, events: readonly ListedEvent[], scene: Scene, options: PageOptions) {
  const positions = evenlySpaced(events, SPECTRUM_EVENTS[output.kind]).map(({ position }) => position);
  const charges: number[] = [];
  for await (const { buffers } of readLight(output, positions, scene, options.signal)) {
    charges.push(total(buffers.map(({ perPmt }) => total(perPmt))));
    options.onProgress?.({ done: charges.length, total: positions.length, things: "events summed" });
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
    ...spectrum(
      "Energy spectrum, as detected",
      `PMT charge, uncorrected (${KINDS[output.kind].unit})`,
      charges,
      "evenly spaced",
    ),
    ...spectrum("Energy spectrum, true", "Energy in ACTIVE (keV)", energies, "those with true hits"),
  ];
}

/** In ns. PMaps tell it only if they carry the settings of the city that made their buffers. */
function bufferLength(output: Output, pmtWidth: number): number | undefined {
  if (output.pmt.samples) return output.pmt.samples * pmtWidth;
  const ofBuffy = Number(output.settingsByCity.get("buffy")?.get("buffer_length"));
  return ofBuffy > 0 ? ofBuffy : settingOf(output, "buffer_params", "length");
}

const valuesIn = ({ sipm, pmtSum, hits, rawPmt }: BufferData) =>
  2 * (sipm.steps.length + pmtSum.steps.length + (rawPmt?.raw.length ?? 0)) + 16 * hits.length;

export async function eventPageData(file: StoredFile, output: Output, options: PageOptions) {
  const { kind } = output;
  const { signal, limit = options.ids ? output.events : DEFAULT_EVENT_LIMIT } = options;
  const events = await listEvents(output, options);
  const positions = candidates(file, events, options)
    .slice(0, limit)
    .map(({ position }) => position);
  const scene = { ...samplingOf(output, options), ...(await layoutOf([output], options)) };
  const { detector, pmts, sipms, pmtWidth, sipmWidth } = scene;
  const driftVelocity = options.driftVelocity ?? settingOf(output, "physics_params", "drift_velocity");
  const length = bufferLength(output, pmtWidth);
  const { couplings, note } = kind === "raw" ? await couplingsFor(output, detector, options) : {};

  const buffers: BufferData[] = [];
  let [shown, values] = [0, 0];
  for await (const event of readLight(output, positions, scene, signal)) {
    if (values > MOST_VALUES) break;
    for (const buffer of buffersOf(event, { driftVelocity, length, couplings })) {
      buffers.push(buffer);
      values += valuesIn(buffer);
    }
    shown++;
  }

  const isTimed = buffers.some(({ hits }) => hits[0]?.arrival !== undefined);
  const [, lastPeak = 0] = rangeOf(buffers.flatMap(({ peaks = [] }) => peaks.map(({ stop }) => stop))) ?? [];
  const notes = [
    ...scene.assumptions,
    scene.assumption,
    note,
    kind === "raw" && RAW_NOTE,
    isTimed && !driftVelocity && VELOCITY_NOTE,
  ];
  const data: EventPage = {
    page: "events",
    kind,
    unit: KINDS[kind].unit,
    title: basename(file.path),
    facts: [
      `${KINDS[kind].words}, written by ${output.writer}`,
      ...(detector ? [`detector ${basename(detector.name)}`] : []),
      counted(events.length, "event"),
      `${pmts} PMTs at ${rounded(pmtWidth)} ns`,
      `${sipms} SiPMs at ${rounded(sipmWidth / 1000)} µs`,
    ],
    warnings: noticesOf(output),
    notes: notes.filter((each) => typeof each === "string"),
    placed: detector !== undefined,
    length: Math.max(lastPeak, length ? length / 1000 : Math.ceil(1.05 * lastPeak)),
    pmts: planeData(detector?.pmts, pmts, pmtWidth),
    sipms: planeData(detector?.sipms, sipms, sipmWidth),
    buffers,
    selection: selectionInWords(shown, events.length, options, shown < positions.length),
    spectra: await spectra(output, events, scene, options),
    filters: output.filters,
    configuration: readableSettings(output.settings),
    earlierCities: [...output.settingsByCity].flatMap(([city, settings]) =>
      city === output.city ? [] : [[city, readableSettings(settings)] as const],
    ),
    generator: [...new Map(await file.pairs("/MC/configuration", "param_key", "param_value"))],
  };
  return { data, detector };
}
