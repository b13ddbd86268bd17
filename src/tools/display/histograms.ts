import { histogramColumns } from "../../libraries/frame/histogram.js";
import { rangeOf } from "../inspect/numbers.js";
import type { HistogramData } from "./data.js";

/** Equal bins that suit these values, as a function that fills them with any values. */
export function binningFor(values: readonly number[]): (filling: readonly number[]) => HistogramData {
  const [least, most] = rangeOf(values) ?? [0, 1];
  // A line, such as krypton's, must not be spread over the rounding errors of its energies.
  const margin = Math.max(0.04 * (most - least), 0.01 * Math.abs(most)) || 1;
  let [low, high] = [least < 0 ? least - margin : Math.max(0, least - margin), most + margin];
  let bins = Math.min(81, 2 * Math.max(7, Math.round(Math.sqrt(values.length))) + 1);
  if (values.every(Number.isInteger)) {
    // Bins of counts must each hold equally many whole numbers, or they show a comb.
    const step = Math.ceil((high - low) / bins);
    low = Math.floor(low) - 0.5;
    bins = Math.ceil((high - low) / step);
    high = low + bins * step;
  }
  return (filling) => ({
    low,
    high,
    counts: [...histogramColumns(filling, undefined, { bins, range: [low, high] }).count],
  });
}
