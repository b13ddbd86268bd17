// The bin widths of an output, which older ones do not record.
import { ConfigError } from "../../libraries/errors.js";
import type { Time } from "../../libraries/units/index.js";
import { rounded } from "./numbers.js";
import type { Output } from "./output.js";

/** These supply the bin widths that an output does not record. */
export interface SamplingOptions {
  /** The PMTs' bin width, in ns. */
  readonly pmtWidth?: Time | undefined;
  /** The SiPMs' bin width, in ns. In waveforms both planes cover the same time, so one width gives the other. */
  readonly sipmWidth?: Time | undefined;
}

export interface Sampling {
  readonly pmtWidth: number;
  readonly sipmWidth: number;
  /** Says so, if the widths are neither recorded nor given. */
  readonly assumption?: string;
}

const USUAL = { pmtWidth: 25, sipmWidth: 1000 };

/** What is given wins over what is recorded. */
export function samplingOf({ pmt, sipm, path }: Output, given: SamplingOptions = {}): Sampling {
  const recorded = { pmtWidth: pmt.binWidth, sipmWidth: sipm.binWidth };
  const assumed = (widths: Sampling): Sampling => ({
    ...widths,
    assumption:
      `The bin widths are not recorded. SiPM bins are assumed to be ${rounded(widths.sipmWidth / 1000)} µs, ` +
      `and PMT bins ${rounded(widths.pmtWidth)} ns; --pmt-width or --sipm-width corrects that.`,
  });
  if (pmt.samples === undefined || sipm.samples === undefined) {
    const { pmtWidth = recorded.pmtWidth, sipmWidth = recorded.sipmWidth } = given;
    if (pmtWidth && sipmWidth) return { pmtWidth, sipmWidth };
    return assumed({ pmtWidth: pmtWidth ?? USUAL.pmtWidth, sipmWidth: sipmWidth ?? USUAL.sipmWidth });
  }

  const { pmtWidth, sipmWidth } = (given.pmtWidth ?? given.sipmWidth) ? given : recorded;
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
  return assumed({ pmtWidth: USUAL.sipmWidth / ratio, sipmWidth: USUAL.sipmWidth });
}
