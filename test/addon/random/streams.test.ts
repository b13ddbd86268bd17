import { ConfigError, LimitError } from "detsim";
import * as random from "detsim/random";
import { expect, test } from "vitest";
import { DRAWS, uniformMisfit } from "./support.js";

const { Random, uniform } = random;

const DISTRIBUTIONS: Record<string, random.Distribution<unknown, Iterable<unknown>>> = {
  uniform: uniform(),
  coin: random.biasedCoin(0.5),
  die: random.fairDie(6),
  choice: random.biasedChoice([1, 2, 3]),
  normal: random.normal(),
  poisson: random.poisson(40),
  binomial: random.binomial(100, 0.3),
  exponential: random.exponential(2),
  disc: random.inDisc(1),
  sphere: random.inSphere(1),
  direction: random.direction(),
  remainder: random.direction().maxTheta(1).bidirectional().exclude(),
};

test.each(Object.entries(DISTRIBUTIONS))("%s in bulk equals single draws", (name, distribution) => {
  const [single, bulk] = [Random.seeded(5), Random.seeded(5)];
  const expected = Array.from({ length: 50 }, () => single.draw(distribution));
  const found = [20, 0, 30].flatMap((count) => [...bulk.sample(distribution, count)]);
  expect(name === "coin" ? found.map(Boolean) : found).toEqual(expected);
});

test("fill writes only into the view that it is given", () => {
  const all = new Float64Array(5);
  Random.seeded(5).fill(uniform(), all.subarray(1, 4));
  expect([...all]).toEqual([0, ...Random.seeded(5).sample(uniform(), 3), 0]);
});

test("a child depends on its label, and not on its parent's draws", () => {
  const parent = Random.seeded(0);
  const before = parent.child(3).draw(uniform());
  const first = parent.draw(uniform());
  expect(parent.child(3).draw(uniform())).toBe(before);
  expect(first).toBe(Random.seeded(0).draw(uniform()));
});

test("neighbouring seeds, siblings, and a parent and its child are independent", () => {
  const root = () => Random.seeded(0);
  const streams = [root(), Random.seeded(1), root().child(0), root().child(1), root().child(0).child(1)];
  const columns = streams.map((stream) => stream.sample(uniform(), DRAWS));
  const points = Array.from({ length: DRAWS }, (_, row) => columns.map((column) => column[row]));
  expect(uniformMisfit(points, 4)).toBeLessThan(4);
});

test("the first draws of consecutive children are uniform and independent", () => {
  const [root, unit] = [Random.seeded(2), uniform()];
  const pairs = Array.from({ length: 20_000 }, (_, k) => [0, 1].map((j) => root.child(2 * k + j).draw(unit)));
  expect(uniformMisfit(pairs, 10)).toBeLessThan(4);
});

test("bad seeds, labels, counts and arrays are refused", () => {
  const stream = Random.seeded(2 ** 53 - 1);
  for (const bad of [-1, 0.5, Number.NaN, undefined as never]) {
    expect(() => Random.seeded(bad)).toThrow(ConfigError);
    expect(() => stream.child(bad)).toThrow(ConfigError);
    expect(() => stream.sample(uniform(), bad)).toThrow(ConfigError);
  }
  expect(() => stream.sample(random.direction(), 1e12)).toThrow(LimitError);
  expect(() => stream.draw(uniform as never)).toThrow(/not a distribution/);
  expect(() => stream.fill(uniform(), new Float32Array(4) as never)).toThrow(/needs a Float64Array/);
  expect(() => stream.fill(random.inDisc(1) as never, new Float64Array(4))).toThrow(/of numbers/);
});

// Users' seeded results rest on these. A change here, such as by a new rand_distr, breaks a promise.
test("a seed's values are pinned", () => {
  const firstDraws = Object.entries(DISTRIBUTIONS).map(([name, distribution]) => [
    name,
    JSON.stringify([
      ...Random.seeded(42).sample(distribution, /coin|die|choice|poisson|binomial/.test(name) ? 8 : 1),
    ]),
  ]);
  expect(Object.fromEntries(firstDraws)).toMatchInlineSnapshot(`
    {
      "binomial": "[26,36,29,26,32,27,31,25]",
      "choice": "[1,1,2,2,2,2,2,2]",
      "coin": "[1,0,1,0,1,0,0,1]",
      "die": "[2,4,2,4,0,5,4,0]",
      "direction": "[{"x":0.2363777919243689,"y":-0.9339694354972113,"z":-0.2680049123467332}]",
      "disc": "[{"x":-0.2680049123467332,"y":0.5789040046944871}]",
      "exponential": "[1.84851040833692]",
      "normal": "[-0.5236198885529841]",
      "poisson": "[36,38,45,34,45,36,41,33]",
      "remainder": "[{"x":-0.7633803920656629,"y":0.6448511482895707,"z":-0.03764802198385897}]",
      "sphere": "[{"x":-0.2680049123467332,"y":0.5789040046944871,"z":-0.06967955082732313}]",
      "uniform": "[0.3659975438266334]",
    }
  `);
  expect(Random.seeded(42).child(7).draw(uniform())).toMatchInlineSnapshot(`0.17520352116648774`);
});
