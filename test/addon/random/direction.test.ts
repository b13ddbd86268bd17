import { ConfigError } from "detsim";
import { type Direction, direction, type Matrix3, Random } from "detsim/random";
import { deg } from "detsim/units";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DRAWS, misfit, turn, uniformMisfit } from "./support.js";

const { PI } = Math;
const drawn = (from: Direction, count = DRAWS) => Array.from(Random.seeded(3).sample(from, count));

const [ROWS, COLUMNS] = [20, 24];
const cellOf = ({ x, y, z }) => Math.floor(((z + 1) / 2) * ROWS) * COLUMNS + Math.floor(turn(x, y) * COLUMNS);

/** For a region whose edges lie on a grid of 0.1 in cos θ and 15° in φ. */
function regionMisfit(vectors, holds: (cosTheta: number, degrees: number) => boolean) {
  const areas = Array.from({ length: ROWS * COLUMNS }, (_, cell) =>
    Number(holds((Math.floor(cell / COLUMNS) + 0.5) / 10 - 1, ((cell % COLUMNS) + 0.5) * 15)),
  );
  return misfit(vectors.map(cellOf), areas);
}

/** For a cone about +z, however narrow: the chord to the pole is precise where cos θ is not. */
function coneMisfit(vectors, halfAngle) {
  const share = ({ x, y, z }) => (x * x + y * y + (z - 1) ** 2) / (2 * Math.sin(halfAngle / 2)) ** 2;
  return uniformMisfit(
    vectors.map((vector) => [share(vector), turn(vector.x, vector.y)]),
    10,
  );
}

