import { ConfigError, LimitError } from "../../libraries/errors.js";
import { type Addon, addon, nativeSync } from "../addon.js";

/** The key of a distribution's methods. It is not exported from the package, so only `Random` calls them. */
export const sampler = Symbol("sampler");

export interface Sampler<One, Many> {
  one(stream: Addon.NativeStream): One;
  many(stream: Addon.NativeStream, count: number): Many;
  into?(stream: Addon.NativeStream, out: Float64Array): void;
}

/** An immutable recipe for draws. A single draw gives a `One`, and a bulk draw a `Many`. */
export interface Distribution<One, Many> {
  readonly [sampler]: Sampler<One, Many>;
}

function samplerOf<One, Many>(distribution: Distribution<One, Many>): Sampler<One, Many> {
  const found = distribution?.[sampler];
  if (found) return found;
  throw new ConfigError("this is not a distribution; give one that detsim/random made, such as uniform()");
}

let mostDraws: number | undefined;

/** The addon checks this too, but only after the array has been allocated. */
function checkCount(count: number): void {
  if (!Number.isInteger(count) || count < 0) {
    throw new ConfigError(`the count is ${count}; it must be a whole number, 0 or more`);
  }
  mostDraws ??= addon()
    .listLimits()
    .find(({ what }) => what.startsWith("random draws"))?.most;
  if (mostDraws !== undefined && count > mostDraws) {
    throw new LimitError(
      `${count} random draws in one call is beyond the limit of ${mostDraws}; draw them in parts`,
    );
  }
}

/** A seeded stream of draws. The same seed and calls give the same values. */
export class Random {
  readonly #stream: Addon.NativeStream;

  private constructor(stream: Addon.NativeStream) {
    this.#stream = stream;
  }

  /** The seed is a whole number from 0 to 2⁵³ − 1. */
  static seeded(seed: number): Random {
    return new Random(nativeSync(() => new (addon().NativeStream)(seed)));
  }

  /** An independent stream. It depends on the label, a whole number, and not on what has been drawn. */
  child(label: number): Random {
    return new Random(nativeSync(() => this.#stream.child(label)));
  }

  draw<One>(distribution: Distribution<One, unknown>): One {
    return samplerOf(distribution).one(this.#stream);
  }

  /** What `count` single draws would give, as a typed array or a frame. */
  sample<Many>(distribution: Distribution<unknown, Many>, count: number): Many {
    checkCount(count);
    return nativeSync(() => samplerOf(distribution).many(this.#stream, count));
  }

  /** As `sample`, into an array that already exists. */
  fill<Out extends Float64Array>(distribution: Distribution<number, Float64Array>, out: Out): Out {
    const { into } = samplerOf(distribution);
    if (!into) throw new ConfigError("fill needs a distribution of numbers; use sample for the others");
    if (out?.[Symbol.toStringTag] !== "Float64Array") throw new ConfigError("fill needs a Float64Array");
    nativeSync(() => into(this.#stream, out));
    return out;
  }
}
