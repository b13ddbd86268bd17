// The bin widths of an output, which older ones do not record.

import type { OutputInfo } from "../../files/read-output.js";
import { ConfigError } from "../../libraries/errors.js";
import { rounded } from "./numbers.js";

/** In ns. They win over the file's own. */
export interface SamplingOptions {
  readonly pmtWidth?: number | undefined;
  readonly sipmWidth?: number | undefined;
}

export interface Sampling {
  readonly pmtWidth: number;
  readonly sipmWidth: number;
  /** Says so, if the widths are neither recorded nor given. */
  readonly assumption?: string;
}

export function recordedSampling({ recordedWidths }: OutputInfo): SamplingOptions {
  return { pmtWidth: recordedWidths.pmt, sipmWidth: recordedWidths.sipm };
}

/** Both planes cover the same length of time, so that one width gives the other. */
export function samplingOf(output: OutputInfo, given: SamplingOptions = {}): Sampling {
  const { pmtWidth, sipmWidth } = (given.pmtWidth ?? given.sipmWidth) ? given : recordedSampling(output);
  const { pmt, sipm, path } = output;
  const ratio = pmt.samples / sipm.samples;
  if (pmtWidth && sipmWidth) {
    if (Math.abs(pmtWidth * pmt.samples - sipmWidth * sipm.samples) <= Math.max(pmtWidth, sipmWidth)) {
      return { pmtWidth, sipmWidth };
    }
    throw new ConfigError(
      `${path}: ${pmt.samples} PMT samples of ${pmtWidth} ns and ${sipm.samples} SiPM samples of ` +
        `${sipmWidth} ns do not cover the same time; give just one of --pmt-width and --sipm-width`,
    );
  }
  if (pmtWidth) return { pmtWidth, sipmWidth: pmtWidth * ratio };
  if (sipmWidth) return { pmtWidth: sipmWidth / ratio, sipmWidth };
  return {
    pmtWidth: pmt.binWidth,
    sipmWidth: sipm.binWidth,
    assumption:
      "The bin widths are not recorded. SiPM bins are assumed to be 1 µs, which makes PMT bins " +
      `${rounded(pmt.binWidth)} ns; --pmt-width or --sipm-width corrects that.`,
  };
}
