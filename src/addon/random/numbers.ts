// Distributions of numbers. Each checks its parameters when it is made, so that drawing cannot fail.

import { refuseExtra } from "../../libraries/calls.js";
import { ConfigError } from "../../libraries/errors.js";
import { type Addon, addon, nativeSync } from "../addon.js";
import { listFrom, numbersFrom } from "./parameters.js";
import { type Distribution, sampler } from "./random.js";

/** A distribution whose single draw is a number, and whose bulk draw is a `Float64Array`. */
export type NumberDistribution = Distribution<number, Float64Array>;

function drawing(make: () => Addon.NativeDistribution): NumberDistribution {
  const handle = nativeSync(make);
  return {
    [sampler]: {
      one: (stream) => stream.draw(handle),
      into: (stream, out) => stream.fill(handle, out),
      many(stream, count) {
        const out = new Float64Array(count);
        stream.fill(handle, out);
        return out;
      },
    },
  };
}

function numbers(...kindAndParameters: ConstructorParameters<typeof Addon.NativeDistribution>) {
  return drawing(() => new (addon().NativeDistribution)(...kindAndParameters));
}

/**
 * Uniform on [low, high), or on [0, 1) with no arguments.
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(uniform(0, 500));
 * ```
 */
export function uniform(...range: [] | [low: number, high: number]): NumberDistribution {
  const [low, high] = range.length === 0 ? [0, 1] : range;
  return numbers("uniform", numbersFrom("uniform", arguments, { low, high }));
}

function centred(name: string, [size = 0]: number[], halves: number): NumberDistribution {
  if (Number.isFinite(size) && size > 0) return uniform(-size / halves, size / halves);
  throw new ConfigError(`the ${name} is ${size}; it must be a finite number above 0`);
}

/**
 * Uniform on [−halfWidth, halfWidth).
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(uniformHalfWidth(5)); // from -5 to 5
 * ```
 */
export function uniformHalfWidth(halfWidth: number): NumberDistribution {
  return centred("half width", numbersFrom("uniformHalfWidth", arguments, { halfWidth }), 1);
}

/**
 * Uniform on [−width / 2, width / 2).
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(uniformWidth(10)); // from -5 to 5
 * ```
 */
export function uniformWidth(width: number): NumberDistribution {
  return centred("width", numbersFrom("uniformWidth", arguments, { width }), 2);
}

/**
 * `true` with the given probability. In bulk it gives 1 and 0, as a frame's `bool` column holds them.
 *
 * @example
 * ```ts
 * const isDetected = Random.seeded(1).draw(biasedCoin(0.3));
 * ```
 */
export function biasedCoin(probability: number): Distribution<boolean, Uint8Array> {
  const { one, many } = numbers("coin", numbersFrom("biasedCoin", arguments, { probability }))[sampler];
  return {
    [sampler]: {
      one: (stream) => one(stream) === 1,
      many: (stream, count) => new Uint8Array(many(stream, count)),
    },
  };
}

/**
 * Each of 0 to `sides` − 1 equally often.
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(fairDie(6)); // from 0 to 5
 * ```
 */
export function fairDie(sides: number): NumberDistribution {
  return numbers("die", numbersFrom("fairDie", arguments, { sides }));
}

/**
 * A position in `weights`, in proportion to its weight. A draw takes the same time however many there are.
 *
 * @example
 * ```ts
 * const isotope = ["Bi-214", "Tl-208"][Random.seeded(1).draw(biasedChoice([9.1, 1.2]))];
 * ```
 */
export function biasedChoice(weights: Iterable<number>): NumberDistribution {
  refuseExtra(ConfigError, "biasedChoice", arguments, 1);
  return numbers("choice", listFrom("biasedChoice's weights", weights));
}

/**
 * Gaussian, with this mean and standard deviation.
 *
 * @example
 * ```ts
 * Random.seeded(1).sample(normal(41.5, 0.7), 1000);
 * ```
 */
export function normal(mean = 0, sigma = 1): NumberDistribution {
  return numbers("normal", numbersFrom("normal", arguments, { mean, sigma }));
}

/**
 * A count k, with probability meanᵏ e^−mean / k!. The mean is from 0 to 10¹⁵.
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(poisson(4));
 * ```
 */
export function poisson(mean: number): NumberDistribution {
  return numbers("poisson", numbersFrom("poisson", arguments, { mean }));
}

/**
 * The number of successes in independent trials.
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(binomial(1800, 0.95)); // the electrons that survive
 * ```
 */
export function binomial(trials: number, probability: number): NumberDistribution {
  return numbers("binomial", numbersFrom("binomial", arguments, { trials, probability }));
}

/**
 * The density e^(−x / mean) / mean. The parameter is the mean, not the rate.
 *
 * @example
 * ```ts
 * Random.seeded(1).draw(exponential(222)); // a delay, in the units of the mean
 * ```
 */
export function exponential(mean: number): NumberDistribution {
  return numbers("exponential", numbersFrom("exponential", arguments, { mean }));
}

/**
 * A density that is given at points, is a straight line between them, and is 0 outside them. It samples a
 * measured spectrum. A draw takes the same time however many points there are.
 *
 * @param x The points, in rising order. One that is given twice makes a step.
 * @param density The density at each point, 0 or more. It need not be normalised.
 *
 * @example
 * ```ts
 * const spectrum = piecewiseLinear([0, 20, 100], [0, 5, 1]);
 * Random.seeded(1).sample(spectrum, 1000);
 * ```
 */
export function piecewiseLinear(x: Iterable<number>, density: Iterable<number>): NumberDistribution {
  const lists = [listFrom("piecewiseLinear's x", x), listFrom("piecewiseLinear's density", density)] as const;
  refuseExtra(ConfigError, "piecewiseLinear", arguments, 2);
  return drawing(() => addon().NativeDistribution.piecewiseLinear(...lists));
}
