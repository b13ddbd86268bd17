// What `describe` and `toJSON` make of a frame's columns.
import { asDoubles, convertColumn, isNumberType } from "./column.js";
import { mean, quantileOfSorted, std } from "./statistics.js";
import type { Field } from "./storage.js";

const at = (fraction: number) => (sorted: Float64Array) => quantileOfSorted(sorted, fraction);
const FIGURES = { mean, std, min: at(0), q25: at(0.25), median: at(0.5), q75: at(0.75), max: at(1) };

export function summaryFields(fields: readonly Field[]): Field[] {
  const described = fields.filter(({ type }) => type !== "text");
  const rows = described.map(({ type, column }) => {
    const all = isNumberType(type)
      ? asDoubles(column as Float64Array)
      : Float64Array.from(column as Uint8Array, (value) => Number(type === "bool" ? value !== 0 : value));
    const sorted = all.toSorted();
    const known = sorted.subarray(0, sorted.findLastIndex((value) => !Number.isNaN(value)) + 1);
    const figures = Object.values(FIGURES).map((figure: (values: Float64Array) => number) => figure(known));
    return [known.length, all.length - known.length, ...figures];
  });
  return [
    { name: "name", type: "text", column: Object.freeze(described.map(({ name }) => name)) },
    ...["count", "missing", ...Object.keys(FIGURES)].map(
      (name, place): Field => ({
        name,
        type: "f64",
        column: Float64Array.from(rows, (row) => row[place] as number),
      }),
    ),
  ];
}

/** JSON has no bigint: such a column becomes numbers, or text if a number could not hold one of them. */
export function forJson(field: Field): Field {
  const { name, type } = field;
  if (type !== "i64" && type !== "u64") return field;
  const column = field.column as BigInt64Array;
  return column.every((value) => Number.isSafeInteger(Number(value)))
    ? { name, type: "f64", column: convertColumn(column, type, "f64", name) }
    : { name, type: "text", column: Array.from(column, String) };
}
