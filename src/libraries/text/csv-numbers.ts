// Numbers as people and spreadsheets spell them.

export type DecimalMark = "." | ",";

/** What a cell means under each decimal mark. A mark that does not fit the cell has no entry. */
export type Readings = { readonly [Mark in DecimalMark]: string | undefined };

export const OTHER_MARK = { ".": ",", ",": "." } as const;

const SPECIAL_VALUES = new Map([
  ...["", "nan", "-nan", "na", "n/a", "#n/a", "null"].map((word) => [word, "NaN"] as const),
  ...["inf", "infinity", "+inf", "+infinity"].map((word) => [word, "Infinity"] as const),
  ...["-inf", "-infinity"].map((word) => [word, "-Infinity"] as const),
]);

const FULL_WIDTH = /[！-～]/g;
const UNGROUPED = {
  ".": /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d+(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s])\d{3}(\1\d{3})*(\.\d+)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*(,\d+)?$/,
};

/** The cell in JavaScript's spelling, if it is a number with this decimal mark and no digit groups. */
export function ungrouped(cell: string, mark: DecimalMark): string | undefined {
  if (!UNGROUPED[mark].test(cell)) return undefined;
  return mark === "," ? cell.replace(",", ".") : cell;
}

export function readingsOf(cell: string): Readings {
  const text = cell
    .trim()
    .replaceAll("−", "-")
    .replace(FULL_WIDTH, (wide) => wide.normalize("NFKC"));
  const special = SPECIAL_VALUES.get(text.toLowerCase());
  const reading = (mark: DecimalMark) => {
    const groupMark = GROUPED[mark].exec(text)?.[1];
    return special ?? ungrouped(groupMark ? text.replaceAll(groupMark, "") : text, mark);
  };
  return { ".": reading("."), ",": reading(",") };
}

/** Whether the cell is a number, or one of the ways to leave a number out. */
export function isNumberLike(cell: string): boolean {
  if (UNGROUPED["."].test(cell)) return true;
  const readings = readingsOf(cell);
  return readings["."] !== undefined || readings[","] !== undefined;
}

export const isNumeral = (cell: string) => /\d/.test(cell) && isNumberLike(cell);
