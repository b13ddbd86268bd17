import { defineFrame } from "detsim/frame";
import fc from "fast-check";

export const SEEDED = { seed: 83, numRuns: 150 };

export const Everything = defineFrame("Everything", {
  f64: "f64",
  f32: "f32",
  i8: "i8",
  u8: "u8",
  i16: "i16",
  u16: "u16",
  i32: "i32",
  u32: "u32",
  i64: "i64",
  u64: "u64",
  bool: "bool",
  text: "text",
});

const integer = (min, max) => fc.integer({ min, max });

/** Rich in the characters that CSV and spreadsheets treat specially. */
export const awkwardText = fc.string({ unit: fc.constantFrom(..."'\"=+-@#,;|\t\r\n a1.é＝😀") });

export const everythingRows = fc.array(
  fc.record(
    {
      f64: fc.oneof(fc.double(), fc.constantFrom(Number.NaN, -0, 1.234, 1e21, -Infinity)),
      f32: fc.float(),
      i8: integer(-128, 127),
      u8: integer(0, 255),
      i16: integer(-32768, 32767),
      u16: integer(0, 65535),
      i32: fc.integer(),
      u32: integer(0, 2 ** 32 - 1),
      i64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      u64: fc.bigInt(0n, 2n ** 64n - 1n),
      bool: fc.boolean(),
      text: awkwardText,
    },
    { noNullPrototype: true },
  ),
  { maxLength: 20 },
);

export const Small = defineFrame("Small", { id: "i32", tag: "text", x: "f64" });

/** Few distinct values, so that ties and groups are common. */
export const smallRows = fc.array(
  fc.record(
    {
      id: integer(0, 3),
      tag: fc.constantFrom("a", "b", "B"),
      x: fc.constantFrom(-1, 0, 0.5, 2, 3, Number.NaN),
    },
    { noNullPrototype: true },
  ),
  { maxLength: 40, size: "max" },
);
