import { piecewiseLinear, Random } from "detsim/random";
import { expect, test } from "vitest";
import { DRAWS, misfit } from "./support.js";

test.each([
  ["a rise and a fall", [0, 2, 10], [0, 5, 1]],
  ["a gap and a step", [0, 1, 3, 4, 4, 10], [3, 0, 0, 2, 9, 9]],
  ["tiny densities", [0, 10], [1e-300, 3e-300]],
  ["huge densities", [0, 10], [1.7e308, 1e308]],
])("%s are drawn as a plain integration says", (_, x, density) => {
  const at = (place) => {
    const end = x.findIndex((point) => point > place);
    const share = (place - x[end - 1]) / (x[end] - x[end - 1]);
    return ((1 - share) * density[end - 1] + share * density[end]) / Math.max(...density);
  };
  const cells = Random.seeded(1)
    .sample(piecewiseLinear(x, density), DRAWS)
    .map((value) => Math.floor(5 * value));
  expect(
    misfit(
      cells,
      Array.from({ length: 50 }, (_, cell) => at((cell + 0.5) / 5)),
    ),
  ).toBeLessThan(4);
});

test("its draws for a seed are pinned, and so are those of a named child", () => {
  const spectrum = piecewiseLinear(Float32Array.of(0, 20, 100), [0, 5, 1]);
  expect(
    [Random.seeded(42), Random.seeded(42).child("noise")].map((random) => random.draw(spectrum)),
  ).toMatchInlineSnapshot(`
    [
      45.6060362396844,
      73.65633284235203,
    ]
  `);
});
