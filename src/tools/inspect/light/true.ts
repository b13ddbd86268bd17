// True waveforms as light.
import type { OutputBuffer } from "../../../files/read-output.js";
import { pulseOf, splitPulses, summedTrace } from "../pulses.js";
import type { Sampling } from "../sampling.js";
import type { Light } from "./light.js";

export function trueLight(
  { number, timestamp, pmt, sipm }: Omit<OutputBuffer, "position">,
  { pmtWidth, sipmWidth }: Sampling,
): Light {
  const trace = summedTrace(pmt);
  const inSipms = pulseOf(summedTrace(sipm), sipmWidth);
  return {
    number,
    timestamp,
    trace,
    width: pmtWidth,
    ...splitPulses(trace, pmtWidth, inSipms),
    perPmt: pmt.perSensor(),
    perSipm: sipm.perSensor(),
    inSipms,
    forEachSipmBin: (visit) => sipm.forEach(visit),
  };
}
