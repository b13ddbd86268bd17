// Calls that no compiler has checked: each works as its author meant, or is refused by name.
import * as R from "detsim/random";
import { expect, test } from "vitest";

const random = R.Random.seeded(1);
const first = (stream) => stream.draw(R.uniform());

test("a name or a bigint labels a child", () => {
  const draws = ["noise", "Noise", "", "7", 7].map((label) => first(random.child(label)));
  expect(new Set(draws).size).toBe(5);
  expect([first(random.child("noise")), first(R.Random.seeded(1n).child(7n))]).toEqual([draws[0], draws[4]]);
});

test("distributions can be made by map", () => {
  expect([0, 0].map(R.poisson).map((one) => random.draw(one))).toEqual([0, 0]);
});

test("bounds that are set again may cross on their way", () => {
  const moved = R.direction().minTheta(0.1).maxTheta(0.2).minTheta(0.5).maxTheta(0.5);
  expect(random.draw(moved).z).toBeCloseTo(Math.cos(0.5), 12);
});

test.each([
  [() => new R.Random(42), /Random.seeded/],
  [() => R.Random.seeded(), /seed is missing/],
  [() => R.Random.seeded("1"), /seed is "1"/],
  [() => R.Random.seeded(2n ** 53n + 1n), /seed is/],
  [() => random.child(), /label is missing/],
  [() => random.child(1, 2), /child takes at most 1/],
  [() => random.draw(R.uniform(), 10), /draw takes at most 1/],
  [() => random.sample([1, 2, 3], 2), /\[1, 2, 3\] is not a distribution/],
  [() => random.sample(10, R.uniform()), /10 is not a distribution/],
  [() => random.sample(R.uniform()), /count is missing/],
  [() => random.sample(R.uniform(), "3"), /count is "3"/],
  [() => random.fill(R.uniform(), []), /Float64Array/],
  [() => R.uniform(5), /high is missing/],
  [() => R.uniform([0, 1]), /low is \[0, 1\]/],
  [() => R.uniform(0, 1, 100), /takes at most 2/],
  [() => R.normal({ mean: 1 }), /mean is \{ mean: 1 \}/],
  [() => R.normal(0, 1, 100), /takes at most 2/],
  [() => R.poisson("4"), /mean is "4"/],
  [() => R.poisson(4, { size: 3 }), /takes at most 1/],
  [() => R.binomial(10), /probability is missing/],
  [() => R.exponential(), /mean is missing/],
  [() => R.fairDie(), /sides is missing/],
  [() => R.biasedCoin(), /probability is missing/],
  [() => R.uniformWidth("1"), /width is "1"/],
  [() => R.biasedChoice({ a: 1 }), /weights is/],
  [() => R.biasedChoice(["a"]), /weights\[0\] is "a"/],
  [() => R.biasedChoice([1, 2], [0.5, 0.5]), /takes at most 1/],
  [() => R.inDisc(), /radius is missing/],
  [() => R.inSphere(1, { z: 5 }), /takes at most 1/],
  [() => R.direction({ maxTheta: 1 }), /takes no arguments/],
  [() => R.direction().maxTheta("1"), /maxTheta is "1"/],
  [() => R.direction().bidirectional(false), /takes no arguments/],
  [() => R.direction().minTheta(1).maxTheta(0.5), /^maxTheta: no direction is left/],
  [() => R.direction().maxCosTheta(0).minCosTheta(0.5), /^minCosTheta: no direction/],
  [() => R.direction().maxPhi(1).minPhi(2), /^minPhi: no direction/],
  [() => R.piecewiseLinear([0, 1]), /density is missing/],
  [() => R.piecewiseLinear([0, 1, 2], [1, 1]), /density/],
  [() => R.piecewiseLinear([0], [1]), /at least 2/],
  [() => R.piecewiseLinear([1, 0], [1, 1]), /rising order/],
  [() => R.piecewiseLinear([0, Infinity], [1, 1]), /finite/],
  [() => R.piecewiseLinear([0, 1], [1, -1]), /point 1.*density/],
  [() => R.piecewiseLinear([0, 1], [1, Number.NaN]), /point 1.*density/],
  [() => R.piecewiseLinear([0, 1], [0, 0]), /no area/],
])("a slip is refused by name: %#", (call, message) => {
  expect(call).toThrow(R.ConfigError);
  expect(call).toThrow(message);
});
