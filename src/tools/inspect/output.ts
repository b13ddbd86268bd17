// Any city's output, ours or IC's, in the terms that inspect, show and compare share.
import { RAW_PMT_WIDTH } from "../../data/raw.js";
import type { FileInfo } from "../../files/file-info.js";
import type { ReadEventsOptions, StoredEvent } from "../../files/read-events.js";
import { readOutput } from "../../files/read-output.js";
import { readPmaps } from "../../files/read-pmaps.js";
import { readRaw } from "../../files/read-raw.js";
import type { FileKind, StoredFile } from "../../files/stored-file.js";
import type { Light, Scene } from "./light/light.js";
import { pmapLight } from "./light/pmaps.js";
import { rawLight } from "./light/raw.js";
import { trueLight } from "./light/true.js";

export type OutputKind = Extract<FileKind, "output" | "pmaps" | "raw">;

/** What a file records of one kind of sensor. PMaps have no arrays, and so no shape. */
export interface RecordedPlane {
  readonly sensors: number | undefined;
  readonly samples: number | undefined;
  /** In ns. */
  readonly binWidth: number | undefined;
}

type Planes = Record<"pmt" | "sipm", RecordedPlane>;

export interface Output extends FileInfo, Readonly<Planes> {
  readonly kind: OutputKind;
}

interface Kind {
  /** What the file holds. */
  readonly words: string;
  /** Of its charges. */
  readonly unit: "pe" | "ADC";
  info(file: StoredFile): Promise<FileInfo & Planes>;
  read(path: string, options: ReadEventsOptions, scene: Scene): AsyncGenerator<StoredEvent<Light>>;
}

/** A public reader, whose buffers become light. */
const lightFrom = <Buffer>(
  reader: (path: string, options: ReadEventsOptions) => AsyncIterable<StoredEvent<Buffer>>,
  light: (buffer: Buffer, scene: Scene, path: string) => Light,
): Kind["read"] =>
  async function* (path, options, scene) {
    for await (const event of reader(path, options))
      yield { ...event, buffers: event.buffers.map((buffer) => light(buffer, scene, path)) };
  };

export const KINDS: Readonly<Record<OutputKind, Kind>> = {
  output: {
    words: "waveforms",
    unit: "pe",
    read: lightFrom(readOutput, trueLight),
    async info({ path }) {
      const info = await readOutput(path).info();
      const isRecorded = info.recordedWidths.pmt ?? info.recordedWidths.sipm;
      const plane = (name: keyof Planes) => ({ ...info[name], ...(!isRecorded && { binWidth: undefined }) });
      return { ...info, pmt: plane("pmt"), sipm: plane("sipm") };
    },
  },
  pmaps: {
    words: "PMaps",
    unit: "pe",
    read: lightFrom(readPmaps, pmapLight),
    async info(file) {
      const info = await readPmaps(file.path).info();
      const plane = (name: keyof Planes, sensors?: number) => ({
        sensors: sensors || undefined,
        samples: undefined,
        binWidth: Number(info.settings.get(`${name}_samp_wid`)) || undefined,
      });
      return {
        ...info,
        pmt: plane("pmt", file.node("/Trigger/events")?.shape[1]),
        sipm: plane("sipm", file.rowCount("/DB/DataSiPM")),
      };
    },
  },
  raw: {
    words: "raw waveforms",
    unit: "ADC",
    read: lightFrom(readRaw, rawLight),
    async info({ path }) {
      const { pmt, sipm, ...info } = await readRaw(path).info();
      return {
        ...info,
        pmt: { ...pmt, binWidth: RAW_PMT_WIDTH },
        sipm: { ...sipm, binWidth: (RAW_PMT_WIDTH * pmt.samples) / sipm.samples },
      };
    },
  },
};

export const isOutput = (kind: FileKind): kind is OutputKind => kind in KINDS;

export async function outputIn(file: StoredFile): Promise<Output> {
  const { kind } = file;
  if (!isOutput(kind)) throw file.wrongKind("an output of a city: waveforms, PMaps or raw waveforms");
  return { ...(await KINDS[kind].info(file)), kind };
}

/** The events at these positions, in this order. */
export function readLight(
  { kind, path }: Output,
  positions: readonly number[],
  scene: Scene,
  signal: AbortSignal | undefined,
): AsyncGenerator<StoredEvent<Light>> {
  const [first = 0] = positions;
  // A range is read in batches, and positions one by one.
  const isRange = positions.length > 0 && positions.every((position, at) => position === first + at);
  const choice = isRange ? { events: { start: first, stop: first + positions.length } } : { positions };
  return KINDS[kind].read(path, { ...choice, signal }, scene);
}
