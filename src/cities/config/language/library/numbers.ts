// The functions of numbers: Python's own, math's and NumPy's.
import { quote } from "../../../../libraries/names.js";
import { calculate, isPlain, itemByItem, operate } from "../arithmetic.js";
import { itemsOf } from "../collections.js";
import { order } from "../compare.js";
import { fixed, MAX_PRECISION, nearestEven } from "../decimals.js";
import {
  asNumber,
  intValue,
  listValue,
  NONE,
  type NumberValue,
  numberValue,
  PLAIN,
  refuse,
  truthValue,
  UNKNOWN,
  type Value,
  ValueFault,
} from "../values.js";
import type { Apply, Call } from "./call.js";

type OfNumber = (x: NumberValue) => NumberValue;

/** Applies `f` to a number, or to each number of a list. */
function mapped(call: Call, f: OfNumber, value = call.value()): Value {
  return itemByItem(value, NONE, call.scope, (item) => {
    const x = asNumber(item);
    const result = f(x);
    if (Number.isFinite(result.number) || !Number.isFinite(x.number)) return result;
    throw new ValueFault(`${call.name}(${x.number}) has no finite, real value.`);
  });
}

const each =
  (f: OfNumber): Apply =>
  (call) =>
    mapped(call, f);
const plain = (f: (x: number) => number) => each((x) => numberValue(f(x.number)));
const paired =
  (f: (x: NumberValue, y: NumberValue) => NumberValue): Apply =>
  (call) =>
    itemByItem(call.value(), call.value(), call.scope, (x, y) => {
      call.scope.step(100);
      return f(asNumber(x), asNumber(y));
    });

function whole(round: (x: number) => number, isInt: boolean): OfNumber {
  return (x) => {
    if (isInt && !Number.isFinite(x.number)) refuse("a finite number", x);
    return numberValue(round(x.number) + 0, isPlain(x) ? PLAIN : UNKNOWN, isInt);
  };
}

const toInt = whole(Math.trunc, true);
const toFloat: OfNumber = (x) => numberValue(x.number, x.dimension);
const absolute = each((x) => ({ ...x, number: Math.abs(x.number) }));
const raised = paired((x, y) => calculate(x, "**", y));

function converted(convert: OfNumber, numeral: RegExp): Apply {
  return (call) => {
    const value = call.value();
    if (value.kind !== "text") return mapped(call, convert, value);
    const text = call.text(value).trim().replaceAll("_", "");
    if (!numeral.test(text))
      throw new ValueFault(`${call.name} cannot read ${quote(value.text)} as a number.`);
    return convert(numberValue(Number(text.replace(/inf.*/i, "Infinity"))));
  };
}

const int = converted(toInt, /^[-+]?\d+$/);
const float = converted(toFloat, /^[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)$/i);

/** NumPy's rounding, which scales first. */
function scaledRound(x: NumberValue, digits: number): NumberValue {
  const scale = Number(`1e${Math.abs(digits)}`);
  const rounded = digits < 0 ? nearestEven(x.number / scale) * scale : nearestEven(x.number * scale) / scale;
  return whole(() => rounded, x.isInt)(x);
}

const round: Apply = (call) => {
  const [x, digits] = [call.number(), call.whole("ndigits", Number.NaN)];
  if (Number.isNaN(digits)) return whole(nearestEven, true)(x);
  if (digits < 0) return scaledRound(x, digits);
  if (digits > MAX_PRECISION || !Number.isFinite(x.number)) return x;
  return whole((number) => Math.sign(number) * Number(fixed(Math.abs(number), digits)), x.isInt)(x);
};

const extreme =
  (sign: number): Apply =>
  (call) => {
    const values = call.rest();
    const items = values.length === 1 && values[0] ? itemsOf(values[0], call.scope) : values;
    if (items.length === 0) throw new ValueFault(`${call.name} needs at least one value.`);
    return items.reduce((best, item) => (sign * order(item, best, call.scope) > 0 ? item : best));
  };

const folded = (items: readonly Value[], operator: string, start: Value, { scope }: Call) =>
  items.reduce((total, item) => operate(total, operator, item, scope), start);
const sum: Apply = (call) => folded(call.items(), "+", call.optional("start") ?? intValue(0), call);
const prod: Apply = (call) => folded(call.items(), "*", intValue(1), call);

function steps(call: Call, count: number, at: (index: number) => NumberValue): Value[] {
  if (Number.isNaN(count)) throw new ValueFault(`${call.name} cannot count these steps.`);
  call.scope.make(count);
  return Array.from({ length: count }, (_, index) => at(index));
}

function range(call: Call): Value[] {
  const [first, second, step = intValue(1)] = [call.value(), call.optional("stop"), call.optional("step")];
  const [start, stop, stride] = [
    asNumber(second ? first : intValue(0)),
    asNumber(second ?? first),
    asNumber(step),
  ];
  const span = calculate(stop, "-", start);
  const count = Math.ceil(calculate(span, "/", stride).number);
  const { dimension, isInt } = calculate(span, "+", stride);
  // NumPy steps by the distance between its first two values.
  const delta = start.number + stride.number - start.number;
  return steps(call, count, (index) => numberValue(start.number + index * delta, dimension, isInt));
}

