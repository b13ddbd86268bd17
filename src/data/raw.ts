// Raw waveforms: the ADC counts that diomira gives.
import { ConfigError } from "../libraries/errors.js";
import type { Time } from "../libraries/units/index.js";

/** The width of a raw PMT sample, in ns. */
export const RAW_PMT_WIDTH = 25;

/** The plain data of `RawWaveforms`, which is what survives `postMessage` and `structuredClone`. */
export interface RawWaveformData {
  /** How many samples each sensor has. */
  readonly samples: number;
  /** In ADC counts: the samples of the first sensor, then those of the second, and so on. */
  readonly values: Int16Array;
}

/**
 * Sensors × samples of ADC counts. Sensors are in order of id, masked ones included.
 *
 * @example
 * const lowest = buffer.pmt.sensor(0).reduce((a, b) => Math.min(a, b));
 */
export class RawWaveforms implements RawWaveformData {
  /** How many sensors there are. */
  readonly sensors: number;
  readonly samples: number;
  readonly values: Int16Array;

  /** Takes the values without copying them. */
  constructor(data: RawWaveformData) {
    const { samples, values } = data ?? {};
    if (!(values instanceof Int16Array))
      throw new ConfigError("the values of raw waveforms must be an Int16Array");
    if (!Number.isInteger(samples) || samples < 1 || values.length % samples !== 0) {
      throw new ConfigError(
        `samples is ${String(samples)}; it must be a whole number above 0 that divides the ${values.length} values`,
      );
    }
    this.sensors = values.length / samples;
    this.samples = samples;
    this.values = values;
  }

  /** The samples of the sensor at this position: a view of `values`, not a copy. */
  sensor(position: number): Int16Array {
    if (!Number.isInteger(position) || position < 0 || position >= this.sensors) {
      throw new ConfigError(
        `the sensor is ${String(position)}; it must be a whole number below ${this.sensors}`,
      );
    }
    return this.values.subarray(position * this.samples, (position + 1) * this.samples);
  }
}

/** A buffer as the detector would record it. */
export interface RawBuffer {
  /** `evt_number` in a file. */
  readonly number: number;
  /** When it was triggered, in ns. */
  readonly timestamp: Time;
  /** `/RD/pmtrwf`: a sample every 25 ns. Pulses go down from 2500 counts, and a tail of the other sign follows. */
  readonly pmt: RawWaveforms;
  /** `/RD/pmtblr`: the same pulses upright from 0, with no tail and no noise. */
  readonly idealPmt: RawWaveforms;
  /** `/RD/sipmrwf`: a sample for each bin of the true waveforms, with the baseline, and 0 where suppressed. */
  readonly sipm: RawWaveforms;
}

/** The constants of the capacitor that isolates a PMT's high voltage. */
export interface Coupling {
  /** The database's `coeff_blr`: the rate, per sample, at which a pulse's tail decays. About 1.6e-3. */
  readonly beta: number;
  /** The database's `coeff_c`: the frequency below which it stops blocking, as a share of 20 MHz. About 3e-6. */
  readonly gamma: number;
}
