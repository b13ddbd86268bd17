// A number's digits, as Python prints them. JavaScript rounds a tie up, and Python to the even digit.

/** No double has a tie that shows only beyond this many digits, at the precisions that are allowed. */
const ALL_DIGITS = 100;
export const MAX_PRECISION = 30;

function rounded(precision: number, print: (digits: number) => string): string {
  const [exact = "", exponent] = print(ALL_DIGITS).split("e");
  const cut = exact.length - ALL_DIGITS + precision;
  const kept = exact.slice(0, precision === 0 ? cut - 1 : cut);
  const isEvenTie = /^50*$/.test(exact.slice(cut)) && /[02468]$/.test(kept);
  return isEvenTie ? kept + (exponent ? `e${exponent}` : "") : print(precision);
}

/** Each of these takes a finite `size` that is not negative. */
export function fixed(size: number, precision: number): string {
  if (size >= 1e21) return BigInt(size) + (0).toFixed(precision).slice(1);
  return rounded(precision, (digits) => size.toFixed(digits));
}

const twoDigitExponent = (text: string) => text.replace(/(?<=e[-+])\d$/, "0$&");

export function scientific(size: number, precision: number): string {
  return twoDigitExponent(rounded(precision, (digits) => size.toExponential(digits)));
}

/** The format `g`. With `keepPoint`, the format that has a precision but no letter. */
export function general(size: number, precision: number, keepPoint = false): string {
  const [mantissa = "", exponent = ""] = scientific(size, Math.max(precision, 1) - 1).split("e");
  const trimmed = (text: string) => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);
  const limit = Math.max(precision, 1);
  if (Number(exponent) < -4 || Number(exponent) >= limit - Number(keepPoint))
    return `${trimmed(mantissa)}e${exponent}`;
  const text = trimmed(fixed(size, limit - 1 - Number(exponent)));
  return keepPoint && !text.includes(".") ? `${text}.0` : text;
}

/** As `repr` of a float. */
export function shortest(size: number): string {
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return twoDigitExponent(size.toExponential());
  return Number.isInteger(size) ? `${size}.0` : String(size);
}

/** To the nearest whole number, and a tie to the even one. */
export function nearestEven(number: number): number {
  const up = Math.round(number);
  return up - number === 0.5 && up % 2 !== 0 ? up - 1 : up;
}
