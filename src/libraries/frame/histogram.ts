import { InputError, LimitError } from "../errors.js";
import type { HistogramOptions } from "./types.js";

export const MAX_HISTOGRAM_BINS = 10_000_000;

export function histogramColumns(
  values: ArrayLike<number>,
  weights: ArrayLike<number> | undefined,
  options: HistogramOptions,
): Record<"low" | "high" | "centre" | "count", Float64Array> {
  const edges = edgesOf(values, options);
  const count = new Float64Array(edges.length - 1);
  for (let row = 0; row < values.length; row++) {
    const bin = binOf(values[row] as number, edges);
    if (bin >= 0) count[bin] = (count[bin] as number) + (weights?.[row] ?? 1);
  }
  const low = edges.slice(0, -1);
  const high = edges.slice(1);
  return { low, high, centre: low.map((edge, bin) => (edge + (high[bin] as number)) / 2), count };
}

function edgesOf(values: ArrayLike<number>, { bins, range }: HistogramOptions): Float64Array {
  const size = typeof bins === "number" ? bins : bins?.length - 1;
  if (!Number.isInteger(size) || size < 1) {
    throw new InputError(
      `histogram: bins must be a positive whole number or at least two edges, not ${bins}`,
    );
  }
  if (size > MAX_HISTOGRAM_BINS) {
    throw new LimitError(`histogram: ${size} bins were asked for; the limit is ${MAX_HISTOGRAM_BINS}`);
  }
  if (typeof bins !== "number" && range) throw new InputError("histogram: give edges or a range, not both");
  const edges =
    typeof bins === "number" ? equalEdges(bins, range ?? spanOf(values)) : Float64Array.from(bins);
  if (!edges.every((edge, index) => index === 0 || edge > (edges[index - 1] as number))) {
    const given = typeof bins === "number" ? `${bins} bins over [${range ?? spanOf(values)}]` : "those given";
    throw new InputError(`histogram: edges must increase, and ${given} do not`);
  }
  return edges;
}

function equalEdges(bins: number, [low, high]: readonly [number, number]): Float64Array {
  return Float64Array.from({ length: bins + 1 }, (_, edge) =>
    edge === bins ? high : low + ((high - low) * edge) / bins,
  );
}

function spanOf(values: ArrayLike<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return [0, 1];
  const margin = low === high ? Math.max(0.5, Math.abs(low) * 1e-6) : 0;
  return [low - margin, high + margin];
}

/** Searches the edges themselves, so that rounding never puts a value outside its reported bin. */
function binOf(value: number, edges: Float64Array): number {
  let low = 0;
  let high = edges.length - 1;
  if (!(value >= (edges[low] as number) && value <= (edges[high] as number))) return -1;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (value >= (edges[middle] as number)) low = middle;
    else high = middle;
  }
  return low;
}
