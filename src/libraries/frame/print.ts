import { InputError } from "../errors.js";
import { describe } from "../pipeline/describe.js";
import { valueAt } from "./column.js";
import { type Field, fieldsOf } from "./storage.js";
import type { AnyFrame } from "./types.js";

const SIGNIFICANT_DIGITS = 6;
const MAX_TEXT_WIDTH = 40;
const GAP = -1;

/** An aligned table. Of a long frame it shows the first and the last rows. */
export function printFrame(frame: AnyFrame, maxRows: number): string {
  if (typeof maxRows !== "number" || !(maxRows >= 0)) {
    throw new InputError(`toString: maxRows must be a number, 0 or more, not ${describe(maxRows)}`);
  }
  const fields = fieldsOf(frame);
  const rows = shownRows(frame.numRows, maxRows);
  const columns = fields.map((field) => {
    const cells = [escaped(field.name), field.type, ...rows.map((row) => cellOf(field, row))];
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    return cells.map((cell) => (field.type === "text" ? cell.padEnd(width) : cell.padStart(width)));
  });
  const lines = (columns[0] ?? []).map((_, line) =>
    columns
      .map((cells) => cells[line])
      .join("  ")
      .trimEnd(),
  );
  const size = `${counted(frame.numRows, "row")} × ${counted(fields.length, "column")}`;
  return [`${frame.frameName}: ${size}`, ...lines].join("\n");
}

function shownRows(numRows: number, maxRows: number): number[] {
  const span = (start: number, length: number) => Array.from({ length }, (_, row) => start + row);
  if (numRows <= maxRows) return span(0, numRows);
  const tail = Math.floor(maxRows / 2);
  return [...span(0, maxRows - tail), GAP, ...span(numRows - tail, tail)];
}

function cellOf({ column, type }: Field, row: number): string {
  if (row === GAP) return "…";
  const value = valueAt(column, type, row);
  if (typeof value === "string") {
    return escaped(value.length > MAX_TEXT_WIDTH ? `${value.slice(0, MAX_TEXT_WIDTH - 1)}…` : value);
  }
  // Whole numbers are often ids, so they keep every digit.
  if (typeof value !== "number" || Number.isSafeInteger(value)) return String(value);
  return String(Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}

/** Control characters would break the table, or drive the terminal. */
const escaped = (text: string) =>
  text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;