const linspace: Apply = (call) => {
  const [start, stop, count] = [call.number("start"), call.number("stop"), call.whole("num", 50)];
  const { number: span, dimension } = calculate(stop, "-", start);
  const at = (index: number) =>
    index === 0
      ? start.number
      : index === count - 1
        ? stop.number
        : index * (span / (count - 1)) + start.number;
  return listValue(
    steps(call, count, (index) => numberValue(at(index), dimension)),
    "array",
  );
};

/** As in NumPy, one float makes all items floats. */
export function arrayOf(call: Call, items: Value[], type = call.given("dtype")): Value {
  const name = type && (type.kind === "function" ? type.name : call.text(type));
  const hasFloat = items.some((item) => item.kind === "number" && !item.isInt);
  const array = listValue(items, "array");
  return name || hasFloat ? mapped(call, name?.includes("int") ? toInt : toFloat, array) : array;
}

const array: Apply = (call) => arrayOf(call, call.items());

export const NUMBER_BUILT_INS: Record<string, Apply> = {
  ...{ abs: absolute, int, float, round, sum, pow: raised, min: extreme(-1), max: extreme(1) },
  range: (call) => listValue(range(call)),
  divmod(call) {
    const [x, y] = [call.number(), call.number()];
    return listValue([calculate(x, "//", y), calculate(x, "%", y)], "tuple");
  },
};

const SHARED: Record<string, Apply> = {
  ...Object.fromEntries(
    (["exp", "expm1", "log2", "log10", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh"] as const).map(
      (name) => [name, plain(Math[name])],
    ),
  ),
  sqrt: each((x) => calculate(x, "**", numberValue(0.5))),
  cbrt: each((x) => numberValue(Math.cbrt(x.number), isPlain(x) ? PLAIN : UNKNOWN)),
  hypot: paired((x, y) => numberValue(Math.hypot(x.number, y.number), calculate(x, "+", y).dimension)),
  fabs: each((x) => numberValue(Math.abs(x.number), x.dimension)),
  degrees: plain((x) => x * (180 / Math.PI)),
  radians: plain((x) => x * (Math.PI / 180)),
  isfinite: (call) => truthValue(Number.isFinite(call.number().number)),
  isinf: (call) => truthValue(Math.abs(call.number().number) === Number.POSITIVE_INFINITY),
  prod,
};
const inverses = (prefix: string) => ({
  [`${prefix}sin`]: plain(Math.asin),
  [`${prefix}cos`]: plain(Math.acos),
  [`${prefix}tan`]: plain(Math.atan),
  [`${prefix}tan2`]: paired((y, x) => numberValue(Math.atan2(y.number, x.number))),
});
const roundings = (isInt: boolean) =>
  Object.fromEntries(
    (["floor", "ceil", "trunc"] as const).map((name) => [name, each(whole(Math[name], isInt))]),
  );

export const MATH: Record<string, Apply> = {
  ...SHARED,
  ...inverses("a"),
  ...roundings(true),
  fsum: sum,
  pow: paired((x, y) => toFloat(calculate(x, "**", y))),
  log(call) {
    const [x, base] = [call.value(), call.optional()];
    return mapped(
      call,
      ({ number }) => numberValue(Math.log(number) / (base ? Math.log(asNumber(base).number) : 1)),
      x,
    );
  },
};

const numpyRound: Apply = (call) => {
  const [value, digits] = [call.value(), call.whole("decimals", 0)];
  return mapped(call, (x) => scaledRound(x, digits), value);
};
const mean: Apply = (call) => {
  const items = call.items();
  return operate(folded(items, "+", intValue(0), call), "/", intValue(items.length), call.scope);
};
const lesser = (x: NumberValue, y: NumberValue) => (y.number < x.number ? y : x);
const greater = (x: NumberValue, y: NumberValue) => (y.number > x.number ? y : x);

export const NUMPY: Record<string, Apply> = {
  ...SHARED,
  ...inverses("arc"),
  ...roundings(false),
  ...{
    abs: absolute,
    absolute,
    power: raised,
    round: numpyRound,
    around: numpyRound,
    sum,
    mean,
    average: mean,
  },
  ...{ min: extreme(-1), max: extreme(1), minimum: paired(lesser), maximum: paired(greater) },
  ...{ array, asarray: array, linspace, int16: int, int32: int, int64: int, float64: float },
  float32: each((x) => numberValue(Math.fround(x.number), x.dimension)),
  log: plain(Math.log),
  square: each((x) => calculate(x, "*", x)),
  sign: each((x) => numberValue(Math.sign(x.number), PLAIN, x.isInt)),
  rint: each(whole(nearestEven, false)),
  deg2rad: plain((x) => x * (Math.PI / 180)),
  rad2deg: plain((x) => x * (180 / Math.PI)),
  arange: (call) => arrayOf(call, range(call)),
  clip(call) {
    const [value, low, high] = [call.value(), call.number("a_min"), call.number("a_max")];
    return mapped(call, (x) => lesser(greater(x, low), high), value);
  },
  median(call) {
    const items = call.items().sort((a, b) => order(a, b, call.scope));
    const middle = items.slice((items.length - 1) >> 1, (items.length >> 1) + 1);
    return operate(folded(middle, "+", intValue(0), call), "/", intValue(middle.length), call.scope);
  },
};