describe("goodness of fit", () => {
  const upper = direction().minCosTheta(0);
  test.each<[string, Direction, (cos: number, phi: number) => boolean]>([
    ["isotropic", direction(), () => true],
    ["a cone", direction().maxTheta(deg(60)), (cos) => cos > 0.5],
    ["a band", direction().minTheta(deg(60)).maxTheta(deg(90)), (cos) => cos > 0 && cos < 0.5],
    ["an octant", upper.maxPhi(deg(90)), (cos, phi) => cos > 0 && phi < 90],
    ["back-to-back beams", direction().minCosTheta(0.9).bidirectional(), (cos) => Math.abs(cos) > 0.9],
    [
      "opposite octants",
      upper.maxPhi(deg(90)).bidirectional(),
      (cos, phi) => (cos > 0 ? phi < 90 : phi > 180 && phi < 270),
    ],
    ["an excluded cap", direction().minCosTheta(0.7).exclude(), (cos) => cos < 0.7],
    [
      "two excluded caps",
      direction().exclude().bidirectional().minCosTheta(0.7),
      (cos) => Math.abs(cos) < 0.7,
    ],
    ["a cap that overlaps its reflection", direction().minCosTheta(-0.5).bidirectional(), () => true],
    [
      "a wedge that overlaps its reflection",
      direction().minCosTheta(-0.2).maxCosTheta(0.6).maxPhi(deg(270)).bidirectional(),
      (cos, phi) =>
        (cos > -0.2 && cos < 0.6 && phi < 270) || (cos > -0.6 && cos < 0.2 && (phi > 180 || phi < 90)),
    ],
    [
      "a wedge across φ = 0",
      direction().maxPhi(deg(60)).rotateZ(deg(-30)),
      (_, phi) => phi < 30 || phi > 330,
    ],
    ["an excluded cap, turned over", direction().rotateX(PI).minCosTheta(0.7).exclude(), (cos) => cos > -0.7],
  ])("%s", (_, selection, holds) => {
    expect(regionMisfit(drawn(selection), holds)).toBeLessThan(4);
  });

  test("a rotated cone", () => {
    const vectors = drawn(direction().maxTheta(deg(20)).rotateY(deg(90)));
    const aboutX = vectors.map(({ x, y, z }) => ({ x: y, y: z, z: x }));
    expect(coneMisfit(aboutX, deg(20))).toBeLessThan(4);
  });

  test("a remainder of 2.5 parts in 10¹¹", () => {
    expect(coneMisfit(drawn(direction().minTheta(1e-5).exclude()), 1e-5)).toBeLessThan(4);
  });

  test("a thin remainder between two halves", () => {
    const vectors = drawn(direction().minCosTheta(1e-12).bidirectional().exclude());
    const coordinates = vectors.map(({ x, y, z }) => [(z / 1e-12 + 1) / 2, turn(x, y)]);
    expect(uniformMisfit(coordinates, 10)).toBeLessThan(4);
  });

  test("any bounds, with any of bidirectional and exclude", () => {
    const range = (cells) =>
      fc.uniqueArray(fc.nat(cells), { minLength: 2, maxLength: 2 }).map((ends) => ends.sort((a, b) => a - b));
    const property = fc.property(
      range(ROWS),
      range(COLUMNS),
      fc.boolean(),
      fc.boolean(),
      (rows, columns, both, out) => {
        const [[low, high], [from, to]] = [
          rows.map((row) => row / 10 - 1),
          columns.map((column) => column * 15),
        ];
        const bounded = (cos, phi) => cos > low && cos < high && phi > from && phi < to;
        const holds = (cos, phi) => (bounded(cos, phi) || (both && bounded(-cos, (phi + 180) % 360))) !== out;
        let selection = direction().minCosTheta(low).maxCosTheta(high).minPhi(deg(from)).maxPhi(deg(to));
        if (both) selection = selection.bidirectional();
        if (out) selection = selection.exclude();
        const cells = Array.from({ length: ROWS * COLUMNS }, (_, cell) => cell);
        if (cells.some((cell) => holds(Math.floor(cell / COLUMNS) / 10 - 0.95, (cell % COLUMNS) * 15 + 7))) {
          expect(regionMisfit(drawn(selection, 10_000), holds)).toBeLessThan(4.5);
        } else expect(() => drawn(selection, 1)).toThrow(/no direction is left/);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe("rotations", () => {
  const alongZ = direction().maxTheta(0);
  const alongX = direction().minCosTheta(0).maxCosTheta(0).maxPhi(0);
  const quarter = deg(90);
  const cycle: Matrix3 = [
    [0, 0, 1],
    [1, 0, 0],
    [0, 1, 0],
  ];

  test.each([
    ["x takes +z to -y", alongZ.rotateX(quarter), [0, -1, 0]],
    ["y takes +z to +x", alongZ.rotateY(quarter), [1, 0, 0]],
    ["z takes +x to +y", alongX.rotateZ(quarter), [0, 1, 0]],
    ["y and then z", alongZ.rotateY(quarter).rotateZ(quarter), [0, 1, 0]],
    ["z and then y", alongZ.rotateZ(quarter).rotateY(quarter), [1, 0, 0]],
    ["a matrix acts on column vectors", alongZ.rotate(cycle), [1, 0, 0]],
    ["y and then a matrix", alongZ.rotateY(quarter).rotate(cycle), [0, 1, 0]],
  ])("%s", (_, beam, expected) => {
    expect(Object.values(Random.seeded(0).draw(beam))).toEqual(
      expected.map((value) => expect.closeTo(value, 14)),
    );
  });

  test("directions have unit length", () => {
    const lengths = drawn(direction().rotateX(1).rotateY(2), 1000).map(({ x, y, z }) => Math.hypot(x, y, z));
    expect(Math.max(...lengths.map((length) => Math.abs(length - 1)))).toBeLessThan(1e-14);
  });
});

test("a builder is not changed by its methods, and the last setting of a bound wins", () => {
  const cone = direction().maxTheta(0.3);
  const before = drawn(cone, 5);
  cone.exclude().rotateX(1);
  expect(drawn(cone, 5)).toEqual(before);
  expect(drawn(direction().minCosTheta(0.99).maxTheta(0.3), 5)).toEqual(before);
});

test.each([
  [() => direction().maxTheta(30), /maxTheta is 30; it must be from 0 to π/],
  [() => direction().minTheta(-0.1), /minTheta is -0.1/],
  [() => direction().minCosTheta(-1.1), /minCosTheta is -1.1/],
  [() => direction().maxCosTheta(Number.NaN), /maxCosTheta is NaN/],
  [() => direction().minPhi(-1), /minPhi is -1/],
  [() => direction().maxPhi(7), /maxPhi is 7/],
  [() => direction().rotateZ(Number.POSITIVE_INFINITY), /rotation is Infinity/],
  [
    () =>
      direction().rotate([
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, -1],
      ]),
    /not a rotation/,
  ],
  [
    () =>
      direction().rotate([
        [2, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ]),
    /not a rotation/,
  ],
  [() => direction().rotate([1, 0, 0] as never), /3 rows of 3/],
  [() => drawn(direction().minTheta(1).maxTheta(0.5)), /no direction is left/],
  [() => drawn(direction().minPhi(2).maxPhi(1)), /no direction is left/],
  [() => drawn(direction().exclude()), /whole sphere/],
  [() => drawn(direction().maxTheta(deg(90)).bidirectional().exclude()), /whole sphere/],
  [() => drawn(direction().maxPhi(deg(180)).bidirectional().exclude()), /whole sphere/],
])("refuses %s", (attempt, message) => {
  expect(attempt).toThrow(ConfigError);
  expect(attempt).toThrow(message);
});
