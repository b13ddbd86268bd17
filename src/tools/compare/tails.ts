// Tail probabilities, all by way of the regularised incomplete beta function.

/** Stirling's series, after a shift to where it is exact to a part in 10^12. */
function logGamma(value: number): number {
  if (value < 15) return logGamma(value + 1) - Math.log(value);
  const series = (1 / 12 - (1 / 360 - 1 / (1260 * value ** 2)) / value ** 2) / value;
  return (value - 0.5) * Math.log(value) - value + Math.log(2 * Math.PI) / 2 + series;
}

/** I_x(a, b), from its continued fraction (DLMF 8.17.22), evaluated from a depth that suffices. */
function incompleteBeta(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  let fraction = 1;
  for (let m = Math.ceil(100 + 2 * Math.sqrt(Math.max(a, b))); m >= 0; m--) {
    fraction = 1 - ((a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1)) / fraction;
    if (m > 0) fraction = 1 + (m * (b - m) * x) / ((a + 2 * m - 1) * (a + 2 * m)) / fraction;
  }
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b);
  return Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) / (a * fraction);
}

/** Two-sided, for Student's t. */
export const studentTail = (t: number, degrees: number): number =>
  incompleteBeta(degrees / (degrees + t * t), degrees / 2, 0.5);

const AS_GOOD_AS_INFINITE = 1e6;

/** Two-sided. */
export const normalTail = (z: number): number => studentTail(z, AS_GOOD_AS_INFINITE);

/** The upper tail: χ² is the limit of Snedecor's F. */
export function chiSquareTail(chiSquare: number, degrees: number): number {
  const many = AS_GOOD_AS_INFINITE * Math.max(1, degrees / 100);
  return incompleteBeta(many / (many + chiSquare), many / 2, degrees / 2);
}

/** Two-sided: that a fair coin falls at least as unevenly. */
export function coinTail(heads: number, tails: number): number {
  const [fewer, more] = [Math.min(heads, tails), Math.max(heads, tails)];
  return more === 0 ? 1 : Math.min(1, 2 * incompleteBeta(0.5, more, fewer + 1));
}
