// Finds a CSV file's header and separator among its first lines.
import { isNumeral } from "./csv-numbers.js";

export const MAX_TITLE_LINES = 100;

/** For a file of one column. Text files never hold this character. */
export const NO_SEPARATOR = "\0";
const SEPARATORS = [",", ";", "\t", "|"];
/** Runs of spaces separate cells only when nothing else does, since titles are full of them. */
export const SPACES = " ";

export interface Header {
  /** Counted from 1. */
  readonly line: number;
  readonly separator: string;
  readonly names: readonly string[];
}

type Split = (line: string, separator: string) => string[];

/** `Sensor ID` and `sensor-id` both stand for `sensor_id`. */
export const nameKey = (name: string) =>
  name
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, "_");

/** The first line that has all of these names, or else the line that has most of them. */
export function headerWith(
  names: readonly string[],
  lines: readonly string[],
  split: Split,
): Header | undefined {
  const wanted = names.map(nameKey);
  let best: Header | undefined;
  let bestScore = 0;
  for (const separators of [SEPARATORS, [SPACES]]) {
    for (const index of lines.keys()) {
      const candidates = separators.map((separator) => headerAt(lines, index, separator, split));
      for (const header of candidates) {
        const found = header.names.map(nameKey);
        const score = wanted.filter((name) => found.includes(name)).length;
        if (score === wanted.length) return header;
        if (score > bestScore) [best, bestScore] = [header, score];
      }
    }
  }
  return best;
}

/**
 * The first line of names above a row of numbers of the same width. Without one, nothing tells a
 * title from a header, and the first line that is not blank is the header.
 */
export function likelyHeader(lines: readonly string[], split: Split): Header | undefined {
  const filled = [...lines.keys()].filter((index) => /[^\s,;|"]/.test(lines[index] ?? ""));
  const [first] = filled;
  if (first === undefined) return undefined;
  const widest = (index: number, separators: readonly string[]) =>
    separators
      .map((separator) => headerAt(lines, index, separator, split))
      .reduce((best, header) => (header.names.length > best.names.length ? header : best));

  for (const separators of [SEPARATORS, [SPACES]]) {
    for (const [place, index] of filled.entries()) {
      const header = widest(index, separators);
      if (header.names.length < 2) continue;
      const below = split(lines[filled[place + 1] ?? -1] ?? "", header.separator);
      const fits = below.length >= header.names.length && widthOf(below) <= header.names.length;
      if (!fits) continue;
      // The top line may be followed by text alone, and may have numbers among its names.
      if (index === first && !header.names.every(isNumeral)) return header;
      if (!header.names.some(isNumeral) && below.some(isNumeral)) return header;
      // Rows of data have begun, and must not be passed over as titles.
      if (header.names.some(isNumeral) && below.some(isNumeral)) break;
    }
    if (widest(first, SEPARATORS).names.length > 1) break;
  }
  const header = widest(first, SEPARATORS);
  return header.names.every(isNumeral) ? undefined : header;
}

/** The number of cells, without the empty ones that spreadsheets add at the end. */
export const widthOf = (cells: readonly string[]) => cells.findLastIndex((cell) => cell !== "") + 1;

function headerAt(lines: readonly string[], index: number, separator: string, split: Split): Header {
  // NumPy writes its header as a comment.
  const cells = split((lines[index] ?? "").replace(/^#\s+/, ""), separator);
  return {
    line: index + 1,
    separator: cells.length > 1 ? separator : NO_SEPARATOR,
    names: cells.slice(0, widthOf(cells)),
  };
}
