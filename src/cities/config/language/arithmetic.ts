import { posix } from "node:path";
import { formatPercent } from "./format.js";
import { power } from "./power.js";
import type { Scope } from "./scope.js";
import {
  asNumber,
  asWhole,
  combine,
  describe,
  dictValue,
  FAILED,
  type ListValue,
  listValue,
  type NumberValue,
  numberValue,
  PLAIN,
  sameDimension,
  textValue,
  UNKNOWN,
  type Value,
  ValueFault,
} from "./values.js";

const isNumeric = (value: Value) => value.kind === "number" || value.kind === "truth";
const isArray = (value: Value): value is ListValue & { type: "array" } =>
  value.kind === "list" && value.type === "array";
const sizeOf = (value: Value) =>
  value.kind === "text"
    ? value.text.length
    : value.kind === "list"
      ? value.items.length
      : value.kind === "dict"
        ? value.entries.size
        : 0;

/** One of + - * / // % ** and |. */
export function operate(left: Value, operator: string, right: Value, scope: Scope, depth = 0): Value {
  if (left.kind === "failed" || right.kind === "failed") return FAILED;
  if (isNumeric(left) && isNumeric(right) && operator !== "|") {
    if (operator === "**") scope.step(100);
    return calculate(asNumber(left), operator, asNumber(right));
  }
  if (operator === "%" && left.kind === "text") return textValue(formatPercent(left.text, right, scope));
  if (isArray(left) || isArray(right)) {
    const inner = scope.descend(depth);
    return itemByItem(left, right, scope, (a, b) => operate(a, operator, b, scope, inner));
  }
  scope.spend(sizeOf(left) + sizeOf(right));
  const result =
    operator === "*"
      ? (repeated(left, right, scope) ?? repeated(right, left, scope))
      : joined(left, operator, right);
  if (result) return result;
  throw new ValueFault(`${operator} cannot combine ${describe(left)} and ${describe(right)}.`);
}

/** As NumPy pairs two arrays, or an array and a number. */
export function itemByItem(
  left: Value,
  right: Value,
  scope: Scope,
  apply: (a: Value, b: Value) => Value,
): Value {
  const [first, second = first] = [left, right].flatMap((side) =>
    side.kind === "list" ? [side.items.length] : [],
  );
  if (first === undefined) return apply(left, right);
  if (first !== second) throw new ValueFault(`arrays of ${first} and ${second} items cannot be combined.`);
  scope.make(first);
  const item = (side: Value, at: number) => (side.kind === "list" ? (side.items[at] ?? FAILED) : side);
  scope.loops += 1;
  try {
    return listValue(
      Array.from({ length: first }, (_, at) => apply(item(left, at), item(right, at))),
      "array",
    );
  } finally {
    scope.loops -= 1;
  }
}

function joined(left: Value, operator: string, right: Value): Value | undefined {
  if (left.kind === "text" && right.kind === "text") {
    if (operator === "+") return textValue(left.text + right.text);
    if (operator === "/" && (left.isPath || right.isPath))
      return pathValue(joinPaths([left.text, right.text]));
  }
  if (operator === "+" && left.kind === "list" && right.kind === "list")
    return listValue(left.items.concat(right.items), left.type);
  if (operator === "|" && left.kind === "dict" && right.kind === "dict")
    return dictValue([...left.entries, ...right.entries]);
  return undefined;
}

function repeated(value: Value, times: Value, scope: Scope): Value | undefined {
  // A float is refused, as in Python: [1, 2] * mus must not become 2000 items.
  if (times.kind !== "number" || !times.isInt || (value.kind !== "text" && value.kind !== "list"))
    return undefined;
  const count = sizeOf(value) && Math.max(asWhole(times), 0);
  scope.spend(count * sizeOf(value));
  if (value.kind === "text") return textValue(value.text.repeat(count));
  return listValue(new Array<Value[]>(count).fill(value.items).flat(), value.type);
}

/** As `os.path.join`: an absolute part starts afresh, and nothing is tidied. */
export const joinPaths = (parts: readonly string[]) =>
  parts.reduce(
    (path, part) =>
      part.startsWith("/") ? part : path + (path === "" || path.endsWith("/") ? "" : "/") + part,
    "",
  );

/** As `pathlib.Path`, which drops empty and `.` parts but keeps `..`. */
export function pathValue(path: string): Value {
  const names = path.split("/").filter((name) => name !== "" && name !== ".");
  return { kind: "text", text: (posix.isAbsolute(path) ? "/" : "") + names.join("/") || ".", isPath: true };
}

export const isPlain = (value: NumberValue) => sameDimension(value.dimension, PLAIN);

export function calculate(left: NumberValue, operator: string, right: NumberValue): NumberValue {
  const [a, b] = [left.number, right.number];
  const isInt = left.isInt && right.isInt;
  if (b === 0 && ["/", "//", "%"].includes(operator)) throw new ValueFault("division by zero.");
  switch (operator) {
    case "*":
      return numberValue(a * b, combine(left.dimension, right.dimension, 1), isInt);
    case "/":
      return numberValue(a / b, combine(left.dimension, right.dimension, -1));
    case "//": {
      const dimension = sameDimension(left.dimension, right.dimension) ? PLAIN : UNKNOWN;
      return numberValue(Math.round((a - remainder(a, b)) / b), dimension, isInt);
    }
    case "%":
      return numberValue(remainder(a, b), left.dimension, isInt);
    case "**": {
      if (!isPlain(right))
        throw new ValueFault(`an exponent must be a plain number, not ${describe(right)}.`);
      const result = power(a, b);
      if (Number.isFinite(a) && !Number.isFinite(result))
        throw new ValueFault(`${a} ** ${b} has no finite, real value.`);
      return numberValue(result, combine(PLAIN, left.dimension, b), isInt && b >= 0);
    }
    default:
      // A plain number stands for any quantity in base units.
      if (!isPlain(left) && !isPlain(right) && !sameDimension(left.dimension, right.dimension))
        throw new ValueFault(
          `${operator} cannot combine ${describe(left)} and ${describe(right)}. Check their units.`,
        );
      return numberValue(
        operator === "+" ? a + b : a - b,
        isPlain(left) && left.dimension !== UNKNOWN ? right.dimension : left.dimension,
        isInt,
      );
  }
}

/** Python's has the sign of the divisor. */
function remainder(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;
}
