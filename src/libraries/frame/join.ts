// Inner and left joins.
import { isRecord } from "../calls.js";
import { InputError, LimitError } from "../errors.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";
import {
  buildColumn,
  type Column,
  concatColumns,
  convertColumn,
  type ElementType,
  fitValue,
  isNumberType,
  takeColumn,
} from "./column.js";
import { encodeKeys, orderByKey } from "./keys.js";
import { columnsCalled, type Field, fieldOf, fieldsOf } from "./storage.js";
import type { AnyFrame } from "./types.js";

/** Keys that repeat on both sides multiply, so a wrong key could ask for more memory than there is. */
export const MAX_JOINED_ROWS = 100_000_000;

interface Request {
  readonly on?: unknown;
  readonly how?: unknown;
  readonly suffix?: unknown;
  readonly fill?: unknown;
}

/** The left frame's columns, and then the right frame's apart from the keys. */
export function joinFields(left: AnyFrame, right: AnyFrame, options: unknown): Field[] {
  const request: Request = isRecord(options) ? options : { on: options };
  warnOfUnknownOptions("join", request, ["on", "how", "suffix", "fill"]);
  const { on = [], how = "inner", suffix = "_right", fill = {} } = request;
  const keys: unknown[] = [on].flat();
  if (keys.length === 0) throw new InputError('join needs the columns to match, as in { on: "event" }');
  if (how !== "inner" && how !== "left") {
    throw new InputError(`join: how must be "inner" or "left", not ${describe(how)}`);
  }
  if (typeof suffix !== "string") throw new InputError(`join: suffix must be text, not ${describe(suffix)}`);
  if (!isRecord(fill)) throw new InputError(`join: fill must be like { hits: 0 }, not ${describe(fill)}`);
  const both = keys.map((key) => endToEnd(fieldOf(right, key), fieldOf(left, key)));
  const added = fieldsOf(right).filter(({ name }) => !keys.includes(name));
  for (const name of Object.keys(fill)) {
    if (how !== "left") throw new InputError('join: fill needs how: "left"');
    if (added.some((field) => field.name === name)) continue;
    throw new InputError(`join: fill names ${columnsCalled([name])}, which the right frame does not add`);
  }

  const { leftRows, rightRows } = matchRows(both, right.numRows, how === "left");
  const taken = (field: Field, rows: Int32Array) => ({
    ...field,
    column: takeColumn(field.column, field.type, rows),
  });
  return [
    ...fieldsOf(left).map((field) => (leftRows ? taken(field, leftRows) : field)),
    ...added.map((field) => ({
      ...taken(how === "left" ? withBlankRow(field, fill) : field, rightRows),
      name: Object.hasOwn(left.schema, field.name) ? field.name + suffix : field.name,
    })),
  ];
}

/** One key of both frames, in a type in which equal values are equal. */
function endToEnd(right: Field, left: Field): Field {
  const { name } = right;
  const joined = (type: ElementType, convert: (field: Field) => Column) => ({
    name,
    type,
    column: concatColumns([right, left].map(convert), type),
  });
  if (right.type === left.type) return joined(right.type, ({ column }) => column);
  if (right.type === "text" || left.type === "text") {
    const types = `${left.type} on the left and ${right.type} on the right`;
    throw new InputError(`join: ${columnsCalled([name])} holds ${types}, which are never equal`);
  }
  const fitsDoubles = ({ type, column }: Field) =>
    isNumberType(type) || (column as BigInt64Array).every((value) => Number.isSafeInteger(Number(value)));
  if (fitsDoubles(right) && fitsDoubles(left)) {
    return joined("f64", ({ column, type }) => convertColumn(column, type, "f64", name));
  }
  const digits = (value: number) => String(Number.isInteger(value) ? BigInt(value) : value);
  return joined("text", ({ column }) => Array.from(column as Float64Array, digits));
}

/** The rows to pair. `leftRows` is left out if each comes once. A right row one past the last is no match. */
function matchRows(keys: readonly Field[], rightCount: number, keepsAll: boolean) {
  const { ofRow, size } = encodeKeys(keys);
  const { order, bounds } = orderByKey({ ofRow: ofRow.subarray(0, rightCount), size });
  const codes = ofRow.subarray(rightCount);
  let total = 0;
  let eachOnce = true;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] as number;
    const matches = (bounds[code + 1] as number) - (bounds[code] as number) || Number(keepsAll);
    total += matches;
    if (matches !== 1) eachOnce = false;
  }
  if (total > Math.max(MAX_JOINED_ROWS, ofRow.length)) {
    throw new LimitError(
      `join would give ${total} rows, and the limit is ${MAX_JOINED_ROWS}: its keys repeat in both frames. ` +
        "Join on more columns, or use unique or groupBy on one frame first",
    );
  }
  const leftRows = eachOnce ? undefined : new Int32Array(total);
  const rightRows = new Int32Array(total);
  for (let row = 0, next = 0; row < codes.length; row++) {
    const start = bounds[codes[row] as number] as number;
    const stop = bounds[(codes[row] as number) + 1] as number;
    for (let at = start; at < stop || (keepsAll && at === start); at++) {
      if (leftRows) leftRows[next] = row;
      rightRows[next++] = at < stop ? (order[at] as number) : rightCount;
    }
  }
  return { leftRows, rightRows };
}

/** The column with one more row, which holds what a left row with no match gets. */
function withBlankRow({ name, type, column }: Field, fill: Readonly<Record<string, unknown>>): Field {
  const subject = `join, ${columnsCalled([name])}`;
  const usual = type === "text" ? "" : type === "bool" ? false : Number.NaN;
  const given = Object.hasOwn(fill, name) ? fill[name] : undefined;
  if (given !== undefined && fitValue(type, given) === undefined) {
    throw new InputError(`${subject}: ${type} cannot hold the fill ${describe(given)}`);
  }
  const wide = fitValue(type, given ?? usual) === undefined ? "f64" : type;
  const widened = convertColumn(column, type, wide, `${subject} (give it a fill to keep it ${type})`);
  const blank = buildColumn(wide, 1, () => given ?? usual, subject);
  return { name, type: wide, column: concatColumns([widened, blank], wide) };
}
