// A spreadsheet runs a cell that starts like a formula, even in quotes; an apostrophe prevents it.
// Text that already starts with apostrophes gets one more, so that removing one always restores it.
const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r])/;

export const guardFormula = (text: string) => (FORMULA.test(text) ? `'${text}` : text);

export const unguardFormula = (cell: string) =>
  cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;
