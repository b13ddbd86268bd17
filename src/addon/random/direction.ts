import { wrongArgument } from "../../libraries/arguments.js";
import { refuseExtra, refuseExtraInMethods } from "../../libraries/calls.js";
import { ConfigError } from "../../libraries/errors.js";
import { defineFrame, type FrameOf } from "../../libraries/frame/define.js";
import type { Angle } from "../../libraries/units/index.js";
import { type Addon, addon, nativeSync } from "../addon.js";
import { type Vector3, vectorSampler } from "./points.js";
import { type Distribution, type Sampler, sampler } from "./random.js";

/** Unit vectors. */
export const Directions = defineFrame("Directions", { x: "f64", y: "f64", z: "f64" });
export type Directions = FrameOf<typeof Directions>;

type Row = readonly [number, number, number];
/** Row by row. It acts on column vectors. */
export type Matrix3 = readonly [Row, Row, Row];

type Bounds = Readonly<Addon.NativeDirectionBounds>;

const ISOTROPIC: Bounds = {
  minCosTheta: -1,
  maxCosTheta: 1,
  minPhi: 0,
  maxPhi: 2 * Math.PI,
  bidirectional: false,
  exclude: false,
  rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
};

function within(name: string, value: number, low: number, high: number, range: string): number {
  if (typeof value === "number" && value >= low && value <= high) return value;
  throw wrongArgument(name, value, range);
}

const cosOfTheta = (name: string, theta: Angle) =>
  Math.cos(within(name, theta, 0, Math.PI, "from 0 to π, in radians"));
const cosine = (name: string, value: number) => within(name, value, -1, 1, "from -1 to 1");
const azimuth = (name: string, phi: Angle) => within(name, phi, 0, 2 * Math.PI, "from 0 to 2π, in radians");

function cosAndSin(angle: Angle): [cos: number, sin: number] {
  within("the angle of rotation", angle, -Number.MAX_VALUE, Number.MAX_VALUE, "finite, in radians");
  return [Math.cos(angle), Math.sin(angle)];
}

const handleOf = (bounds: Bounds) => nativeSync(() => addon().NativePoints.direction(bounds));

/**
 * Unit vectors, uniform over a part of the sphere. θ is measured from +z, and φ from +x towards +y.
 * Each method returns a new value. Whatever the order of the calls, the bounds apply first, then
 * `bidirectional`, then `exclude`, and the rotations last.
 */
export class Direction implements Distribution<Vector3, Directions> {
  readonly #bounds: Bounds;
  #sampler: Sampler<Vector3, Directions> | undefined;

  constructor(bounds: Bounds) {
    this.#bounds = bounds;
  }

  /** Made at the first draw, because a selection may be empty while it is only half built. */
  get [sampler](): Sampler<Vector3, Directions> {
    this.#sampler ??= vectorSampler(handleOf(this.#bounds), (columns) => Directions.from(columns));
    return this.#sampler;
  }

  /** The least θ, from 0 to π radians. It sets the same bound as `maxCosTheta`. */
  minTheta(theta: Angle): Direction {
    return this.#bounded("minTheta", "maxCosTheta", cosOfTheta("minTheta", theta));
  }
  /** The greatest θ, from 0 to π radians. It sets the same bound as `minCosTheta`. */
  maxTheta(theta: Angle): Direction {
    return this.#bounded("maxTheta", "minCosTheta", cosOfTheta("maxTheta", theta));
  }
  /** The least cos θ, from −1 to 1. */
  minCosTheta(value: number): Direction {
    return this.#bounded("minCosTheta", "minCosTheta", cosine("minCosTheta", value));
  }
  /** The greatest cos θ, from −1 to 1. */
  maxCosTheta(value: number): Direction {
    return this.#bounded("maxCosTheta", "maxCosTheta", cosine("maxCosTheta", value));
  }
  /** The least φ, from 0 to 2π radians. */
  minPhi(phi: Angle): Direction {
    return this.#bounded("minPhi", "minPhi", azimuth("minPhi", phi));
  }
  /** The greatest φ, from 0 to 2π radians. */
  maxPhi(phi: Angle): Direction {
    return this.#bounded("maxPhi", "maxPhi", azimuth("maxPhi", phi));
  }

  /** Adds the reflection in the origin. */
  bidirectional(): Direction {
    return this.#with({ bidirectional: true });
  }
  /** Takes every direction but those selected. */
  exclude(): Direction {
    return this.#with({ exclude: true });
  }

  /** Turns +y towards +z, by an angle in radians. */
  rotateX(angle: Angle): Direction {
    const [cos, sin] = cosAndSin(angle);
    return this.#turned([1, 0, 0], [0, cos, -sin], [0, sin, cos]);
  }
  /** Turns +z towards +x, by an angle in radians. */
  rotateY(angle: Angle): Direction {
    const [cos, sin] = cosAndSin(angle);
    return this.#turned([cos, 0, sin], [0, 1, 0], [-sin, 0, cos]);
  }
  /** Turns +x towards +y, by an angle in radians. */
  rotateZ(angle: Angle): Direction {
    const [cos, sin] = cosAndSin(angle);
    return this.#turned([cos, -sin, 0], [sin, cos, 0], [0, 0, 1]);
  }
  /** Rotations are about the fixed axes, and each acts after those given before it. */
  rotate(matrix: Matrix3): Direction {
    const isTriple = (value: unknown) => Array.isArray(value) && value.length === 3;
    if (
      !isTriple(matrix) ||
      !matrix.every(isTriple) ||
      matrix.flat().some((one) => typeof one !== "number")
    ) {
      throw new ConfigError("a rotation is a matrix of 3 rows of 3 numbers");
    }
    handleOf({ ...ISOTROPIC, rotation: matrix.flat() });
    return this.#turned(...matrix);
  }

  #turned(...rows: Matrix3): Direction {
    const before = (row: number, column: number) => this.#bounds.rotation[3 * row + column] ?? 0;
    const times = ([a, b, c]: Row) =>
      [0, 1, 2].map((column) => a * before(0, column) + b * before(1, column) + c * before(2, column));
    return this.#with({ rotation: rows.flatMap(times) });
  }

  #bounded(method: string, bound: `${"min" | "max"}${"CosTheta" | "Phi"}`, value: number): Direction {
    const moved = this.#with({ [bound]: value });
    const { minCosTheta, maxCosTheta, minPhi, maxPhi } = moved.#bounds;
    const isCrossed = bound.endsWith("Phi") ? minPhi > maxPhi : minCosTheta > maxCosTheta;
    // A bound that is given again may be the first of two that move together.
    if (isCrossed && this.#bounds[bound] === ISOTROPIC[bound]) {
      const angle = bound.endsWith("Phi") ? "φ" : "θ";
      const problem = `no direction is left, as the least ${angle} is above the greatest`;
      throw new ConfigError(`${method}: ${problem}; to move both bounds, move the other one first`);
    }
    return moved;
  }

  #with(changes: Partial<Bounds>): Direction {
    return new Direction({ ...this.#bounds, ...changes });
  }
}

refuseExtraInMethods(ConfigError, Direction.prototype);

/**
 * Isotropic directions, which the methods of the result narrow and turn.
 *
 * @example
 * ```ts
 * const coneAlongX = direction().maxTheta(deg(10)).rotateY(deg(90));
 * const { x, y, z } = Random.seeded(1).draw(coneAlongX);
 * ```
 */
export function direction(): Direction {
  refuseExtra(ConfigError, "direction", arguments, 0);
  return new Direction(ISOTROPIC);
}
