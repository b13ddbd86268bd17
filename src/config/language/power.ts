const LARGEST_EXACT_EXPONENT = 400;

/**
 * base ** exponent as Python rounds it. V8's own is often one bit off (10 ** -5 is 0.000009999999999999999),
 * so whole and half-whole exponents, the ones that units have, are worked out exactly and rounded once.
 */
export function power(base: number, exponent: number): number {
  const rough = base ** exponent;
  if (exponent === 0.5) return Math.sqrt(base);
  const halves = 2 * exponent;
  const ordinary = (value: number) => Math.abs(value) > 1e-250 && Math.abs(value) < 1e250;
  if (!Number.isInteger(halves) || Math.abs(exponent) > LARGEST_EXACT_EXPONENT) return rough;
  if (!ordinary(base) || !ordinary(rough)) return rough;

  // |base| = mantissa × 2^shift. The result × 2^scale has about 70 bits, and its square is a fraction.
  const shift = Math.floor(Math.log2(Math.abs(base))) - 54;
  const raised = BigInt(Math.abs(base) / twoTo(shift)) ** BigInt(Math.abs(halves));
  const scale = 70 - Math.floor(Math.log2(Math.abs(rough)));
  const twos = shift * halves + 2 * scale;
  const numerator = (halves > 0 ? raised : 1n) << BigInt(Math.max(twos, 0));
  const denominator = (halves > 0 ? 1n : raised) << BigInt(Math.max(-twos, 0));
  const root = squareRoot(numerator / denominator);
  // An odd last bit keeps an inexact result from being taken for a tie.
  const inexact = root * root * denominator === numerator ? 0n : 1n;
  return (Math.sign(rough) * Number(root | inexact)) / twoTo(scale);
}

function twoTo(exponent: number): number {
  const size = Number(1n << BigInt(Math.abs(exponent)));
  return exponent < 0 ? 1 / size : size;
}

/** Rounded down, for a root below 2^72. */
function squareRoot(square: bigint): bigint {
  let root = 1n << 72n;
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}
