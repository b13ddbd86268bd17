import { finiteNumbers, requireObject, requireWhole, wrongArgument } from "../libraries/arguments.js";
import { ConfigError, LimitError } from "../libraries/errors.js";

export const MAX_DENSE_VALUES = 2 ** 29;

type Values = Float64Array | Uint32Array;

/** The plain data of `Waveforms`, which is what survives `postMessage` and `structuredClone`. */
export interface WaveformData<V extends Values = Values> {
  /** The number of time bins of each sensor. */
  readonly bins: number;
  /** Sensor `s` owns the entries from `offsets[s]` to before `offsets[s + 1]`. */
  readonly offsets: Uint32Array;
  /** The bin of each entry, ascending within a sensor. */
  readonly litBins: Uint32Array;
  /** The photoelectrons of each entry. */
  readonly values: V;
}

/**
 * Sensors × bins of photoelectrons, holding only the bins that are not zero.
 *
 * @example
 * const light = new Waveforms({ bins: 4, offsets: Uint32Array.of(0, 1, 1), litBins: Uint32Array.of(2), values: Uint32Array.of(7) });
 * light.sensor(0); // 0, 0, 7, 0
 */
export class Waveforms<V extends Values = Values> implements WaveformData<V> {
  /** The number of sensors. */
  readonly sensors: number;
  readonly bins: number;
  readonly offsets: Uint32Array;
  readonly litBins: Uint32Array;
  readonly values: V;

  /** Wraps typed arrays without copying them. Plain arrays, such as those of `toJSON`, are copied. */
  constructor(data: WaveformData<V>) {
    requireObject("the data of Waveforms", data, "an object of bins, offsets, litBins and values");
    this.bins = requireWhole("bins", data.bins);
    this.offsets = positions("offsets", data.offsets);
    this.litBins = positions("litBins", data.litBins);
    // Whole numbers come back from JSON as the counts that they were.
    this.values = ArrayBuffer.isView(data.values) ? data.values : (narrowest("values", data.values) as V);
    this.sensors = this.offsets.length - 1;
    checkRows(this);
  }

  /** Calls `visit` for every bin that is not zero, sensor by sensor. */
  forEach(visit: (value: number, sensor: number, bin: number) => void): void {
    if (typeof visit !== "function") throw wrongArgument("forEach's argument", visit, "a function");
    for (let sensor = 0; sensor < this.sensors; sensor++) this.#visitSensor(sensor, visit);
  }

  /** Row-major, sensors × bins. */
  toDense(): V {
    const dense = this.#zeros(this.sensors * this.bins);
    const { offsets, litBins, values, bins } = this;
    // A plain loop, since a callback for each of a million entries costs more than finding them did.
    for (let sensor = 0, entry = 0; sensor < this.sensors; sensor++) {
      for (const end = offsets[sensor + 1] ?? 0; entry < end; entry++)
        dense[sensor * bins + (litBins[entry] ?? 0)] = values[entry] ?? 0;
    }
    return dense;
  }

  /** Every bin of the sensor at this position. */
  sensor(position: number): V {
    if (!Number.isInteger(position) || position < 0 || position >= this.sensors) {
      throw wrongArgument(
        "the sensor",
        position,
        `a whole number below ${this.sensors}: its position, not its id`,
      );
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
    for (const [name, bin] of Object.entries({ start, stop })) {
      if (typeof bin !== "number" || Number.isNaN(bin)) throw wrongArgument(name, bin, "a bin's number");
    }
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

  /** What `JSON.stringify` writes: the same data in plain arrays, which the constructor takes back. */
  toJSON(): { bins: number; offsets: number[]; litBins: number[]; values: number[] } {
    return {
      bins: this.bins,
      offsets: [...this.offsets],
      litBins: [...this.litBins],
      values: [...this.values],
    };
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

function narrowest(name: string, given: unknown): Values {
  const numbers = finiteNumbers(name, given);
  return numbers.every((number) => number === number >>> 0) ? Uint32Array.from(numbers) : numbers;
}

function positions(name: string, given: Uint32Array): Uint32Array {
  if (given?.[Symbol.toStringTag] === "Uint32Array") return given;
  const numbers = narrowest(name, given);
  if (numbers instanceof Uint32Array) return numbers;
  throw wrongArgument(name, given, "an array of whole numbers, 0 or more");
}

/** Looks at each sensor's ends, and not at every entry, so that wrapping an event stays cheap. */
function checkRows({ bins, offsets, litBins, values }: WaveformData): void {
  if (offsets[0] !== 0 || offsets.at(-1) !== litBins.length || values.length !== litBins.length) {
    throw new ConfigError(
      `offsets runs from ${offsets[0]} to ${offsets.at(-1)}, with ${litBins.length} litBins and ${values.length} values; ` +
        "it must run from 0 to the number of both",
    );
  }
  for (let sensor = 1; sensor < offsets.length; sensor++) {
    const [from, to] = [offsets[sensor - 1] ?? 0, offsets[sensor] ?? 0];
    if (to < from) throw wrongArgument(`offsets[${sensor}]`, to, `at least the one before, ${from}`);
    const last = to > from ? (litBins[to - 1] ?? 0) : -1;
    if (last >= bins) throw wrongArgument(`litBins[${to - 1}]`, last, `below bins, ${bins}`);
  }
}

function denseSize(size: number): number {
  if (size <= MAX_DENSE_VALUES) return size;
  throw new LimitError(
    `${size} values in one dense array is beyond the limit of ${MAX_DENSE_VALUES}; use forEach, or a shorter window`,
  );
}
