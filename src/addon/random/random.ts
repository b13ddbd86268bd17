import { createHash } from "node:crypto";
import { requireWhole, wrongArgument } from "../../libraries/arguments.js";
import { refuseExtra, refuseExtraInMethods } from "../../libraries/calls.js";
import { ConfigError, LimitError } from "../../libraries/errors.js";
import { describe } from "../../libraries/pipeline/describe.js";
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
  throw new ConfigError(
    `${describe(distribution)} is not a distribution; give one that detsim/random made, such as uniform()`,
  );
}

let mostDraws: number | undefined;

/** The addon checks this too, but only after the array has been allocated. */
function checkCount(count: number): void {
  if (!Number.isInteger(count) || count < 0)
    throw wrongArgument("the count", count, "a whole number, 0 or more");
  mostDraws ??= addon()
    .listLimits()
    .find(({ what }) => what.startsWith("random draws"))?.most;
  if (mostDraws !== undefined && count > mostDraws) {
    throw new LimitError(
      `${count} random draws in one call is beyond the limit of ${mostDraws}; draw them in parts`,
    );
  }
}

/** Ids come from HDF5 files as bigints. */
const wholeNumber = (name: string, value: unknown) =>
  requireWhole(name, typeof value === "bigint" ? Number(value) : value);

/** Two labels of 48 bits, so that no two names, and no name and a number, are likely ever to meet. */
function labelsOf(name: string): number[] {
  const hash = createHash("sha256").update(name, "utf16le").digest();
  return [hash.readUIntBE(0, 6), hash.readUIntBE(6, 6)];
}

/**
 * A seeded stream of draws. The same seed and calls give the same values, in every release.
 *
 * @example
 * ```ts
 * const random = Random.seeded(1);
 * random.draw(uniform(0, 500));
 * random.sample(poisson(4), 1000);
 * ```
 */
export class Random {
  readonly #stream: Addon.NativeStream;

  private constructor(stream: Addon.NativeStream) {
    if (!(stream instanceof addon().NativeStream)) {
      throw new ConfigError("a stream is made by Random.seeded(seed), not by new Random");
    }
    this.#stream = stream;
  }

  /** Starts a stream. The seed is a whole number from 0 to 2⁵³ − 1. */
  static seeded(seed: number | bigint): Random {
    refuseExtra(ConfigError, "Random.seeded", arguments, 1);
    return new Random(nativeSync(() => new (addon().NativeStream)(wholeNumber("the seed", seed))));
  }

  /**
   * An independent stream. It depends on the label, a whole number or a name, and not on what has been drawn.
   *
   * @example
   * ```ts
   * Random.seeded(1).child("noise").child(42).draw(normal()); // the noise of event 42
   * ```
   */
  child(label: number | bigint | string): Random {
    const labels = typeof label === "string" ? labelsOf(label) : [wholeNumber("the label", label)];
    return new Random(nativeSync(() => labels.reduce((stream, one) => stream.child(one), this.#stream)));
  }

  /**
   * One value.
   *
   * @example
   * ```ts
   * Random.seeded(1).draw(normal(0, 2));
   * ```
   */
  draw<One>(distribution: Distribution<One, unknown>): One {
    return samplerOf(distribution).one(this.#stream);
  }

  /**
   * What `count` single draws would give, as a typed array or a frame.
   *
   * @example
   * ```ts
   * Random.seeded(1).sample(normal(0, 2), 1000); // a Float64Array
   * ```
   */
  sample<Many>(distribution: Distribution<unknown, Many>, count: number): Many {
    const { many } = samplerOf(distribution);
    checkCount(count);
    return nativeSync(() => many(this.#stream, count));
  }

  /**
   * As `sample`, into an array that already exists. It returns that array.
   *
   * @example
   * ```ts
   * Random.seeded(1).fill(uniform(), new Float64Array(1000));
   * ```
   */
  fill<Out extends Float64Array>(distribution: Distribution<number, Float64Array>, out: Out): Out {
    const { into } = samplerOf(distribution);
    if (!into) throw new ConfigError("fill needs a distribution of numbers; use sample for the others");
    if (out?.[Symbol.toStringTag] !== "Float64Array") throw new ConfigError("fill needs a Float64Array");
    nativeSync(() => into(this.#stream, out));
    return out;
  }
}

refuseExtraInMethods(ConfigError, Random.prototype);
