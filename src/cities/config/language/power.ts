// Fixed-point arithmetic, with bits enough that the final rounding is the only one that shows.
const BITS = 192n;
const ONE = 1n << BITS;

/**
 * base ** exponent, correctly rounded. Python's nearly always is, but V8's is often one bit off:
 * its 10 ** -5 is 0.000009999999999999999.
 */
export function power(base: number, exponent: number): number {
  if (exponent === 0.5) return Math.sqrt(base);
  const rough = base ** exponent;
  const isOrdinary = (value: number) => Math.abs(value) > 1e-250 && Math.abs(value) < 1e250;
  if (![base, exponent, rough].every(isOrdinary)) return rough;

  // The result is 2^scale × exp(rest), with rest near [0, log 2).
  const log2 = logarithm(2n * ONE);
  const shift = Math.floor(Math.log2(Math.abs(base)));
  const logBase = logarithm(toFixed(Math.abs(base) / twoTo(shift))) + BigInt(shift) * log2;
  const scale = Math.floor(Math.log2(Math.abs(rough)));
  const rest = (logBase * toFixed(exponent)) / ONE - BigInt(scale) * log2;
  // Rounding off the noise first lets a true tie, such as 10 ** 23, be seen as one.
  const significand = Number((exponential(rest) + (1n << 79n)) >> 80n) / Number(ONE >> 80n);
  return Math.sign(rough) * significand * twoTo(scale);
}

const toFixed = (value: number) => BigInt(Math.round(value * Number(ONE)));

function twoTo(exponent: number): number {
  const size = Number(1n << BigInt(Math.abs(exponent)));
  return exponent < 0 ? 1 / size : size;
}

/** By the series of 2 atanh((x - 1) / (x + 1)), for x near [1, 2]. */
function logarithm(x: bigint): bigint {
  const ratio = ((x - ONE) << BITS) / (x + ONE);
  const square = (ratio * ratio) / ONE;
  let sum = 0n;
  for (let term = ratio, n = 1n; term !== 0n; term = (term * square) / ONE, n += 2n) sum += term / n;
  return 2n * sum;
}

function exponential(x: bigint): bigint {
  let sum = 0n;
  for (let term = ONE, n = 1n; term !== 0n; term = (term * x) / (ONE * n), n += 1n) sum += term;
  return sum;
}
