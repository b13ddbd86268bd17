import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";
import { ExpressionReader, isKeyword, NEVER_RUN, SyntaxFault } from "./expression.js";
import { Scanner } from "./scanner.js";
import type { Scope } from "./scope.js";
import { describe, FAILED, type Value } from "./values.js";

export interface Include {
  readonly path: string;
  readonly place: Place;
}

/** What the reader must know of the keys to tell a title from a faulty line, and 0,5 from a pair. */
export interface Vocabulary {
  isKey(name: string): boolean;
  takesOneNumber(name: string): boolean;
}

/** Carries out a .conf's assignments in `scope`, pausing at each `include` for the caller to read it. */
export function* readStatements(
  text: string,
  file: string,
  scope: Scope,
  keys: Vocabulary,
): Generator<Include> {
  const scanner = new Scanner(text, file, "python");
  while (scanner.token.kind !== "end") {
    const reader = new ExpressionReader(scanner, scope);
    try {
      const include = reader.atStatementEnd() ? undefined : statement(scanner, reader, scope, keys);
      if (!reader.atStatementEnd()) throw reader.unexpected("the end of the line");
      if (include) yield include;
    } catch (error) {
      reportFault(error, scope);
      while (!reader.atStatementEnd()) scanner.next();
    }
    scanner.next();
  }
}

/** Reads text that holds a single value: a JSON document, or a quantity in a string. */
export function readValue(text: string, file: string, scope: Scope): Value {
  const scanner = new Scanner(text, file, "json");
  const reader = new ExpressionReader(scanner, scope);
  const value = reader.value(true);
  if (scanner.token.kind !== "end") throw reader.unexpected("the end of the text");
  return value;
}

/** Reads the right-hand side of an assignment. */
export function readValues(text: string, file: string, scope: Scope, commaIsDecimal: boolean): Value {
  const scanner = new Scanner(text, file, "python");
  const reader = new ExpressionReader(scanner, scope);
  const value = reader.values(commaIsDecimal);
  if (scanner.token.kind !== "end") throw reader.unexpected("the end of the text");
  return value;
}

export function reportFault(error: unknown, scope: Scope): void {
  if (!(error instanceof SyntaxFault)) throw error;
  scope.report.problem(error.place, error.message);
  scope.report.incomplete = true;
}

function statement(
  scanner: Scanner,
  reader: ExpressionReader,
  scope: Scope,
  keys: Vocabulary,
): Include | undefined {
  if (scanner.token.kind === "string") {
    scanner.next(); // A docstring.
    return undefined;
  }
  if (scanner.token.kind !== "name" || isKeyword(scanner.token)) throw reader.unexpected("name = value");
  const first = scanner.next();
  if (scanner.at("(")) {
    if (first.text.toLowerCase() === "include") return include(scanner, reader, scope, first.place);
    throw new SyntaxFault(first.place, `${quote(first.text)} cannot be called. ${NEVER_RUN}`);
  }
  if (!scanner.accept("="))
    throw reader.unexpected(`"=" after ${quote(first.text)}`, "A comment starts with #.");
  const targets = [first];
  while (scanner.token.kind === "name" && scanner.ahead(/[ \t]*=(?!=)/y)) {
    targets.push(scanner.next());
    scanner.next();
  }
  // Assigned even after a fault, so that later uses of the name are not reported as well.
  let value = FAILED;
  try {
    const read = reader.values(keys.takesOneNumber(first.text));
    if (reader.atStatementEnd()) value = read;
  } finally {
    for (const { text, place } of targets) scope.assigned.set(text, { value, place });
  }
  return undefined;
}

function include(
  scanner: Scanner,
  reader: ExpressionReader,
  scope: Scope,
  place: Place,
): Include | undefined {
  const opening = scanner.next();
  const path = reader.value(false);
  reader.close(opening, ")");
  if (path.kind === "text") return { path: path.text, place };
  if (path.kind !== "failed")
    scope.report.problem(place, `include needs a path in quotes, not ${describe(path)}.`);
  scope.report.incomplete = true;
  return undefined;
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
