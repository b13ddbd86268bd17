// Reads files of true waveforms: the outputs of detsim and buffy, ours or IC's.
import { addon, native } from "../addon/addon.js";
import { Waveforms } from "../data/waveforms.js";
import { requireInt32, requirePath, requireWhole } from "../libraries/arguments.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { Time } from "../libraries/units/index.js";
import type { FileInfo, Shape } from "./file-info.js";
import type { Placement, SensorOptions } from "./place-sensors.js";
import { type ReadEventsOptions, readEvents, type StoredBuffer, type StoredEvent } from "./read-events.js";
import type { EventFile } from "./stored-batches.js";

const USUAL_SIPM_WIDTH = 1000;

/** A buffer of true waveforms. A count that IC wrapped to a negative number is unwrapped. */
export interface OutputBuffer extends StoredBuffer {
  /** The PMTs' photoelectrons. */
  readonly pmt: Waveforms<Uint32Array>;
  /** The SiPMs' photoelectrons. */
  readonly sipm: Waveforms<Uint32Array>;
}

/** The waveforms of one kind of sensor. */
export interface Plane extends Shape {
  /** In ns. Both planes cover the same time, so one recorded width gives the other. With none, SiPM bins are taken as 1 µs. */
  readonly binWidth: Time;
}

/** What a file of true waveforms says of itself. */
export interface OutputInfo extends FileInfo {
  /** `/pmtrd`. */
  readonly pmt: Plane;
  /** `/sipmrd`. */
  readonly sipm: Plane;
}

/** A file of true waveforms. */
export interface OutputFile extends EventFile<StoredEvent<OutputBuffer>, OutputInfo> {
  /** Where its sensors are. A file holds no positions, so they come from the detector that it names. */
  sensors(options?: SensorOptions): Promise<Placement>;
}

/**
 * The events of a file of true waveforms, as they are asked for. The file is open only during a loop over them.
 *
 * @example
 * const file = readOutput("waveforms.h5", { events: 100 });
 * const { pmt } = await file.info();
 * for await (const { id, buffers } of file) console.log(id, buffers[0]?.pmt.total(), pmt.binWidth);
 */
export function readOutput(path: string, options?: ReadEventsOptions): OutputFile {
  const file = readEvents("readOutput", path, options, {
    counts: ["/pmtrd", "/sipmrd"],
    convert: ({ counts }) => ({ pmt: counts("/pmtrd"), sipm: counts("/sipmrd") }),
  });
  return {
    ...file,
    async info() {
      const info = withPlanes(await file.info());
      if (!(info.recordedWidths.pmt ?? info.recordedWidths.sipm)) {
        const message = `${path} records no bin widths; SiPM bins are assumed to be 1 µs, which makes PMT bins ${info.pmt.binWidth} ns`;
        options?.onWarning?.({ code: "assumed-bin-widths", message });
      }
      return info;
    },
    async sensors(chosen) {
      warnOfUnknownOptions("sensors", chosen, ["detector", "runNumber"]);
      if (chosen?.runNumber !== undefined) requireInt32("runNumber", chosen.runNumber);
      const { placeSensors } = await import("./place-sensors.js");
      return placeSensors(withPlanes(await file.info()), chosen);
    },
  };
}

function withPlanes(info: FileInfo): OutputInfo {
  const [pmt, sipm] = [...info.shapes.values()] as [Shape, Shape];
  const [recorded, ratio] = [info.recordedWidths, pmt.samples / sipm.samples];
  const sipmWidth = recorded.sipm ?? (recorded.pmt ? recorded.pmt * ratio : USUAL_SIPM_WIDTH);
  return {
    ...info,
    pmt: { ...pmt, binWidth: recorded.pmt ?? sipmWidth / ratio },
    sipm: { ...sipm, binWidth: sipmWidth },
  };
}

/** The waveforms of the one buffer at this position in a file. `readOutput` is quicker for many. */
export async function readWaveforms(
  path: string,
  position: number,
): Promise<Pick<OutputBuffer, "pmt" | "sipm">> {
  const [file, buffer] = [requirePath("path", path), requireWhole("the buffer's position", position)];
  const read = async (node: string) =>
    new Waveforms(await native(() => addon().readWaveforms(file, node, buffer)));
  return { pmt: await read("/pmtrd"), sipm: await read("/sipmrd") };
}
