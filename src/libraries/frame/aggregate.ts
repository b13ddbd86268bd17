// The statistics that `aggregate` knows by name. They read whole columns, and make no frame for each group.
import { isRecord } from "../calls.js";
import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { takeColumn } from "./column.js";
import { type Codes, orderByKey } from "./keys.js";
import { max, median, min, std } from "./statistics.js";
import { type Field, numbersIn } from "./storage.js";
import type { AnyFrame } from "./types.js";

type OfGroups = (codes: Codes, values: Float64Array, weights: Float64Array | undefined) => Float64Array;

/** How many rows each group has, or their total weight. A row whose code is −1 is in no group. */
export function groupCounts({ ofRow, size }: Codes, weights?: Float64Array): Float64Array {
  const counts = new Float64Array(size);
  for (let row = 0; row < ofRow.length; row++) {
    const group = ofRow[row] as number;
    if (group >= 0) (counts[group] as number) += weights ? (weights[row] as number) : 1;
  }
  return counts;
}

export const groupSums: OfGroups = (codes, values, weights) =>
  groupCounts(codes, weights ? products(values, weights) : values);

export const groupMeans: OfGroups = (codes, values, weights) => {
  const counts = groupCounts(codes, weights);
  return groupSums(codes, values, weights).map((total, group) => total / (counts[group] as number));
};

export function products(first: Float64Array, second: Float64Array): Float64Array {
  const result = new Float64Array(first.length);
  for (let row = 0; row < result.length; row++)
    result[row] = (first[row] as number) * (second[row] as number);
  return result;
}

function inEachGroup(statistic: (values: Float64Array, weights: Float64Array) => number): OfGroups {
  return (codes, values, weights) => {
    const { order, bounds } = orderByKey(codes);
    const [sorted, sortedWeights] = [values, weights].map(
      (column) => column && (takeColumn(column, "f64", order) as Float64Array),
    );
    return new Float64Array(codes.size).map((_, group) => {
      const part = (column?: Float64Array) =>
        column?.subarray(bounds[group], bounds[group + 1]) as Float64Array;
      return statistic(part(sorted), part(sortedWeights));
    });
  };
}

const STATISTICS = {
  sum: groupSums,
  mean: groupMeans,
  std: inEachGroup(std),
  median: inEachGroup(median),
  min: inEachGroup(min),
  max: inEachGroup(max),
};

/** The statistics that `aggregate` knows by name. */
export type Statistic = keyof typeof STATISTICS;

/** The column that a request such as `"count"` or `{ mean: "z" }` asks for. Undefined if it is no request. */
export function requested(frame: AnyFrame, codes: Codes, name: string, request: unknown): Field | undefined {
  if (request === "count") return { name, type: "u32", column: new Uint32Array(groupCounts(codes)) };
  const asked = typeof request === "string" ? { [request]: name } : request;
  if (!isRecord(asked)) return undefined;
  const { weights, ...rest } = asked;
  const [[statistic, source] = [""], another] = Object.entries(rest);
  const subject = `aggregate, column ${describe(name)}`;
  if (another || !Object.hasOwn(STATISTICS, statistic)) {
    const known = Object.keys(STATISTICS).join(", ");
    throw new InputError(
      `${subject}: ${describe(request)} is not known; give a function, "count", or one of ${known}, ` +
        'as in "sum" or { mean: "z", weights: "energy" }',
    );
  }
  if (weights !== undefined && (statistic === "min" || statistic === "max")) {
    throw new InputError(`${subject}: ${statistic} takes no weights`);
  }
  const weighting = weights === undefined ? undefined : numbersIn(frame, weights);
  const column = STATISTICS[statistic as Statistic](codes, numbersIn(frame, source), weighting);
  return { name, type: "f64", column };
}
