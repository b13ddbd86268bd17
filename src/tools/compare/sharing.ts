// Whether the sensors of a plane share each event's light alike in both outputs. Given the two totals, a
// sensor's photoelectrons are split between A and B binomially, whatever the light table.
import { total } from "../inspect/numbers.js";
import { chiSquareTail, normalTail } from "./tails.js";

/** Sensors with fewer photoelectrons in both outputs together are pooled. */
const FEWEST_IN_A_CELL = 6;
/** Below this variance, a sensor's sum over the events is too far from normal to be judged alone. */
const LEAST_VARIANCE = 5;

export class Sharing {
  /** Each sensor's photoelectrons over all events. */
  readonly sums: { readonly a: Float64Array; readonly b: Float64Array };
  events = 0;
  #chiSquare = 0;
  #discounted = 0;
  #degrees = 0;
  readonly #excess: Float64Array;
  readonly #variance: Float64Array;

  constructor(sensors: number) {
    this.sums = { a: new Float64Array(sensors), b: new Float64Array(sensors) };
    this.#excess = new Float64Array(sensors);
    this.#variance = new Float64Array(sensors);
  }

  /** The two runs' electrons differ too, which may widen the binomial's variance by up to `dispersion`. */
  add(a: Float64Array, b: Float64Array, dispersion: number): void {
    const share = total(b) / (total(a) + total(b));
    if (!(share > 0 && share < 1)) return;
    this.events++;
    const pool = { both: 0, excess: 0 };
    let [chiSquare, cells] = [0, 0];
    const addCell = (both: number, excess: number) => {
      chiSquare += excess ** 2 / (both * share * (1 - share));
      cells++;
    };
    a.forEach((inA, sensor) => {
      const inB = b[sensor] ?? 0;
      const [both, excess] = [inA + inB, inB - share * (inA + inB)];
      if (both === 0) return;
      increase(this.sums.a, sensor, inA);
      increase(this.sums.b, sensor, inB);
      increase(this.#excess, sensor, excess);
      increase(this.#variance, sensor, both * share * (1 - share) * dispersion);
      if (both >= FEWEST_IN_A_CELL) addCell(both, excess);
      else [pool.both, pool.excess] = [pool.both + both, pool.excess + excess];
    });
    if (pool.both > 0) addCell(pool.both, pool.excess);
    this.#chiSquare += chiSquare;
    this.#discounted += chiSquare / dispersion;
    this.#degrees += cells - 1;
  }

  /** Pearson's χ² over all events: it sees patterns that differ from event to event, as mirroring's do. */
  pattern(): { p: number; chiSquarePerDegree: number } | undefined {
    if (this.#degrees === 0) return undefined;
    return {
      p: chiSquareTail(this.#discounted, this.#degrees),
      chiSquarePerDegree: this.#chiSquare / this.#degrees,
    };
  }

  /** The sensor whose share differs most over the whole run, with `p` allowing for the choice among them. */
  worstSensor(): { p: number; sensor: number; difference: number; error: number } | undefined {
    let [sensor, worst, judged] = [0, -1, 0];
    this.#variance.forEach((variance, at) => {
      if (variance < LEAST_VARIANCE) return;
      judged++;
      const sigmas = Math.abs(this.#excess[at] ?? 0) / Math.sqrt(variance);
      if (sigmas > worst) [sensor, worst] = [at, sigmas];
    });
    if (judged === 0) return undefined;
    const [excess, variance] = [this.#excess[sensor] ?? 0, this.#variance[sensor] ?? 0];
    // The excess that a doubling of the sensor's share would give.
    const [allA, allB] = [total(this.sums.a), total(this.sums.b)];
    const unit = (Math.max(1, this.sums.a[sensor] ?? 0) * allB) / (allA + allB);
    return {
      p: Math.min(1, judged * normalTail(worst)),
      sensor,
      difference: excess / unit,
      error: Math.sqrt(variance) / unit,
    };
  }
}

function increase(sums: Float64Array, at: number, amount: number): void {
  sums[at] = (sums[at] ?? 0) + amount;
}
