/** How many standard deviations a χ² lies from its expectation (Wilson and Hilferty's approximation). */
export function chiSquareSigmas(chiSquare: number, degrees: number) {
  const spread = 2 / (9 * degrees);
  return (Math.cbrt(chiSquare / degrees) - (1 - spread)) / Math.sqrt(spread);
}

/** Pearson's test of counts against their means. Bins that expect too few are pooled with the next. */
export function pearson(observed: ArrayLike<number>, expected: ArrayLike<number>, fewest = 20) {
  let [chiSquare, degrees, seen, due] = [0, 0, 0, 0];
  for (let bin = 0; bin < expected.length; bin++) {
    seen += observed[bin];
    due += expected[bin];
    if (due < fewest) continue;
    chiSquare += (seen - due) ** 2 / due;
    [degrees, seen, due] = [degrees + 1, 0, 0];
  }
  return { degrees, sigmas: chiSquareSigmas(chiSquare, degrees) };
}
