// Distributions of numbers. Each checks its parameters when it is made, so that drawing cannot fail.

import { ConfigError } from "../../libraries/errors.js";
import { type Addon, addon, nativeSync } from "../addon.js";
import { type Distribution, sampler } from "./random.js";

export type NumberDistribution = Distribution<number, Float64Array>;

function numbers(...kindAndParameters: ConstructorParameters<typeof Addon.NativeDistribution>) {
  const handle = nativeSync(() => new (addon().NativeDistribution)(...kindAndParameters));
  const distribution: NumberDistribution = {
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
  return distribution;
}

/** Uniform on [low, high), or on [0, 1) with no arguments. */
export function uniform(...range: [] | [low: number, high: number]): NumberDistribution {
  return numbers("uniform", range.length === 0 ? [0, 1] : range);
}

function centred(name: string, size: number, halves: number): NumberDistribution {
  if (Number.isFinite(size) && size > 0) return uniform(-size / halves, size / halves);
  throw new ConfigError(`the ${name} is ${size}; it must be a finite number above 0`);
}

/** Uniform on [−halfWidth, halfWidth). */
export const uniformHalfWidth = (halfWidth: number): NumberDistribution =>
  centred("half width", halfWidth, 1);

/** Uniform on [−width / 2, width / 2). */
export const uniformWidth = (width: number): NumberDistribution => centred("width", width, 2);

/** `true` with the given probability. In bulk it gives 1 and 0, as a frame's `bool` column holds them. */
export function biasedCoin(probability: number): Distribution<boolean, Uint8Array> {
  const { one, many } = numbers("coin", [probability])[sampler];
  return {
    [sampler]: {
      one: (stream) => one(stream) === 1,
      many: (stream, count) => new Uint8Array(many(stream, count)),
    },
  };
}

/** Each of 0 to `sides` − 1 equally often. */
export const fairDie = (sides: number): NumberDistribution => numbers("die", [sides]);

/** A position in `weights`, in proportion to its weight. A draw takes the same time however many there are. */
export function biasedChoice(weights: Iterable<number>): NumberDistribution {
  return nativeSync(() => numbers("choice", [...weights]));
}

export const normal = (mean = 0, sigma = 1): NumberDistribution => numbers("normal", [mean, sigma]);

export const poisson = (mean: number): NumberDistribution => numbers("poisson", [mean]);

export const binomial = (trials: number, probability: number): NumberDistribution =>
  numbers("binomial", [trials, probability]);

/** The parameter is the mean, not the rate. */
export const exponential = (mean: number): NumberDistribution => numbers("exponential", [mean]);
