import { type Value, valueAt } from "./column.js";
import type { Field } from "./storage.js";

export interface Grouping {
  /** Row numbers, group after group. Undefined when the rows are already in that order. */
  readonly order: Uint32Array | undefined;
  /** Where each group starts in that order, and then the number of rows. */
  readonly bounds: Uint32Array;
}

/** Groups rows by equal keys, in order of first appearance. All NaNs are one key. */
export function groupRows(keys: readonly Field[], numRows: number): Grouping {
  const groupOfRow = new Uint32Array(numRows);
  let size = 0;
  for (const key of keys) size = splitGroups(groupOfRow, key);

  const bounds = new Uint32Array(size + 1);
  for (const group of groupOfRow) bounds[group + 1] = (bounds[group + 1] as number) + 1;
  let total = 0;
  bounds.forEach((count, group) => {
    total += count;
    bounds[group] = total;
  });
  if (groupOfRow.every((group, row) => group >= (groupOfRow[row - 1] ?? 0)))
    return { order: undefined, bounds };

  const order = new Uint32Array(numRows);
  const next = bounds.slice();
  groupOfRow.forEach((group, row) => {
    const place = next[group] as number;
    order[place] = row;
    next[group] = place + 1;
  });
  return { order, bounds };
}

/** Renumbers the groups so that each has one value of the key, and returns how many there are. */
function splitGroups(groupOfRow: Uint32Array, { column, type }: Field): number {
  const subgroups: Map<Value, number>[] = [];
  let size = 0;
  groupOfRow.forEach((group, row) => {
    subgroups[group] ??= new Map();
    const value = valueAt(column, type, row);
    let subgroup = subgroups[group].get(value);
    if (subgroup === undefined) {
      subgroup = size++;
      subgroups[group].set(value, subgroup);
    }
    groupOfRow[row] = subgroup;
  });
  return size;
}
