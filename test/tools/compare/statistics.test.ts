import { describe, expect, test } from "vitest";
import { testShift } from "../../../src/tools/compare/paired.js";
import { Sharing } from "../../../src/tools/compare/sharing.js";
import {
  binomialTail,
  chiSquareTail,
  coinTail,
  normalTail,
  studentTail,
} from "../../../src/tools/compare/tails.js";

// The expected values are SciPy's.
test.each([
  ["t 2, 1", studentTail(2, 1), 0.2951672353008665, 8],
  ["t 4.8, 9", studentTail(-4.8, 9), 0.0009737199774594325, 8],
  ["t 0.3, 49", studentTail(0.3, 49), 0.7654461897840288, 8],
  ["t 12, 2000", studentTail(12, 2000), 4.3657024952174695e-32, 8],
  ["z 3.5", normalTail(3.5), 0.00046525815807105003, 5],
  ["χ² 3, 1", chiSquareTail(3, 1), 0.08326451666355042, 5],
  ["χ² 30, 9", chiSquareTail(30, 9), 0.00043872177097947936, 5],
  ["χ² 110, 110", chiSquareTail(110, 110), 0.4820671404494201, 5],
  ["χ² 4400, 4400", chiSquareTail(4400, 4400), 0.4971648335155671, 5],
  ["7 of 10 at 10%", binomialTail(7, 10, 0.1), 9.1216e-6, 8],
  ["χ² of a million degrees", chiSquareTail(1_005_000, 1e6), 0.00020767800946702958, 5],
  ["coin 0, 12", coinTail(0, 12), 0.00048828125, 8],
  ["coin 60, 40", coinTail(60, 40), 0.05688793364098089, 8],
  ["coin 5, 5", coinTail(5, 5), 1, 8],
  ["no coin", coinTail(0, 0), 1, 8],
])("the tail of %s", (_, found, expected, digits) => {
  expect(found / expected).toBeCloseTo(1, digits);
});

describe("a shift between pairs", () => {
  const pairs = (...differences: number[]) =>
    differences.map((difference) => ({ a: 100, b: 100 + difference, spread: 1 }));
  const [plain, predicted] = [false, true].map((flag) => ({ trust: flag ? 40 : 0, relative: true }));

  test("is Student's paired test where no spread is predicted", () => {
    const found = testShift(pairs(1, 2, 4, -1, 3), plain);
    expect(found?.p).toBeCloseTo(0.10453999977837544, 10);
    expect(found?.difference).toBeCloseTo(0.018, 12);
    expect(found?.error).toBeCloseTo(Math.sqrt(3.7 / 5) / 100, 12);
  });

  test("shows in one event only with a predicted spread", () => {
    expect(testShift(pairs(6), plain)).toBeUndefined();
    expect(testShift(pairs(6), predicted)?.p).toBeLessThan(1e-5);
  });

  test("drops a prediction that the events refute", () => {
    const scattered = pairs(30, 25, 40, 0, 1, -1, 0, 1, -1, 0);
    expect(testShift(scattered, predicted)).toEqual(testShift(scattered, plain));
  });

  test("is not hidden by one freak event", () => {
    const shifted = Array.from({ length: 40 }, (_, at) => 2 + (at % 3));
    expect(testShift(pairs(...shifted, -5000), plain)?.p).toBeLessThan(1e-3);
  });

  test("of equal differences is judged by their signs alone", () => {
    expect(testShift(pairs(0, 0, 0), plain)?.p).toBe(1);
    expect(testShift(pairs(1, 1, 1), plain)?.p).toBe(0.25);
  });
});

describe("sharing among sensors", () => {
  const of = (a: number[], b: number[], events = 1) => {
    const sharing = new Sharing(a.length);
    for (let event = 0; event < events; event++) sharing.add(Float64Array.from(a), Float64Array.from(b), 1);
    return sharing;
  };

  test("is Pearson's test of a 2 × n table, and is blind to the totals", () => {
    expect(of([10, 20], [20, 10]).pattern()?.chiSquarePerDegree).toBeCloseTo(20 / 3, 10);
    expect(of([10, 20, 30], [30, 60, 90]).pattern()?.chiSquarePerDegree).toBeCloseTo(0, 10);
  });

  test("names a dead sensor that no single event would show", () => {
    const lit = new Array(100).fill(1);
    const worst = of(lit, lit.with(37, 0), 60).worstSensor();
    expect(worst?.sensor).toBe(37);
    expect(worst?.difference).toBeCloseTo(-1, 10);
    expect(worst?.p).toBeLessThan(1e-6);
  });

  test("says nothing of a dark plane", () => {
    expect(of([0, 0], [5, 9]).pattern()).toBeUndefined();
    expect(of([0, 0], [0, 0]).worstSensor()).toBeUndefined();
  });
});
