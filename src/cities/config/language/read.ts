// Reads the text of a configuration into a scope. The text is parsed, and only the values of library/ are applied.
import { quote } from "../../../libraries/names.js";
import { evaluate } from "./evaluate.js";
import { execute, type Include } from "./execute.js";
import { ExpressionParser } from "./expression.js";
import { type Dialect, Scanner } from "./scanner.js";
import type { Scope } from "./scope.js";
import { StatementParser, type Vocabulary } from "./statements.js";
import { type Expression, isKeyword } from "./syntax.js";
import type { Value } from "./values.js";

export { reportFault } from "./syntax.js";
export type { Include, Vocabulary };

/** Carries out a .conf's statements in `scope`, pausing at each `include` for the caller to read it. */
export function* readStatements(
  text: string,
  file: string,
  scope: Scope,
  keys: Vocabulary,
): Generator<Include> {
  const scanner = new Scanner(text, file, "python");
  while (scanner.token.kind !== "end") {
    const parser = new StatementParser(scanner, scope.report, keys);
    const statements = parser.line();
    // A helper has its use even in a branch that is not taken.
    for (const name of parser.namesRead) if (scope.assigned.has(name)) scope.used.add(name);
    yield* execute(statements, scope);
  }
}

/** Reads text that holds a single value: a JSON document, or a quantity in a string. */
export function readValue(text: string, file: string, scope: Scope): Value {
  return readWhole(text, file, "json", scope, (parser) => parser.value(true));
}

/** Reads the right-hand side of an assignment. */
export function readValues(text: string, file: string, scope: Scope, commaIsDecimal: boolean): Value {
  return readWhole(text, file, "python", scope, (parser) => parser.values(commaIsDecimal));
}

function readWhole(
  text: string,
  file: string,
  dialect: Dialect,
  scope: Scope,
  parse: (parser: ExpressionParser) => Expression,
): Value {
  const scanner = new Scanner(text, file, dialect);
  const parser = new ExpressionParser(scanner, scope.report);
  const expression = parse(parser);
  if (scanner.token.kind !== "end") throw parser.unexpected("the end of the text");
  return evaluate(expression, scope);
}

/** Blanks a first line of plain words that cannot be meant as a statement. */
export function withoutTitle(text: string, file: string, scope: Scope, keys: Vocabulary): string {
  const start = text.search(/\S/);
  const end = text.indexOf("\n", start);
  const line = text.slice(start, end);
  const word = /^\w+/.exec(line)?.[0];
  if (start < 0 || end < 0 || !word || /[="'{]|^\w+\s*\(/.test(line)) return text;
  const place = { file, line: text.slice(0, start).split("\n").length, column: 1 };
  if (keys.isKey(word) || isKeyword({ kind: "name", text: word, place })) return text;
  scope.report.warn(
    "title-line",
    place,
    `${quote(line)} is taken for a title and skipped. Start it with # for IC.`,
  );
  return text.slice(0, start) + text.slice(end);
}
