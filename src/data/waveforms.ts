import { ConfigError, LimitError } from "../libraries/errors.js";

export const MAX_DENSE_VALUES = 2 ** 29;

type Values = Float64Array | Uint32Array;

/** The plain data of `Waveforms`, which is what survives `postMessage` and `structuredClone`. */
export interface WaveformData<V extends Values = Values> {
  readonly bins: number;
  /** Sensor `s` owns the entries from `offsets[s]` to before `offsets[s + 1]`. */
  readonly offsets: Uint32Array;
  /** The bin of each entry, ascending within a sensor. */
  readonly litBins: Uint32Array;
  readonly values: V;
}

/** Sensors × bins of photoelectrons, holding only the bins that are not zero. */
export class Waveforms<V extends Values = Values> implements WaveformData<V> {
  readonly sensors: number;
  readonly bins: number;
  readonly offsets: Uint32Array;
  readonly litBins: Uint32Array;
  readonly values: V;

  constructor({ bins, offsets, litBins, values }: WaveformData<V>) {
    this.sensors = offsets.length - 1;
    this.bins = bins;
    this.offsets = offsets;
    this.litBins = litBins;
    this.values = values;
  }

  /** Calls `visit` for every bin that is not zero, sensor by sensor. */
  forEach(visit: (value: number, sensor: number, bin: number) => void): void {
    for (let sensor = 0; sensor < this.sensors; sensor++) this.#visitSensor(sensor, visit);
  }

  /** Row-major, sensors × bins. */
  toDense(): V {
    const dense = this.#zeros(this.sensors * this.bins);
    this.forEach((value, sensor, bin) => {
      dense[sensor * this.bins + bin] = value;
    });
    return dense;
  }

  /** Every bin of the sensor at this position. */
  sensor(position: number): V {
    if (!Number.isInteger(position) || position < 0 || position >= this.sensors) {
      throw new ConfigError(`the sensor is ${position}; it must be a whole number below ${this.sensors}`);
    }
    const waveform = this.#zeros(this.bins);
    this.#visitSensor(position, (value, _, bin) => {
      waveform[bin] = value;
    });
    return waveform;
  }

  /** The photoelectrons of all sensors, in the bins from `start` to before `stop`. */
  total(start = 0, stop = this.bins): number {
    return this.perSensor(start, stop).reduce((sum, value) => sum + value, 0);
  }

  /** Each sensor's photoelectrons, in the bins from `start` to before `stop`. */
  perSensor(start = 0, stop = this.bins): Float64Array {
    const sums = new Float64Array(this.sensors);
    this.forEach((value, sensor, bin) => {
      if (bin >= start && bin < stop) sums[sensor] = (sums[sensor] ?? 0) + value;
    });
    return sums;
  }

  /** The waveform summed over sensors. */
  perBin(): Float64Array {
    const sums = new Float64Array(denseSize(this.bins));
    this.forEach((value, _, bin) => {
      sums[bin] = (sums[bin] ?? 0) + value;
    });
    return sums;
  }

  #visitSensor(sensor: number, visit: (value: number, sensor: number, bin: number) => void): void {
    const { offsets, litBins, values } = this;
    for (let entry = offsets[sensor] ?? 0, end = offsets[sensor + 1] ?? 0; entry < end; entry++) {
      visit(values[entry] ?? 0, sensor, litBins[entry] ?? 0);
    }
  }

  #zeros(size: number): V {
    return new (this.values.constructor as new (size: number) => V)(denseSize(size));
  }
}

function denseSize(size: number): number {
  if (size <= MAX_DENSE_VALUES) return size;
  throw new LimitError(
    `${size} values in one dense array is beyond the limit of ${MAX_DENSE_VALUES}; use forEach, or a shorter window`,
  );
}
