import type { CsvFile } from "./csv-file.js";
import { nameKey } from "./csv-header.js";
import { type DecimalMark, OTHER_MARK, type Readings, readingsOf, ungrouped } from "./csv-numbers.js";

export interface NumberColumn {
  readonly name: string;
  /** Whether it holds whole numbers, in which `1,000` is more likely to be a thousand. */
  readonly whole: boolean;
  /** Receives each number in JavaScript's spelling, not always in the order of the rows. */
  store(spelling: string, row: number, line: number): void;
}

interface Cell {
  readonly text: string;
  readonly readings: Readings;
  readonly column: NumberColumn;
  readonly row: number;
  readonly line: number;
}

const MARK_NAMES = { ".": "decimal point", ",": "decimal comma" } as const;

/**
 * Reads the numbers of one file, which all have the same decimal mark. A cell such as `1,234` fits
 * either mark, so it waits until another cell has settled which the file uses.
 */
export class NumberReader {
  readonly #file: CsvFile;
  #mark: DecimalMark | undefined;
  #evidence = "the decimal option";
  /** Whether the other mark is known to group digits, and is not a slip in one row. */
  #groupsDigits: boolean;
  #waiting: Cell[] = [];

  constructor(file: CsvFile, mark: DecimalMark | undefined) {
    this.#file = file;
    this.#mark = mark;
    this.#groupsDigits = mark !== undefined;
  }

  read(text: string, column: NumberColumn, row: number, line: number): void {
    const plain = this.#mark ? ungrouped(text, this.#mark) : /^-?\d+$/.exec(text)?.[0];
    if (plain === undefined) this.#readUnusual({ text, readings: readingsOf(text), column, row, line });
    else column.store(plain, row, line);
  }

  /** Settles the cells that are still waiting. */
  finish(): void {
    // Semicolons are the sign of a locale in which 1.234 is a whole number.
    const usualMark = this.#file.header.separator === ";" ? undefined : ".";
    const mark = this.#mark ?? usualMark;
    for (const cell of this.#waiting) {
      const isSure =
        mark && (cell.text.includes(mark) || this.#groupsDigits || (this.#mark && cell.column.whole));
      if (isSure) this.#store(cell, mark);
      else {
        const meanings = `${Number(cell.readings["."])} or ${Number(cell.readings[","])}`;
        const remedy =
          "write numbers without thousands separators, and one of them with other than 3 decimals";
        throw this.#refusal(cell, `is ambiguous: it may be ${meanings}; ${remedy}`);
      }
    }
  }

  #readUnusual(cell: Cell): void {
    const { ".": withPoint, ",": withComma } = cell.readings;
    if (withPoint === undefined && withComma === undefined) {
      const isHeader = nameKey(cell.text) === nameKey(cell.column.name);
      throw this.#refusal(cell, isHeader ? "repeats the header; were two files joined?" : "is not a number");
    }
    if (withPoint === withComma) this.#store(cell, ".");
    else if (withPoint !== undefined && withComma !== undefined) this.#waiting.push(cell);
    else this.#settle(cell, withPoint === undefined ? "," : ".");
  }

  #settle(cell: Cell, mark: DecimalMark): void {
    if (this.#mark === undefined) {
      this.#mark = mark;
      this.#evidence = `${JSON.stringify(cell.text)} on line ${cell.line}`;
    } else if (mark !== this.#mark) {
      const conflict = `${this.#evidence} shows a ${MARK_NAMES[this.#mark]}`;
      throw this.#refusal(cell, `needs a ${MARK_NAMES[mark]}, but ${conflict}; use one of them throughout`);
    }
    this.#groupsDigits ||= cell.text.includes(OTHER_MARK[mark]);
    this.#store(cell, mark);
  }

  #store({ column, readings, row, line }: Cell, mark: DecimalMark): void {
    column.store(readings[mark] as string, row, line);
  }

  #refusal({ column, text, line }: Cell, problem: string) {
    return this.#file.errorAt(line, `${column.name} ${JSON.stringify(text.slice(0, 60))} ${problem}`);
  }
}
