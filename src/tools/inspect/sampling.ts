// The bin widths of an output, which older ones do not record.
import { ConfigError } from "../../libraries/errors.js";
import { rounded } from "./numbers.js";
import { type Output, settingOf } from "./output.js";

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

const USUAL_SIPM_WIDTH = 1000;

export function recordedSampling(output: Output): SamplingOptions {
  return {
    pmtWidth: settingOf(output, "buffer_params", "pmt_width"),
    sipmWidth: settingOf(output, "buffer_params", "sipm_width"),
  };
}

/** Both planes cover the same length of time, so that one width gives the other. */
export function samplingOf(output: Output, given: SamplingOptions = {}): Sampling {
  const { pmtWidth, sipmWidth } = (given.pmtWidth ?? given.sipmWidth) ? given : recordedSampling(output);
  const { pmt, sipm, file } = output;
  const ratio = pmt.samples / sipm.samples;
  if (pmtWidth && sipmWidth) {
    if (Math.abs(pmtWidth * pmt.samples - sipmWidth * sipm.samples) <= Math.max(pmtWidth, sipmWidth)) {
      return { pmtWidth, sipmWidth };
    }
    throw new ConfigError(
      `${file.path}: ${pmt.samples} PMT samples of ${pmtWidth} ns and ${sipm.samples} SiPM samples of ` +
        `${sipmWidth} ns do not cover the same time; give just one of --pmt-width and --sipm-width`,
    );
  }
  if (pmtWidth) return { pmtWidth, sipmWidth: pmtWidth * ratio };
  if (sipmWidth) return { pmtWidth: sipmWidth / ratio, sipmWidth };
  return {
    pmtWidth: USUAL_SIPM_WIDTH / ratio,
    sipmWidth: USUAL_SIPM_WIDTH,
    assumption:
      "The bin widths are not recorded. SiPM bins are assumed to be 1 µs, which makes PMT bins " +
      `${rounded(USUAL_SIPM_WIDTH / ratio)} ns; --pmt-width or --sipm-width corrects that.`,
  };
}
