import { histogramColumns } from "../frame/histogram.js";
import { rangeOf } from "../inspect/numbers.js";
import type { HistogramData } from "./data.js";

/** Equal bins that suit these values, as a function that fills them with any values. */
export function binningFor(values: readonly number[]): (filling: readonly number[]) => HistogramData {
  const [least, most] = rangeOf(values) ?? [0, 1];
  // A line, such as krypton's, must not be spread over the rounding errors of its energies.
  const margin = Math.max(0.04 * (most - least), 0.01 * Math.abs(most)) || 1;
  const [low, high] = [least < 0 ? least - margin : Math.max(0, least - margin), most + margin];
  const bins = Math.min(81, 2 * Math.max(7, Math.round(Math.sqrt(values.length))) + 1);
  return (filling) => ({
    low,
    high,
    counts: [...histogramColumns(filling, undefined, { bins, range: [low, high] }).count],
  });
}
