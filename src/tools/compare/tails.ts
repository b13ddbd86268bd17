// Tail probabilities. scripts/bundle.mts builds the package into this file, so that users need not install it.
import betainc from "@stdlib/math-base-special-betainc";

/** Two-sided, for Student's t. */
export const studentTail = (t: number, degrees: number): number =>
  betainc(degrees / (degrees + t * t), degrees / 2, 0.5);

/** The upper tail, as the limit of Snedecor's F. stdlib's gammainc is up to 3% off at some thousands of degrees. */
export function chiSquareTail(chiSquare: number, degrees: number): number {
  const many = 1e8 * degrees;
  return betainc(chiSquare / (many + chiSquare), degrees / 2, many / 2, true, true);
}

/** Two-sided. */
export const normalTail = (z: number): number => chiSquareTail(z * z, 1);

/** That at least `found` of the trials succeed, each with this chance. */
export const binomialTail = (found: number, trials: number, chance: number): number =>
  found === 0 ? 1 : betainc(chance, found, trials - found + 1);

/** Two-sided: that a fair coin falls at least as unevenly. */
export const coinTail = (heads: number, tails: number): number =>
  Math.min(1, 2 * binomialTail(Math.max(heads, tails), heads + tails, 0.5));
