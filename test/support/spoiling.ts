// Calls an entry of the addon with spoilt arguments, and expects a result or a typed error.
import { join } from "node:path";
import { DetsimError } from "detsim";
import fc from "fast-check";
import { expect, test } from "vitest";
import { native } from "../../src/addon/addon.js";

const AWKWARD = [
  Number.NaN,
  Infinity,
  -Infinity,
  0,
  -0,
  -1,
  0.5,
  1,
  2,
  1e-9,
  5e-324,
  1e-300,
  1e9,
  2 ** 31,
  2 ** 53,
  1e300,
  -1e300,
  Number.MAX_VALUE,
];
const awkwardNumber = fc.constantFrom(...AWKWARD);
const wrongType = fc.constantFrom(undefined, null, "text", {}, [], 7n, true, new Uint8Array(3));

/** Versions of a good value with one thing in it spoilt. */
function spoilt(good, scratch: string): fc.Arbitrary<unknown> {
  if (typeof good === "number") return awkwardNumber;
  if (typeof good === "string")
    return fc.constantFrom("", "a\0b", scratch, join(scratch, "absent/file"), "/MC", "/", "x".repeat(5000));
  if (typeof good === "boolean") return fc.constant(!good);
  if (ArrayBuffer.isView(good) || Array.isArray(good)) {
    const Kind = good.constructor;
    const resized = fc.constantFrom(good.slice(0, 0), good.slice(1), Kind.from([...good, ...good]));
    if (good.length === 0 || Kind === BigInt64Array) return resized;
    const one = fc
      .nat(good.length - 1)
      .chain((index) => spoilt(good[index], scratch).map((value) => good.with(index, value)));
    return fc.oneof(resized, one, one);
  }
  if (good?.constructor !== Object || Object.keys(good).length === 0) return wrongType;
  const fields = Object.keys(good).map((key) =>
    spoilt(good[key], scratch).map((value) => ({ ...good, [key]: value })),
  );
  return fc.oneof(...fields);
}

/** The entries that `survives` has been given. */
export const covered = new Set<string>();

/** Spoilt paths lead into `scratch`. `good` must succeed. Each run spoils one or two arguments, or their types. */
export const survivesIn =
  (scratch: string) =>
  (names: string, good: unknown[], call: (...given) => unknown, numRuns = 300) => {
    for (const name of names.split(" ")) covered.add(name);
    const spoilOne = (given: unknown[]) =>
      fc
        .nat(good.length - 1)
        .chain((index) =>
          fc
            .oneof({ weight: 9, arbitrary: spoilt(good[index], scratch) }, wrongType)
            .map((value) => given.with(index, value)),
        );
    test(names, async () => {
      await call(...good);
      const outcomes = new Set<string>();
      const answers = async (given: unknown[]) => {
        const error = await native(async () => call(...given)).then(
          () => undefined,
          (caught) => caught,
        );
        outcomes.add(error ? "error" : "result");
        if (error) expect(error).toBeInstanceOf(DetsimError);
        if (error) expect(error.message).not.toMatch(/a bug in detsim/);
      };
      await fc.assert(fc.asyncProperty(fc.oneof(spoilOne(good), spoilOne(good).chain(spoilOne)), answers), {
        seed: 1,
        numRuns,
        endOnFailure: true,
      });
      expect(outcomes).toContain("error");
    });
  };
