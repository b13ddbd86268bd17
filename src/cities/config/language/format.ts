// Values as text: str, repr, format specifications, % and str.format.
import { quote } from "../../../libraries/names.js";
import { getItem, pairsOf } from "./collections.js";
import { fixed, general, MAX_PRECISION, scientific, shortest } from "./decimals.js";
import { splitFields } from "./fields.js";
import type { Scope } from "./scope.js";
import {
  asNumber,
  type DictValue,
  intValue,
  listValue,
  type NumberValue,
  numberValue,
  refuse,
  textValue,
  type Value,
  ValueFault,
} from "./values.js";

/** Python's `str`. */
export function toText(value: Value, scope: Scope): string {
  if (value.kind !== "text") return represent(value, scope);
  scope.spend(value.text.length);
  return value.text;
}

/** Python's `repr`. */
export function represent(value: Value, scope: Scope, depth = 0): string {
  const inner = scope.descend(depth);
  const show = (item: Value) => represent(item, scope, inner);
  scope.make(1);
  switch (value.kind) {
    case "number":
      return formatValue(value, "", scope);
    case "truth":
      return value.truth ? "True" : "False";
    case "none":
      return "None";
    case "text": {
      const mark = value.text.includes("'") && !value.text.includes('"') ? '"' : "'";
      return (
        mark +
        JSON.stringify(toText(value, scope))
          .slice(1, -1)
          .replaceAll('\\"', '"')
          .replaceAll(mark, `\\${mark}`) +
        mark
      );
    }
    case "dict":
      return `{${pairsOf(value, scope)
        .map((pair) => pair.map(show).join(": "))
        .join(", ")}}`;
    case "list": {
      const items = value.items.map(show).join(value.type === "array" ? " " : ", ");
      return value.type === "tuple" ? `(${items}${value.items.length === 1 ? "," : ""})` : `[${items}]`;
    }
    default:
      return refuse("something that can be written as text", value);
  }
}

const SPEC =
  /^(?:(?<fill>.)?(?<align>[<>^=]))?(?<sign>[-+ ])?(?<zero>0)?(?<width>\d+)?(?<grouping>[,_])?(?:\.(?<precision>\d+))?(?<type>[sdbxXoeEfFgG%])?$/su;
const BASES: Readonly<Record<string, number>> = { d: 10, b: 2, o: 8, x: 16 };

/** Python's `format`, after the conversion `r`, `s` or `a` if there is one. */
export function formatValue(given: Value, spec: string, scope: Scope, conversion = ""): string {
  const value = conversion ? textValue((conversion === "s" ? toText : represent)(given, scope)) : given;
  if (spec === "" && value.kind !== "number") return toText(value, scope);
  const parts = SPEC.exec(spec)?.groups;
  if (!parts) throw new ValueFault(`the format ${quote(spec)} is not supported.`);
  const { fill, align, sign = "", zero, grouping, type = "" } = parts;
  const [width, precision] = [
    Number(parts.width ?? 0),
    parts.precision ? Number(parts.precision) : undefined,
  ];
  scope.spend(width);
  const pad = (text: string, side: string, prefix = "") => {
    const gap = Math.max(width - prefix.length - Array.from(text).length, 0);
    const before = side === "<" ? 0 : side === "^" ? gap >> 1 : gap;
    const filling = (count: number) => (fill ?? zero ?? " ").repeat(count);
    return side === "="
      ? prefix + filling(gap) + text
      : filling(before) + prefix + text + filling(gap - before);
  };
  if (type === "s" || (type === "" && value.kind === "text"))
    return pad(
      (value.kind === "text" ? toText(value, scope) : refuse("text", value)).slice(0, precision),
      align ?? "<",
    );

  const number = asNumber(value);
  const digits = digitsOf(number, type.toLowerCase(), precision);
  const grouped = grouping
    ? digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, grouping))
    : digits;
  const text = /[A-Z]/.test(type) ? grouped.toUpperCase() : grouped;
  scope.spend(text.length);
  return pad(text, align ?? (zero ? "=" : ">"), number.number < 0 ? "-" : sign.replace("-", ""));
}

function digitsOf({ number, isInt }: NumberValue, type: string, precision: number | undefined): string {
  const size = Math.abs(type === "%" ? number * 100 : number);
  if (!Number.isFinite(size)) return Number.isNaN(size) ? "nan" : "inf";
  if ((precision ?? 0) > MAX_PRECISION)
    throw new ValueFault(`at most ${MAX_PRECISION} digits can be asked for.`);
  const base = BASES[type || (isInt ? "d" : "")];
  if (base)
    return Number.isInteger(size)
      ? BigInt(size).toString(base)
      : refuse("a whole number", numberValue(number));
  if (type === "") return precision === undefined ? shortest(size) : general(size, precision, true);
  const print = type === "e" ? scientific : type === "g" ? general : fixed;
  return print(size, precision ?? 6) + (type === "%" ? "%" : "");
}

/** `template % given` */
export function formatPercent(template: string, given: Value, scope: Scope): string {
  scope.spend(template.length);
  const values = given.kind === "list" && given.type === "tuple" ? given.items : [given];
  let taken = 0;
  const conversion = /%(?:\((\w*)\))?([-+ 0]*)([1-9]\d*)?(\.\d+)?l?([sdirxXoeEfFgG%]?)/g;
  const text = template.replace(
    conversion,
    (written, name: string | undefined, flags: string, width = "", precision = "", type = "") => {
      if (type === "%") return "%";
      if (!type)
        throw new ValueFault(
          `${quote(template)} has a ${written} that is no conversion. Write %% for a per cent sign.`,
        );
      const value = name === undefined ? values[taken++] : getItem(given, textValue(name), scope);
      if (!value)
        throw new ValueFault(
          `${quote(template)} needs more than the ${values.length} values that it is given.`,
        );
      const left = flags.includes("-") ? "<" : "";
      if ("sr".includes(type)) return formatValue(value, (left || ">") + width + precision, scope, type);
      const start =
        left +
        (flags.includes("+") ? "+" : flags.includes(" ") ? " " : "") +
        (flags.includes("0") && !left ? "0" : "");
      if (!"di".includes(type)) return formatValue(value, start + width + precision + type, scope);
      const whole = intValue(Math.trunc(asNumber(value).number));
      return formatValue(whole, `${precision && !width ? `0${precision.slice(1)}` : start + width}d`, scope);
    },
  );
  if (taken < values.length && given.kind !== "dict")
    throw new ValueFault(`${quote(template)} has places for ${taken} values, but is given ${values.length}.`);
  return text;
}

/** `template.format(*values, **named)` */
export function formatFields(
  template: string,
  values: readonly Value[],
  named: DictValue,
  scope: Scope,
): string {
  let next = 0;
  const indexOf = (text: string) => (/^\d+$/.test(text) ? intValue(Number(text)) : textValue(text));
  function fill(text: string, depth: number): string {
    const inner = scope.descend(depth);
    scope.spend(text.length);
    const parts = splitFields(text).map((part) => {
      if (typeof part === "string") return part;
      const [name = "", ...indices] = part.source.replaceAll("]", "").split("[");
      const first = indexOf(name || String(next++));
      const start = getItem(first.kind === "text" ? named : positional, first, scope);
      const value = indices.reduce((holder, index) => getItem(holder, indexOf(index), scope), start);
      return formatValue(value, fill(part.spec, inner), scope, part.conversion);
    });
    return parts.join("");
  }
  const positional = listValue([...values]);
  return fill(template, 0);
}
