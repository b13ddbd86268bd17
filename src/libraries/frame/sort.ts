import { type Value, valueAt } from "./column.js";
import type { Field } from "./storage.js";

/** Row numbers in the order of the keys. Ties keep their order, and NaN goes last. */
export function sortedRows(keys: readonly (Field & { descending: boolean })[], numRows: number): number[] {
  return Array.from({ length: numRows }, (_, row) => row).sort((first, second) => {
    for (const { column, type, descending } of keys) {
      const a = valueAt(column, type, first);
      const b = valueAt(column, type, second);
      if (a < b) return descending ? 1 : -1;
      if (a > b) return descending ? -1 : 1;
      if (isMissing(a) !== isMissing(b)) return isMissing(a) ? 1 : -1;
    }
    return 0;
  });
}

const isMissing = (value: Value) => Number.isNaN(value);
