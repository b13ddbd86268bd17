// Distributions of points, which come singly as objects and in bulk as frames.

import { defineFrame, type FrameOf } from "../../libraries/frame/define.js";
import { type Addon, addon, nativeSync } from "../addon.js";
import { numbersFrom } from "./parameters.js";
import { type Distribution, type Sampler, sampler } from "./random.js";

/** A point in a plane. */
export interface Vector2 {
  /** Along x, in the units of the distribution. */
  x: number;
  /** Along y, in the units of the distribution. */
  y: number;
}

/** A point in space, or a direction. */
export interface Vector3 extends Vector2 {
  /** Along z, in the units of the distribution. */
  z: number;
}

/** Points in a plane, as a frame. */
export const XyPoints = defineFrame("XyPoints", { x: "f64", y: "f64" });
export type XyPoints = FrameOf<typeof XyPoints>;

/** Points in space, as a frame. */
export const XyzPoints = defineFrame("XyzPoints", { x: "f64", y: "f64", z: "f64" });
export type XyzPoints = FrameOf<typeof XyzPoints>;

export function vectorSampler<Many>(
  handle: Addon.NativePoints,
  toFrame: (columns: Record<keyof Vector3, Float64Array>) => Many,
): Sampler<Vector3, Many> {
  return {
    one(stream) {
      const [x, y, z] = stream.drawPoint(handle);
      return { x, y, z };
    },
    many(stream, count) {
      const all = new Float64Array(3 * count);
      stream.fillPoints(handle, all);
      const part = (axis: number) => all.subarray(axis * count, (axis + 1) * count);
      return toFrame({ x: part(0), y: part(1), z: part(2) });
    },
  };
}

/**
 * Uniform within a circle about the origin, in the units of the radius.
 *
 * @example
 * ```ts
 * const { x, y } = Random.seeded(1).draw(inDisc(200));
 * ```
 */
export function inDisc(radius: number): Distribution<Vector2, XyPoints> {
  numbersFrom("inDisc", arguments, { radius });
  const handle = nativeSync(() => addon().NativePoints.disc(radius));
  const { one, many } = vectorSampler(handle, ({ x, y }) => XyPoints.from({ x, y }));
  const flat = ({ x, y }: Vector3) => ({ x, y });
  return { [sampler]: { one: (stream) => flat(one(stream)), many } };
}

/**
 * Uniform within a sphere about the origin, in the units of the radius.
 *
 * @example
 * ```ts
 * Random.seeded(1).sample(inSphere(50), 1000).z;
 * ```
 */
export function inSphere(radius: number): Distribution<Vector3, XyzPoints> {
  numbersFrom("inSphere", arguments, { radius });
  const handle = nativeSync(() => addon().NativePoints.ball(radius));
  return { [sampler]: vectorSampler(handle, (columns) => XyzPoints.from(columns)) };
}
