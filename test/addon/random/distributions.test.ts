import { ConfigError } from "detsim";
import { mean, std } from "detsim/frame";
import {
  biasedChoice,
  biasedCoin,
  binomial,
  exponential,
  fairDie,
  inDisc,
  inSphere,
  normal,
  poisson,
  Random,
  uniform,
  uniformHalfWidth,
  uniformWidth,
} from "detsim/random";
import { describe, expect, test } from "vitest";
import { DRAWS, equalCells, misfit, turn, uniformMisfit } from "./support.js";

const sample = (distribution) => Random.seeded(1).sample<Float64Array>(distribution, DRAWS);
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const cdfMisfit = (values: Float64Array, cdf) =>
  uniformMisfit(
    Array.from(values, (value) => [cdf(value)]),
    100,
  );

/** Probabilities from the logarithm of the first, and the ratio of each to the one before. */
function byRatios(count, logFirst, ratio) {
  let log = logFirst;
  return upTo(count).map((k) => {
    if (k > 0) log += Math.log(ratio(k));
    return Math.exp(log);
  });
}
const poissonMasses = (mu) => byRatios(Math.ceil(2 * mu + 30), -mu, (k) => mu / k);

describe("goodness of fit", () => {
  test.each([
    ["[0, 1)", () => uniform(), 0, 1],
    ["[low, high)", () => uniform(-7, 3), -7, 3],
    ["by half width", () => uniformHalfWidth(4), -4, 4],
    ["by width", () => uniformWidth(4), -2, 2],
  ])("uniform %s", (_, make, low, high) => {
    expect(cdfMisfit(sample(make()), (value) => (value - low) / (high - low))).toBeLessThan(4);
  });

  test("uniform never reaches its upper end, even where rounding would", () => {
    expect(new Set(sample(uniform(2 ** 53, 2 ** 53 + 2)))).toEqual(new Set([2 ** 53]));
  });

  test.each([0.5, 0.03, 0.9])("a coin of %d", (heads) => {
    expect(misfit(sample(biasedCoin(heads)), [1 - heads, heads])).toBeLessThan(4);
  });

  test.each([2, 6, 1000])("a die of %d sides", (sides) => {
    expect(misfit(sample(fairDie(sides)), equalCells(sides))).toBeLessThan(4);
  });

  test.each([
    ["uneven weights, some of them 0", [0, 9.1, 1.2, 0, 3.4, 0.05, 0]],
    ["a thousand weights", upTo(1000).map((k) => 1 + (k % 7))],
    ["tiny weights", [1e-320, 3e-320]],
  ])("a choice among %s", (_, weights) => {
    expect(misfit(sample(biasedChoice(weights)), weights)).toBeLessThan(4);
  });

  test("a choice among weights whose sum overflows", () => {
    expect(misfit(sample(biasedChoice([1.5e308, 0.5e308])), [3, 1])).toBeLessThan(4);
  });

  test("normal", () => {
    // Cells of a tenth of sigma, from -6 to 6, by Simpson's rule.
    const density = (cell) => Math.exp(-((cell / 10 - 6) ** 2) / 2);
    const masses = upTo(120).map((cell) => density(cell) + 4 * density(cell + 0.5) + density(cell + 1));
    const cells = sample(normal(5, 3)).map((value) => Math.floor(((value - 5) / 3 + 6) * 10));
    expect(misfit(cells, masses)).toBeLessThan(4);
  });

  test("exponential", () => {
    expect(cdfMisfit(sample(exponential(222)), (value) => 1 - Math.exp(-value / 222))).toBeLessThan(4);
  });

  // The means lie on both sides of each change of algorithm.
  test.each([0.02, 1, 11.9, 12.1, 300, 1e4])("Poisson of mean %d", (mu) => {
    expect(misfit(sample(poisson(mu)), poissonMasses(mu))).toBeLessThan(4);
  });

  test.each([
    [1, 0.3],
    [20, 0.2],
    [100, 0.099],
    [100, 0.101],
    [1850, 0.96],
    [10_000, 0.5],
  ])("binomial of %d trials at %d", (n, p) => {
    const masses = byRatios(n + 1, n * Math.log(1 - p), (k) => ((n - k + 1) / k) * (p / (1 - p)));
    expect(misfit(sample(binomial(n, p)), masses)).toBeLessThan(4);
  });

  test.each([
    ["Poisson", () => poisson(1e12), 1e12, 1e6],
    ["binomial", () => binomial(4e12, 0.5), 2e12, 1e6],
  ])("a huge %s has the right mean and width", (_, make, centre, width) => {
    const pulls = sample(make()).map((value) => (value - centre) / width);
    expect(Math.abs(mean(pulls))).toBeLessThan(4 / Math.sqrt(DRAWS));
    expect(Math.abs(std(pulls) - 1)).toBeLessThan(4 / Math.sqrt(2 * DRAWS));
  });

  test("a disc", () => {
    const points = Array.from(Random.seeded(1).sample(inDisc(3), DRAWS));
    const areaAndTurn = points.map(({ x, y }) => [(x * x + y * y) / 9, turn(x, y)]);
    expect(uniformMisfit(areaAndTurn, 12)).toBeLessThan(4);
  });

  test("a sphere", () => {
    const coordinates = Array.from(Random.seeded(1).sample(inSphere(3), DRAWS), ({ x, y, z }) => {
      const r = Math.hypot(x, y, z);
      return [(r / 3) ** 3, (z / r + 1) / 2, turn(x, y)];
    });
    expect(uniformMisfit(coordinates, 6)).toBeLessThan(4);
  });

  test("these tests notice a mean that is 2% off", () => {
    expect(misfit(sample(poisson(10.2)), poissonMasses(10))).toBeGreaterThan(6);
  });
});

test.each([
  ["a coin of 0", () => biasedCoin(0), 0],
  ["a coin of 1", () => biasedCoin(1), 1],
  ["a die of one side", () => fairDie(1), 0],
  ["a normal of no width", () => normal(3, 0), 3],
  ["a Poisson of mean 0", () => poisson(0), 0],
  ["a binomial of no trials", () => binomial(0, 0.5), 0],
  ["a certain binomial", () => binomial(17, 1), 17],
])("%s is constant", (_, make, value) => {
  expect(new Set(sample(make()))).toEqual(new Set([value]));
});

test.each([
  [() => uniform(1, 1), /empty/],
  [() => uniform(0, Number.POSITIVE_INFINITY), /endless/],
  [() => uniformWidth(-1), /the width is -1/],
  [() => uniformHalfWidth(Number.NaN), /the half width is NaN/],
  [() => biasedCoin(1.1), /probability is 1.1/],
  [() => fairDie(0), /sides is 0/],
  [() => fairDie(2.5), /sides is 2.5/],
  [() => biasedChoice([]), /at least one weight/],
  [() => biasedChoice([0, 0]), /at least one weight/],
  [() => biasedChoice([1, -1]), /choice 1/],
  [() => biasedChoice([1, Number.POSITIVE_INFINITY]), /choice 1/],
  [() => biasedChoice(3 as never), /weights is 3/],
  [() => normal(0, -1), /sigma is -1/],
  [() => poisson(-1), /mean is -1/],
  [() => poisson("3" as never), /mean is "3"/],
  [() => binomial(-1, 0.5), /trials is -1/],
  [() => exponential(0), /mean is 0/],
  [() => inDisc(-1), /radius is -1/],
  [() => inSphere(Number.NaN), /radius is NaN/],
])("bad parameters are refused by name: %s", (make, message) => {
  expect(make).toThrow(ConfigError);
  expect(make).toThrow(message);
});
