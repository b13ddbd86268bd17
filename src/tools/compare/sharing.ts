// Whether the sensors of a plane share each event's light alike in both outputs. Given the two totals, a
// sensor's photoelectrons are split between A and B binomially, whatever the light table.
import { increase, total } from "../inspect/numbers.js";
import { ROUNDING } from "./quantities.js";
import { chiSquareTail, normalTail, studentTail } from "./tails.js";

/** Sensors with fewer photoelectrons in both outputs together are pooled. */
const FEWEST_IN_A_CELL = 6;
/** Below this variance, a sensor's sum over the events is too far from normal to be judged alone. */
const LEAST_VARIANCE = 5;
const FEWEST_EVENTS = 3;
/** Outputs that are the same have no scatter, but a difference of rounding must still be divided by something. */
const LEAST_DISPERSION = 1e-9;

/**
 * What a sensor's excess is judged by. `binomial` is for counted photoelectrons. Otherwise the events must tell:
 * by their `scatter` about their mean if that is near normal, or else by their `squares`, which is safe for any.
 */
export type Variance = "binomial" | "scatter" | "squares";

export class Sharing {
  /** Each sensor's charge over all events. */
  readonly sums: { readonly a: Float64Array; readonly b: Float64Array };
  events = 0;
  #chiSquare = 0;
  #discounted = 0;
  #degrees = 0;
  /** For each sensor, sums over the events that lit it. */
  readonly #sensor: Record<"events" | "excess" | "variance" | "squares" | "chiSquare", Float64Array>;

  constructor(sensors: number) {
    const zeros = () => new Float64Array(sensors);
    this.sums = { a: zeros(), b: zeros() };
    this.#sensor = {
      events: zeros(),
      excess: zeros(),
      variance: zeros(),
      squares: zeros(),
      chiSquare: zeros(),
    };
  }

  /** The two runs' electrons differ too, which may widen the binomial's variance by up to `dispersion`. */
  add(a: Float64Array, b: Float64Array, dispersion: number): void {
    const [allA, allB] = [total(a), total(b)];
    const share = allB / (allA + allB);
    if (!(allA > 0 && allB > 0)) return;
    this.events++;
    const pool = { both: 0, excess: 0 };
    let [chiSquare, cells] = [0, 0];
    const addCell = (both: number, excess: number) => {
      chiSquare += excess ** 2 / (both * share * (1 - share));
      cells++;
    };
    const sums = this.#sensor;
    for (let sensor = 0; sensor < a.length; sensor++) {
      const inA = a[sensor] ?? 0;
      const inB = b[sensor] ?? 0;
      const both = inA + inB;
      if (both <= 0) continue;
      const excess = Math.abs(inB - share * both) > ROUNDING.relative * both ? inB - share * both : 0;
      const variance = both * share * (1 - share) * dispersion;
      increase(this.sums.a, sensor, inA);
      increase(this.sums.b, sensor, inB);
      increase(sums.events, sensor, 1);
      increase(sums.excess, sensor, excess);
      increase(sums.variance, sensor, variance);
      increase(sums.squares, sensor, excess * excess);
      increase(sums.chiSquare, sensor, (excess * excess) / variance);
      if (both >= FEWEST_IN_A_CELL) addCell(both, excess);
      else {
        pool.both += both;
        pool.excess += excess;
      }
    }
    if (pool.both > 0) addCell(pool.both, pool.excess);
    this.#chiSquare += chiSquare;
    this.#discounted += chiSquare / dispersion;
    this.#degrees += cells - 1;
  }

  /** A charge's variance over its mean, as the shares show it, and the degrees of freedom that tell that. */
  scatter(): { dispersion: number; degrees: number } {
    const degrees = this.#degrees;
    return { dispersion: degrees > 0 ? Math.max(LEAST_DISPERSION, this.#chiSquare / degrees) : 1, degrees };
  }

  /** Pearson's χ² over all events: it sees patterns that differ from event to event, as mirroring's do. */
  pattern(): { p: number; chiSquarePerDegree: number; expectedPerDegree: number } | undefined {
    if (this.#degrees === 0) return undefined;
    return {
      p: chiSquareTail(this.#discounted, this.#degrees),
      chiSquarePerDegree: this.#chiSquare / this.#degrees,
      expectedPerDegree: this.#discounted > 0 ? this.#chiSquare / this.#discounted : 1,
    };
  }

  /** The error of a sensor's excess, and its degrees of freedom if they are few. */
  #errorOf(sensor: number, by: Variance): { error: number; degrees?: number } | undefined {
    const of = (sums: Float64Array) => sums[sensor] ?? 0;
    const { events, excess, variance, squares, chiSquare } = this.#sensor;
    if (by === "binomial")
      return of(variance) < LEAST_VARIANCE ? undefined : { error: Math.sqrt(of(variance)) };
    if (of(events) < FEWEST_EVENTS) return undefined;
    if (by === "squares") return { error: Math.sqrt(of(squares)) };
    const degrees = of(events) - 1;
    const dispersion = (of(chiSquare) - of(excess) ** 2 / of(variance)) / degrees;
    return { error: Math.sqrt(Math.max(LEAST_DISPERSION, dispersion) * of(variance)), degrees };
  }

  /** The sensor whose share differs most over the whole run, with `p` allowing for the choice among them. */
  worstSensor(by: Variance = "binomial") {
    const judged = [...this.#sensor.excess].flatMap((excess, sensor) => {
      const found = this.#errorOf(sensor, by);
      if (!found) return [];
      const sigmas = excess === 0 ? 0 : Math.abs(excess) / found.error;
      const p = found.degrees ? studentTail(sigmas, found.degrees) : normalTail(sigmas);
      return { sensor, excess, sigmas, p, error: found.error };
    });
    const [worst] = judged.sort((one, other) => one.p - other.p || other.sigmas - one.sigmas);
    if (!worst) return undefined;
    // The excess that a doubling of the sensor's share would give.
    const [allA, allB] = [total(this.sums.a), total(this.sums.b)];
    const unit = (Math.max(1, this.sums.a[worst.sensor] ?? 0) * allB) / (allA + allB);
    return {
      p: Math.min(1, judged.length * worst.p),
      sensor: worst.sensor,
      among: judged.length,
      difference: worst.excess / unit,
      error: worst.error / unit,
    };
  }
}
