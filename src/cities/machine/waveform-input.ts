// The true waveforms that hypathia or diomira will get, from files or from the city before.
import type { CommonConfig } from "../config/types.js";
import type { Upstream } from "./city.js";

export interface InputPlane {
  readonly sensors: number;
  readonly samples: number;
  /** Of a sample, in ns, if the input tells it. */
  readonly width: number | undefined;
}

export interface WaveformInput {
  /** For messages: a file's path, or the city's name. */
  readonly name: string;
  readonly pmt: InputPlane;
  readonly sipm: InputPlane;
}

/** Each input that has buffers. */
export function waveformInputs(upstream: Upstream): WaveformInput[] {
  if (!("survey" in upstream))
    return [{ name: `the waveforms of ${upstream.name}`, pmt: upstream.feed[0], sipm: upstream.feed[1] }];
  return upstream.survey.files.flatMap(({ name, events, shapes, widths }) => {
    const [pmt, sipm] = shapes.map(([sensors, samples], kind) => ({
      sensors,
      samples,
      width: widths[kind] ?? undefined,
    }));
    return events > 0 && pmt && sipm ? { name, pmt, sipm } : [];
  });
}

/** As in IC, a run number above 0 says that the data are real, and have no truth. */
export const wantsTruth = ({ run_number }: CommonConfig): boolean => run_number <= 0;

/** Whether the output has `/Run/eventMap`, and `/MC`. */
export function truthOfOutput(
  config: CommonConfig,
  upstream: Upstream,
): { eventMap: boolean; truth: boolean } {
  const files = "survey" in upstream ? upstream.survey.files : [{ mapped: true, hasTruth: true }];
  return {
    eventMap: wantsTruth(config) && files.some((file) => file.mapped),
    truth: wantsTruth(config) && files.some((file) => file.hasTruth),
  };
}
