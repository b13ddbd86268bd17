// From a raw PMT waveform back to its pulse.
import { addon, nativeSync } from "../addon/addon.js";
import { requireFinite, requireObject, requireWhole, wrongArgument } from "../libraries/arguments.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { WarningOptions } from "../libraries/warnings.js";
import type { Coupling } from "./raw.js";

/** A PMT's constants, and how to find its baseline. */
export interface RestoreOptions extends Coupling, WarningOptions {
  /** The baseline is the mean of this many samples from the first, as with `n_baseline`. By default, of all. */
  readonly baselineSamples?: number | undefined;
}

/**
 * One PMT's pulse, upright from 0 and without the tail that its capacitor adds, in ADC counts. It is what diomira's
 * trigger measures. The first 400 samples give the noise, so they should hold no light.
 *
 * A pulse and its whole tail add up to almost nothing, so the baseline may be taken over both. If the buffer ends
 * within a tail, give `baselineSamples` so that it is taken before the pulse.
 *
 * @example
 * const pulse = restorePulse(buffer.pmt.sensor(0), { beta: 1.6e-3, gamma: 3e-6 });
 */
export function restorePulse(raw: Int16Array, options: RestoreOptions): Float64Array {
  if (!(raw instanceof Int16Array)) throw wrongArgument("raw", raw, "one PMT's samples, as an Int16Array");
  requireObject("options", options, "an object with beta and gamma");
  warnOfUnknownOptions("restorePulse", options, ["beta", "gamma", "baselineSamples", "onWarning"]);
  const [beta, gamma] = [requireFinite("beta", options.beta), requireFinite("gamma", options.gamma)];
  const samples = requireWhole("baselineSamples", options.baselineSamples ?? Number.MAX_SAFE_INTEGER, 1);
  return nativeSync(() => addon().restorePulse(raw, beta, gamma, samples));
}
