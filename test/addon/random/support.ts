import { expect } from "vitest";
import { pearson } from "../../support/statistics.js";

export const DRAWS = 100_000;

/** How far, in standard deviations, the cells that draws fell in are from these probabilities. */
export function misfit(cells: ArrayLike<number>, probabilities: number[]) {
  const counts = new Float64Array(probabilities.length);
  const strays = Array.from(cells).filter((cell) => !(probabilities[cell] > 0));
  expect(strays.slice(0, 5), "draws where none can be").toEqual([]);
  for (const cell of Array.from(cells)) counts[cell]++;
  const total = probabilities.reduce((sum, value) => sum + value);
  return pearson(
    counts,
    probabilities.map((probability) => (probability / total) * cells.length),
  ).sigmas;
}

export const equalCells = (count: number) => new Array<number>(count).fill(1);

/** Coordinates that should be independent and uniform on [0, 1), tested together on a grid. */
export function uniformMisfit(points: number[][], cellsPerAxis: number) {
  const along = (value: number) => (value >= 0 && value < 1 ? Math.floor(value * cellsPerAxis) : Number.NaN);
  const cells = points.map((point) => point.reduce((cell, value) => cell * cellsPerAxis + along(value), 0));
  return misfit(cells, equalCells(cellsPerAxis ** points[0].length));
}

/** φ as a share of a whole turn. */
export const turn = (x: number, y: number) => (Math.atan2(y, x) / (2 * Math.PI) + 1) % 1;
