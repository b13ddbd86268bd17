import { isRecord } from "../calls.js";
import { InputError } from "../errors.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";
import { type Value, valueAt } from "./column.js";
import { type Field, fieldOf } from "./storage.js";
import type { AnyFrame } from "./types.js";

/** A caller's key, which is a column's name or `{ by, descending }`. */
export function sortField(frame: AnyFrame, key: unknown): Field & { descending: boolean } {
  const options: { by?: unknown; descending?: unknown } = isRecord(key) ? key : { by: key };
  warnOfUnknownOptions("sortBy", options, ["by", "descending"]);
  const { by, descending = false } = options;
  if (typeof descending !== "boolean") {
    throw new InputError(`sortBy: descending must be true or false, not ${describe(descending)}`);
  }
  if (typeof by !== "string") {
    throw new InputError(
      `sortBy needs a column's name, or { by: name, descending: true }, not ${describe(key)}`,
    );
  }
  return { ...fieldOf(frame, by), descending };
}

/** Row numbers in the order of the keys. Ties keep their order, and NaN goes last. */
export function sortedRows(keys: readonly (Field & { descending: boolean })[], numRows: number): Int32Array {
  const rows = Array.from({ length: numRows }, (_, row) => row).sort((first, second) => {
    for (const { column, type, descending } of keys) {
      const a = valueAt(column, type, first);
      const b = valueAt(column, type, second);
      if (a < b) return descending ? 1 : -1;
      if (a > b) return descending ? -1 : 1;
      if (isMissing(a) !== isMissing(b)) return isMissing(a) ? 1 : -1;
    }
    return 0;
  });
  return Int32Array.from(rows);
}

const isMissing = (value: Value) => Number.isNaN(value);
