import { InputError, LimitError } from "../errors.js";
import { unguardFormula } from "./csv-formulas.js";
import { type Header, headerWith, likelyHeader, MAX_TITLE_LINES, SPACES, widthOf } from "./csv-header.js";
import { decodeTextFile, normaliseLineEnds, UNDECODABLE, UNDECODABLE_REMEDY } from "./read-text.js";

export const MAX_CSV_BYTES = 256 * 2 ** 20;
export const MAX_CSV_CELLS = 50_000_000;
export const MAX_CSV_ROW_BYTES = 2 ** 20;

export interface CsvRequest {
  /** Names the file's role in messages, such as "hits file". */
  readonly what: string;
  readonly maxBytes: number;
  /** The columns that mark the header. Without them, it is recognised by its shape. */
  readonly required?: readonly string[];
}

/** A CSV file whose header has been found. */
export interface CsvFile {
  readonly subject: string;
  readonly header: Header;
  /** Visits each row below the header, which has a cell for each name. Blank rows are left out. */
  forEachRow(visit: (cells: readonly string[], line: number) => void, keepQuotedBlanks?: boolean): void;
  /** A cell as the text that was meant. */
  textOf(cell: string, line: number): string;
  errorAt(line: number, problem: string): InputError;
}

export async function openCsv(path: string, { what, maxBytes, required }: CsvRequest): Promise<CsvFile> {
  const subject = `${what} ${path}`;
  const [decoded, { parse, CsvError }] = await Promise.all([
    decodeTextFile(path, what, maxBytes),
    import("csv-parse/sync"),
  ]);
  const text = withOneLineEnd(decoded.text);
  const errorAt = (line: number, problem: string) => new InputError(`${subject}, line ${line}: ${problem}`);

  const topLines = text.slice(0, MAX_CSV_ROW_BYTES).split("\n", MAX_TITLE_LINES + 2);
  const split = (line: string, separator: string) => {
    try {
      return cellsOf(parse(line, syntax(separator))[0] ?? [], separator).map(unguardFormula);
    } catch (error) {
      if (error instanceof CsvError) return []; // A title need not be valid CSV.
      throw error;
    }
  };
  const header = (required && headerWith(required, topLines, split)) ?? likelyHeader(topLines, split);
  if (!header) {
    const problem = text.trim() === "" ? "is empty" : "has no header";
    const names = required ? `: ${required.join(", ")}` : "";
    throw new InputError(`${subject} ${problem}; it should start with a line of column names${names}`);
  }
  const body = Buffer.from(text.slice(topLines.slice(0, header.line).join("\n").length + 1));
  checkCellCount(body, header, subject);

  const forEachRow: CsvFile["forEachRow"] = (visit, keepQuotedBlanks = false) => {
    let end = 0;
    const lineAt = lineCounter(body, header.line + 1);
    try {
      parse(body, {
        ...syntax(header.separator),
        on_record(record, position) {
          const start = end;
          end = position.bytes;
          const line = lineAt(end - 1);
          const cells = cellsOf(record, header.separator);
          const width = widthOf(cells);
          if (width === 0 && !(keepQuotedBlanks && body.subarray(start, end).includes('"'))) return null;
          if (cells.length < header.names.length || width > header.names.length) {
            if (cells[0]?.startsWith("#")) return null;
            throw errorAt(line, wrongWidth(cells, header));
          }
          visit(cells, line);
          return null;
        },
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      while (end < body.length && body.readUInt8(end) <= SPACE) end += 1;
      const line = lineAt(end);
      if (error.code === "CSV_MAX_RECORD_SIZE") {
        const problem = `a row is longer than the limit of ${MAX_CSV_ROW_BYTES} bytes; is a quote left open?`;
        throw new LimitError(`${subject}, line ${line}: ${problem}`);
      }
      const isOpen = error.code === "CSV_QUOTE_NOT_CLOSED";
      throw errorAt(line, isOpen ? "a quote is opened and never closed" : "text follows a closing quote");
    }
  };

  const textOf = (cell: string, line: number) => {
    if (!decoded.intact && cell.includes(UNDECODABLE)) throw errorAt(line, UNDECODABLE_REMEDY);
    return cell;
  };
  return { subject, header, forEachRow, textOf, errorAt };
}

const SPACE = 32;
/** A quoted cell, or a line end that is not a bare \n. */
const CELL_OR_LINE_END = /(?<=^|[,;\t| ])"[^"]*"(?:"[^"]*"){0,1000}(?=$|[,;\t| ])|\r\r\n|\r\n?/gm;

/** Files that were joined may mix their line ends. Where the first is a bare \n, a \r inside quotes is text. */
function withOneLineEnd(text: string): string {
  if (!/^[^\r\n]*\n/.test(text)) return normaliseLineEnds(text);
  if (!text.includes("\r")) return text;
  return text.replace(CELL_OR_LINE_END, (found) => (found.startsWith('"') ? found : "\n"));
}

/** The line of each offset, for offsets that never decrease. The parser's own count takes a \r for a line too. */
function lineCounter(body: Buffer, firstLine: number): (offset: number) => number {
  let [line, lineEnd] = [firstLine, body.indexOf(10)];
  return (offset) => {
    for (; lineEnd >= 0 && lineEnd < offset; lineEnd = body.indexOf(10, lineEnd + 1)) line += 1;
    return line;
  };
}

const syntax = (delimiter: string) => ({
  delimiter,
  record_delimiter: "\n",
  trim: true,
  skip_empty_lines: true,
  relax_quotes: true,
  relax_column_count: true,
  max_record_size: MAX_CSV_ROW_BYTES,
});

const cellsOf = (record: string[], separator: string) =>
  separator === SPACES ? record.filter((cell) => cell !== "") : record;

function checkCellCount(body: Buffer, header: Header, subject: string): void {
  const maxLines = MAX_CSV_CELLS / header.names.length;
  let lines = 0;
  for (let end = body.indexOf(10); end >= 0; end = body.indexOf(10, end + 1)) {
    if (++lines > maxLines)
      throw new LimitError(`${subject} has more than the limit of ${MAX_CSV_CELLS} cells`);
  }
}

function wrongWidth(cells: readonly string[], { names, separator, line }: Header): string {
  const counts = `has ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, but the header on line ${line} has ${names.length}`;
  return separator === "," && cells.length > names.length
    ? `${counts}; if commas also stand inside numbers or text, quote those cells or separate with semicolons`
    : counts;
}
