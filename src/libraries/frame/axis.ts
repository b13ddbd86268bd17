// The bins along one axis of a histogram.
import { listOf } from "../calls.js";
import { InputError, LimitError } from "../errors.js";
import { describe } from "../pipeline/describe.js";

export const MAX_HISTOGRAM_BINS = 10_000_000;
const DEFAULT_BINS = 50;

export class Axis {
  readonly size: number;
  private readonly low: number;
  private readonly high: number;
  private readonly binsPerUnit: number;

  constructor(readonly edges: Float64Array) {
    this.size = edges.length - 1;
    this.low = edges[0] as number;
    this.high = edges[this.size] as number;
    this.binsPerUnit = this.size / (this.high - this.low);
  }

  /** The bin of a value, or −1. The edges decide, so rounding never puts a value outside its reported bin. */
  binOf(value: number): number {
    if (!(value >= this.low && value <= this.high)) return -1;
    const { edges } = this;
    const guess = ((value - this.low) * this.binsPerUnit) | 0;
    if (guess < this.size && value >= (edges[guess] as number) && value < (edges[guess + 1] as number)) {
      return guess;
    }
    let low = 0;
    for (let high = this.size; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if (value >= (edges[middle] as number)) low = middle;
      else high = middle;
    }
    return low;
  }
}

export function checkBinCount(subject: string, size: number): void {
  if (size <= MAX_HISTOGRAM_BINS) return;
  throw new LimitError(`${subject}: ${size} bins were asked for; the limit is ${MAX_HISTOGRAM_BINS}`);
}

/** The axis that a caller's `bins` and `range` ask for. */
export function axisFor(subject: string, values: Float64Array, bins: unknown, range: unknown): Axis {
  const given = numbersOf(bins);
  const size = given ? given.length - 1 : (bins ?? DEFAULT_BINS);
  if (typeof size !== "number" || !Number.isInteger(size) || size < 1) {
    throw new InputError(
      `${subject}: bins must be a positive whole number or at least two edges, not ${describe(bins)}`,
    );
  }
  checkBinCount(subject, size);
  const hasRange = range !== undefined && range !== null;
  if (given && hasRange) throw new InputError(`${subject}: give edges or a range, not both`);
  const span = given ? [] : hasRange ? numbersOf(range) : spanOf(values);
  if (!given && span?.length !== 2) {
    throw new InputError(`${subject}: range must be [low, high], not ${describe(range)}`);
  }
  const edges = given ? Float64Array.from(given) : equalEdges(size, span as [number, number]);
  if (!edges.every((edge, index) => index === 0 || edge > (edges[index - 1] as number))) {
    const culprit = given ? "those given" : `${size} bins over [${span}]`;
    throw new InputError(`${subject}: edges must increase, and ${culprit} do not`);
  }
  return new Axis(edges);
}

function numbersOf(value: unknown): number[] | undefined {
  const list = listOf(value);
  const all = list && Array.from(list);
  return all?.every((one) => typeof one === "number") ? all : undefined;
}

function equalEdges(bins: number, [low, high]: readonly [number, number]): Float64Array {
  return Float64Array.from({ length: bins + 1 }, (_, edge) =>
    edge === bins ? high : low + ((high - low) * edge) / bins,
  );
}

function spanOf(values: Float64Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  if (low > high) return [0, 1];
  const margin = low === high ? Math.max(0.5, Math.abs(low) * 1e-6) : 0;
  return [low - margin, high + margin];
}
