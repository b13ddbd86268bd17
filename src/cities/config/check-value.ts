// Checks one key's value on its own.

import { nearest, quote } from "../../libraries/names.js";
import { toEventRange } from "./event-range.js";
import { readValue } from "./language/read.js";
import { Scope } from "./language/scope.js";
import { SyntaxFault } from "./language/syntax.js";
import {
  describe,
  dimensionName,
  type Entry,
  FAILED,
  PLAIN,
  sameDimension,
  type Value,
} from "./language/values.js";
import { InvalidConfigError, Report } from "./report.js";
import type { ChoiceRule, Key, QuantityRule, WholeRule } from "./schema.js";
import { INFINITE } from "./types.js";

interface Verdicts {
  /** `fault` follows the key's name. */
  refuse(fault: string): undefined;
  warn(code: string, message: string): void;
}

/** The value as a `Config` holds it, or nothing once its problem has been reported. */
export function checkValue(key: Key, { value, place }: Entry, report: Report): unknown {
  const verdicts: Verdicts = {
    refuse: (fault) =>
      report.problem(place, `${key.path} ${fault}. For example: ${key.name} = ${key.example}`),
    warn: (code, message) => report.warn(code, place, `${key.path} ${message}`),
  };
  const isNumeric = key.type === "quantity" || key.type === "whole";
  const given = isNumeric && value.kind === "text" ? evaluate(value.text, verdicts) : value;
  if (given.kind === "failed" || (given.kind === "list" && given.items.includes(FAILED))) return undefined;

  switch (key.type) {
    case "quantity":
      return checkQuantity(key, given, verdicts);
    case "whole":
      return checkWhole(key, given, verdicts);
    case "wholes":
      return itemsOf(given).map((item) => checkWhole(key, item, verdicts));
    case "path":
      return checkPath(given, verdicts);
    case "paths":
      return itemsOf(given).map((item) => checkPath(item, verdicts));
    case "range": {
      const range = toEventRange(given);
      return typeof range === "string" ? verdicts.refuse(range) : range;
    }
    case "choice":
      return checkChoice(key, given, verdicts);
  }
}

const itemsOf = (value: Value) => (value.kind === "list" ? value.items : [value]);

function checkWhole(
  { type, min, max, clamped }: WholeRule,
  value: Value,
  { refuse }: Verdicts,
): number | undefined {
  const number = value.kind === "number" && sameDimension(value.dimension, PLAIN) ? value.number : Number.NaN;
  const within = Math.min(Math.max(number, min), max);
  if (Math.trunc(number) === number && (clamped || within === number)) return within + 0;
  const wanted = type === "wholes" ? "a list of whole numbers" : "a whole number";
  return refuse(`must be ${wanted}${clamped ? "" : ` from ${min} to ${max}`}, not ${describe(value)}`);
}

function checkChoice(
  { choices, symbols }: ChoiceRule,
  value: Value,
  { refuse }: Verdicts,
): string | null | undefined {
  const names = choices.map((choice) => choice ?? "None");
  const text = value.kind === "text" ? value.text.trim() : value.kind === "none" ? "None" : "";
  const matches = (name: string) =>
    [name, `${symbols}.${name}`].some((form) => form.toLowerCase() === text.toLowerCase());
  if (names.some(matches)) return choices[names.findIndex(matches)];
  const guess = value.kind === "text" && text ? ` (the nearest is ${nearest(text, names)})` : "";
  return refuse(`must be one of ${names.join(", ")}, not ${describe(value)}${guess}`);
}

/** A number written as text, such as "12 * ms" or "12 ms". */
function evaluate(text: string, verdicts: Verdicts): Value {
  const reason = (message: string) => message.replace(/^, line \d+, column \d+: /, "");
  const report = new Report({
    onWarning: ({ code, message }) => verdicts.warn(code, `is ${quote(text)}: ${reason(message)}`),
  });
  try {
    const value = readValue(
      text.replace(/^(\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s+(?=[A-Za-zµμ])/, "$1 * "),
      "",
      new Scope(report),
    );
    report.throwProblems();
    return value;
  } catch (error) {
    if (!(error instanceof SyntaxFault || error instanceof InvalidConfigError)) throw error;
    const message = error instanceof InvalidConfigError ? (error.problems[0] ?? "") : error.message;
    verdicts.refuse(`is ${quote(text)}: ${reason(message).replace(/\.$/, "")}`);
    return FAILED;
  }
}

function checkQuantity(
  rule: QuantityRule & Key,
  value: Value,
  { refuse, warn }: Verdicts,
): number | undefined {
  const { dimension, base } = rule.measure;
  const isBare = value.kind === "number" && sameDimension(value.dimension, PLAIN);
  if (value.kind !== "number" || !(isBare || sameDimension(value.dimension, dimension))) {
    const hint =
      value.kind === "list"
        ? " (look for a decimal comma, or a comma at the end of the line)"
        : value.kind === "none" && rule.mayBeInfinite
          ? ' (JSON has no infinity: write "inf")'
          : "";
    return refuse(`must be ${dimensionName(dimension)}, not ${describe(value)}${hint}`);
  }
  const { number } = value;
  if (rule.sign === "positive" && number <= 0) return refuse(`must be above 0, not ${number}${base}`);
  if (rule.sign === "not negative" && number < 0) return refuse(`must be 0 or more, not ${number}${base}`);
  if (rule.mayBeInfinite && Math.abs(number) === Number.POSITIVE_INFINITY)
    return Math.sign(number) * INFINITE;
  if (!Number.isFinite(number)) return refuse(`must be a finite number, not ${number}`);

  const size = Math.abs(number);
  if (isBare && size > 0 && rule.plausible && (size < rule.plausible[0] || size > rule.plausible[1])) {
    warn(
      "forgotten-unit",
      `is ${number} with no unit, which means ${number}${base}. Give its unit, as in ${rule.name} = ${rule.example}`,
    );
  }
  // Adding 0 turns -0, which JSON cannot hold, into 0.
  return number + 0;
}

function checkPath(value: Value, { refuse }: Verdicts): string | undefined {
  if (value.kind !== "text") return refuse(`must be text in quotes, not ${describe(value)}`);
  if (value.text === "") return refuse("is empty");
  if (value.text.includes("\0"))
    return refuse("holds a NUL character: write each backslash twice, or use / in a path");
  return value.text;
}
