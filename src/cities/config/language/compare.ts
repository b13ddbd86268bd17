// Truth, equality and order, as Python has them.
import { keyText } from "./collections.js";
import type { Scope } from "./scope.js";
import { asNumber, describe, refuse, type Value, ValueFault } from "./values.js";

export function isTrue(value: Value): boolean {
  switch (value.kind) {
    case "truth":
      return value.truth;
    case "number":
      return value.number !== 0;
    case "text":
      return value.text !== "";
    case "list":
      return value.items.length > 0;
    case "dict":
      return value.entries.size > 0;
    case "none":
      return false;
    default:
      return refuse("something true or false", value);
  }
}

export function compare(left: Value, operator: string, right: Value, scope: Scope): boolean {
  if (operator.endsWith("in")) return contains(right, left, scope) === (operator === "in");
  if (operator.startsWith("is")) return isSame(left, right, scope) === (operator === "is");
  if ([left, right].some((side) => side.kind === "list" && side.type === "array"))
    throw new ValueFault("arrays cannot be compared here. Filter with [x for x in array if ...].");
  if (operator === "==" || operator === "!=") return equal(left, right, scope) === (operator === "==");
  const sign = order(left, right, scope);
  return (operator.startsWith("<") ? sign < 0 : sign > 0) || (operator.endsWith("=") && sign === 0);
}

const isNumeric = ({ kind }: Value) => kind === "number" || kind === "truth";
const isSame = (a: Value, b: Value, scope: Scope) =>
  a.kind === "list" || a.kind === "dict" ? a === b : a.kind === b.kind && equal(a, b, scope);

export function equal(a: Value, b: Value, scope: Scope, depth = 0): boolean {
  const inner = scope.descend(depth);
  if (a.kind === "failed" || b.kind === "failed") throw new ValueFault();
  if ((isNumeric(a) && isNumeric(b)) || (a.kind === "text" && b.kind === "text"))
    return order(a, b, scope) === 0;
  if (a.kind === "list" && b.kind === "list") {
    const same = (item: Value, at: number) => equal(item, b.items[at] ?? item, scope, inner);
    return a.type === b.type && a.items.length === b.items.length && a.items.every(same);
  }
  if (a.kind !== "dict" || b.kind !== "dict") return a === b;
  if (a.entries.size !== b.entries.size) return false;
  for (const [key, { value }] of a.entries) {
    const other = b.entries.get(key);
    if (!other || !equal(value, other.value, scope, inner)) return false;
  }
  return true;
}

/** Below 0 if `a` comes first. NaN if either is. */
export function order(a: Value, b: Value, scope: Scope, depth = 0): number {
  const inner = scope.descend(depth);
  if (isNumeric(a) && isNumeric(b)) {
    const [x, y] = [asNumber(a).number, asNumber(b).number];
    return x === y ? 0 : x - y;
  }
  if (a.kind === "text" && b.kind === "text") {
    // Texts are compared many characters at a time.
    scope.spend(Math.min(a.text.length, b.text.length) / 64);
    return a.text === b.text ? 0 : a.text < b.text ? -1 : 1;
  }
  if (a.kind === "list" && b.kind === "list") {
    for (const [at, item] of a.items.entries()) {
      const other = b.items[at];
      const sign = other ? order(item, other, scope, inner) : 1;
      if (sign !== 0) return sign;
    }
    return a.items.length - b.items.length;
  }
  const isReported = a.kind === "failed" || b.kind === "failed";
  throw new ValueFault(isReported ? "" : `${describe(a)} and ${describe(b)} cannot be put in order.`);
}

function contains(holder: Value, item: Value, scope: Scope): boolean {
  if (holder.kind === "dict") return holder.entries.has(keyText(item, scope));
  if (holder.kind === "list") return holder.items.some((other) => equal(item, other, scope));
  if (holder.kind !== "text") return refuse("a list, a dictionary or text", holder);
  scope.spend(holder.text.length);
  return holder.text.includes(item.kind === "text" ? item.text : refuse("text", item));
}
