// Seeded random draws. The choice of utilities comes from nain4, by Jacek Generowicz and others.
export { ConfigError, DetsimError, LimitError } from "../../libraries/errors.js";
export { type Direction, Directions, direction, type Matrix3 } from "./direction.js";
export {
  biasedChoice,
  biasedCoin,
  binomial,
  exponential,
  fairDie,
  type NumberDistribution,
  normal,
  piecewiseLinear,
  poisson,
  uniform,
  uniformHalfWidth,
  uniformWidth,
} from "./numbers.js";
export { inDisc, inSphere, type Vector2, type Vector3, XyPoints, XyzPoints } from "./points.js";
export { type Distribution, Random } from "./random.js";
