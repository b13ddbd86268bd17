import { power } from "./power.js";
import {
  combine,
  describe,
  FAILED,
  type NumberValue,
  numberValue,
  PLAIN,
  sameDimension,
  textValue,
  type Value,
} from "./values.js";

export type Operator = "+" | "-" | "*" | "/" | "**";

/** The result, or the reason why there is none. */
export function operate(left: Value, operator: Operator, right: Value): Value | string {
  if (left.kind === "failed" || right.kind === "failed") return FAILED;
  if (left.kind === "number" && right.kind === "number") return calculate(left, operator, right);
  if (operator === "+" && left.kind === "text" && right.kind === "text")
    return textValue(left.text + right.text);
  if (operator === "+" && left.kind === "list" && right.kind === "list") {
    return { kind: "list", items: left.items.concat(right.items) };
  }
  return `${operator} cannot combine ${describe(left)} and ${describe(right)}.`;
}

const isPlain = (value: NumberValue) => sameDimension(value.dimension, PLAIN);

function calculate(left: NumberValue, operator: Operator, right: NumberValue): Value | string {
  const [a, b] = [left.number, right.number];
  switch (operator) {
    case "*":
      return numberValue(a * b, combine(left.dimension, right.dimension, 1));
    case "/":
      return b === 0 ? "division by zero." : numberValue(a / b, combine(left.dimension, right.dimension, -1));
    case "**": {
      if (!isPlain(right)) return `an exponent must be a plain number, not ${describe(right)}.`;
      const result = power(a, b);
      if (Number.isFinite(a) && !Number.isFinite(result)) return `${a} ** ${b} has no finite, real value.`;
      return numberValue(result, combine(PLAIN, left.dimension, b));
    }
    default:
      // A plain number stands for any quantity in base units.
      if (!isPlain(left) && !isPlain(right) && !sameDimension(left.dimension, right.dimension)) {
        return `${operator} cannot combine ${describe(left)} and ${describe(right)}. Check their units.`;
      }
      return numberValue(operator === "+" ? a + b : a - b, isPlain(left) ? right.dimension : left.dimension);
  }
}
