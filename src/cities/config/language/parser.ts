// What the parsers of expressions and statements share: words, limits, and the wording of faults.
import { quote } from "../../../libraries/names.js";
import { MAX_EXPRESSION_DEPTH, MAX_STATEMENT_VALUES } from "../limits.js";
import type { Report } from "../report.js";
import type { Scanner, Token } from "./scanner.js";
import { isKeyword, NEVER_RUN, SyntaxFault } from "./syntax.js";

const UNSUPPORTED = /^(?:class|def|except|global|lambda|raise|return|try|while|with)$/;
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^\^$/, "Write a power with **."],
  [/^[“”‘’„«»]$/, "Use straight quotes."],
  [/^[−–—]$/, "Use a plain minus sign."],
  [/^(?:\/\/|%)$/, "A comment starts with #."],
  [/^[&~@]$/, "This operator is not supported."],
];

export class Parser {
  /** Every name that the text so far would read. */
  readonly namesRead = new Set<string>();
  private depth = 0;
  private count = 0;

  constructor(
    protected scanner: Scanner,
    protected readonly report: Report,
  ) {}

  unexpected(expected: string, hint = ""): SyntaxFault {
    const { kind, text, place } = this.scanner.token;
    if (kind === "fault") return new SyntaxFault(place, text);
    if (kind === "name" && UNSUPPORTED.test(text))
      return new SyntaxFault(place, `Python's ${quote(text)} is not supported. ${NEVER_RUN}`);
    const found =
      kind === "end" ? "the end of the text" : kind === "newline" ? "the end of the line" : quote(text);
    const remedy = (kind === "symbol" && HINTS.find(([symbol]) => symbol.test(text))?.[1]) || hint;
    return new SyntaxFault(place, `expected ${expected}, but found ${found}. ${remedy}`.trimEnd());
  }

  /** Whether the current token is one of these symbols or words. */
  protected at(...texts: string[]): boolean {
    const { kind, text } = this.scanner.token;
    return (kind === "symbol" || kind === "name") && texts.includes(text);
  }

  protected accept(text: string): boolean {
    const found = this.at(text);
    if (found) this.scanner.next();
    return found;
  }

  protected expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(quote(text));
  }

  protected atName(): boolean {
    return this.scanner.token.kind === "name" && !isKeyword(this.scanner.token);
  }

  protected name(): string {
    if (!this.atName()) throw this.unexpected("a name");
    return this.scanner.next().text;
  }

  protected atStatementEnd(): boolean {
    return this.scanner.token.kind === "newline" || this.scanner.token.kind === "end" || this.at(";");
  }

  protected close(opening: Token, closing: string): void {
    if (this.accept(closing)) return;
    if (this.scanner.token.kind === "end")
      throw new SyntaxFault(opening.place, `this ${opening.text} is never closed. Add the ${closing}.`);
    throw this.unexpected(
      `"," or the "${closing}" that closes the "${opening.text}" of line ${opening.place.line}`,
    );
  }

  /** Every recursion passes through here. */
  protected nested<T>(parse: () => T): T {
    const { place } = this.scanner.token;
    if (this.depth > MAX_EXPRESSION_DEPTH)
      this.report.stop(
        place,
        `this is nested more than ${MAX_EXPRESSION_DEPTH} deep. Split it with helper variables.`,
      );
    if (++this.count > MAX_STATEMENT_VALUES)
      this.report.stop(place, `this statement has more than ${MAX_STATEMENT_VALUES} values. Use a pattern.`);
    this.depth += 1;
    try {
      return parse();
    } finally {
      this.depth -= 1;
    }
  }
}
