// The geometry of a plane of sensors.
import { type Range, rangeOf } from "../../inspect/numbers.js";
import type { PlaneData, Sparse } from "../data.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export function sensorsOf({ ids, x, y }: PlaneData) {
  return ids.map((id, at) => ({ id, at, x: x[at] ?? 0, y: y[at] ?? 0 }));
}

/** The usual distance from a sensor to its nearest neighbour. */
export function spacingOf(sensors: readonly Point[]): number {
  const nearest = sensors
    .slice(0, 64)
    .map((sensor) =>
      sensors.reduce(
        (least, { x, y }) => Math.min(least, Math.hypot(x - sensor.x, y - sensor.y) || least),
        Number.MAX_VALUE,
      ),
    );
  const median = nearest.sort((a, b) => a - b)[nearest.length >> 1] ?? Number.MAX_VALUE;
  return median === Number.MAX_VALUE ? 1 : median;
}

/** The square that holds the points, with a margin all round. */
export function squareAround(points: readonly Point[], margin: number): { x: Range; y: Range } {
  const [left, right] = rangeOf(points.map(({ x }) => x)) ?? [0, 0];
  const [bottom, top] = rangeOf(points.map(({ y }) => y)) ?? [0, 0];
  const half = Math.max(right - left, top - bottom) / 2 + margin;
  const around = (middle: number): Range => [middle - half, middle + half];
  return { x: around((left + right) / 2), y: around((bottom + top) / 2) };
}

export function forEachLit({ steps, counts }: Sparse, visit: (bin: number, count: number) => void): void {
  let bin = 0;
  steps.forEach((step, entry) => {
    bin += step;
    visit(bin, counts[entry] ?? 0);
  });
}
