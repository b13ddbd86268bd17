import fc from "fast-check";
import { expect, test } from "vitest";
import {
  COMPRESSIONS,
  defineConfig,
  formatConfig,
  InvalidConfigError,
  MAX_SEED,
} from "../../../src/cities/config/index.js";
import { power } from "../../../src/cities/config/language/power.js";
import { CONF, configFiles, INPUT, physics } from "./support.js";

const { load, problems } = configFiles();
const settings = { seed: 20, numRuns: 300 };
const positive = fc.double({ min: Number.MIN_VALUE, max: Number.MAX_VALUE, noNaN: true });
const path = fc.string({ unit: "binary", minLength: 1 }).filter((text) => !text.includes("\0"));

test("any configuration survives printing, JSON and a second resolving", async () => {
  const inputs = fc.record({
    files_in: fc.array(path, { maxLength: 3 }),
    file_out: fc.option(path, { nil: undefined }),
    event_range: fc.oneof(
      fc.constant("all" as const),
      fc.nat(),
      fc.tuple(fc.nat(), fc.constant("last" as const)),
    ),
    run_number: fc.integer(),
    seed: fc.integer({ min: 0, max: MAX_SEED }),
    compression: fc.constantFrom(...COMPRESSIONS),
    rate: fc.double({ noNaN: true, noDefaultInfinity: true }),
    el_gap: positive,
    physics_params: fc
      .record({
        wi: positive,
        drift_velocity: positive,
        transverse_diffusion: positive,
        lifetime: fc.oneof(positive, fc.constant(Infinity)),
      })
      .map((some) => ({ ...INPUT.physics_params, ...some })),
    buffer_params: fc
      .double({ min: 2e5, max: 1e9, noNaN: true })
      .map((length) => ({ ...INPUT.buffer_params, length })),
  });
  const property = fc.asyncProperty(inputs, async (input) => {
    const config = defineConfig({ ...INPUT, ...input });
    expect((await load(formatConfig(config))).config).toStrictEqual(config);
    expect((await load(JSON.stringify(config))).config).toStrictEqual(config);
    const onWarning = ({ code }: { code: string }) =>
      expect(["forgotten-unit", "partial-bin"]).toContain(code);
    expect(defineConfig({ ...config }, { onWarning })).toStrictEqual(config);
  });
  await fc.assert(property, settings);
});

test("sums of products follow the usual precedence", async () => {
  const factor = fc.tuple(fc.constantFrom("*", "/"), fc.double({ min: 0.01, max: 100, noNaN: true }));
  const terms = fc.array(fc.tuple(fc.constantFrom("+", "-"), fc.array(factor, { maxLength: 3 })), {
    maxLength: 5,
  });
  const property = fc.asyncProperty(terms, async (sum) => {
    let [text, value] = ["1e8", 1e8];
    for (const [sign, factors] of sum) {
      const product = factors.reduce(
        (left, [operator, right]) => (operator === "*" ? left * right : left / right),
        3,
      );
      value += sign === "+" ? product : -product;
      text += ` ${sign} 3 ${factors.flat().join(" ")}`;
    }
    expect((await load(physics(`el_gain = ${text}`))).config.physics_params.el_gain).toBe(value);
  });
  await fc.assert(property, settings);
});

test("powers are correctly rounded", () => {
  for (let exponent = -200; exponent <= 200; exponent++)
    expect(power(10, exponent)).toBe(Number(`1e${exponent}`));
  const property = fc.property(fc.double({ min: 1e-100, max: 1e100, noNaN: true }), (base) => {
    expect([power(base, 2), power(-base, -1), power(base, 0)]).toEqual([base * base, -1 / base, 1]);
  });
  fc.assert(property, settings);
});

test("damaged text gives a configuration or problems that name the file", async () => {
  const fragments = [
    ..."()[]{}\"'\\#=,;:.*/-+\n 0µ",
    "**",
    '"""',
    "dict(",
    "inf",
    "None",
    "1e999",
    "mm",
    "__proto__",
    "float(",
  ];
  const edit = fc.tuple(
    fc.nat(1000),
    fc.nat(12),
    fc.oneof(fc.constantFrom(...fragments), fc.string({ unit: "binary", maxLength: 3 })),
  );
  const originals = fc.constantFrom(CONF, JSON.stringify(INPUT, null, 1));
  const property = fc.asyncProperty(
    originals,
    fc.array(edit, { minLength: 1, maxLength: 4 }),
    async (original, edits) => {
      const text = edits.reduce(
        (all, [at, cut, put]) =>
          all.slice(0, at % original.length) + put + all.slice((at % original.length) + cut),
        original,
      );
      for (const problem of await problems(text)) expect(problem).toContain("a.conf");
    },
  );
  await fc.assert(property, { ...settings, numRuns: 600 });
});

test("any value of any key gives a configuration that JSON can hold, or a typed error", () => {
  const names = Object.keys(defineConfig({ ...INPUT, seed: 1, file_out: "a", el_gap: 1 }));
  const anything = fc.anything({
    withBigInt: true,
    withMap: true,
    withTypedArray: true,
    withSparseArray: true,
    withNullPrototype: true,
  });
  const property = fc.property(fc.constantFrom(...names), anything, (name, value) => {
    let config: unknown;
    try {
      config = defineConfig({ ...INPUT, [name]: value });
    } catch (error) {
      expect(error).toBeInstanceOf(InvalidConfigError);
      return;
    }
    expect(JSON.parse(JSON.stringify(config))).toStrictEqual(config);
  });
  fc.assert(property, { ...settings, numRuns: 1500 });
});
