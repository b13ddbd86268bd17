import { quote } from "../../../libraries/names.js";
import { MAX_EXPRESSION_DEPTH } from "../limits.js";
import { type Place, placeText } from "../report.js";
import { type Operator, operate } from "./arithmetic.js";
import type { Scanner, Token } from "./scanner.js";
import type { Scope } from "./scope.js";
import { describe, type Entry, FAILED, numberValue, textValue, type Value } from "./values.js";

/** Text that cannot be read any further. The statement's reader reports it and goes on to the next. */
export class SyntaxFault extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

export const NEVER_RUN = "The file is parsed and never run: write the value itself.";
const KEYWORD =
  /^(?:and|as|assert|class|def|del|elif|else|except|for|from|global|if|import|in|is|lambda|not|or|pass|raise|return|try|while|with)$/;
export const isKeyword = (token: Token) => token.kind === "name" && KEYWORD.test(token.text);

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^\^$/, "Write a power with **."],
  [/^[“”‘’„«»]$/, "Use straight quotes."],
  [/^[−–—]$/, "Use a plain minus sign."],
  [/^(?:\/\/|%|[<>!=]=?|[&|~@])$/, "Only + - * / and ** are supported, and comments start with #."],
  [/^[-+*/]=$/, "Write it out, as in a = a * 2."],
  [/^[[.]$/, "Indexing and attributes are not supported: change a key with d = dict(d, key = value)."],
];

/** Reads Python's expressions, as far as configurations use them, and works out their values as it goes. */
export class ExpressionReader {
  private depth = 0;
  /** Whether the value being read cannot be a list, so that 0,5 can only be a number. */
  private commaIsDecimal = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly scope: Scope,
  ) {}

  /** One value, or a tuple without brackets. */
  values(commaIsDecimal: boolean): Value {
    const first = this.value(commaIsDecimal);
    const items = [first];
    if (!this.scanner.at(",")) return first;
    while (this.scanner.accept(",") && !this.atStatementEnd() && !this.scanner.at(")"))
      items.push(this.value(false));
    return { kind: "list", items };
  }

  value(commaIsDecimal: boolean): Value {
    const outer = this.commaIsDecimal;
    this.commaIsDecimal = commaIsDecimal;
    const value = this.chain(["+", "-"], () => this.chain(["*", "/"], () => this.factor()));
    this.commaIsDecimal = outer;
    return value;
  }

  atStatementEnd(): boolean {
    return this.scanner.token.kind === "newline" || this.scanner.token.kind === "end" || this.scanner.at(";");
  }

  unexpected(expected: string, hint = ""): SyntaxFault {
    const { token } = this.scanner;
    const { kind, text, place } = token;
    if (kind === "fault") return new SyntaxFault(place, text);
    if (isKeyword(token))
      return new SyntaxFault(place, `Python's ${quote(text)} is not supported. ${NEVER_RUN}`);
    const found =
      kind === "end" ? "the end of the text" : kind === "newline" ? "the end of the line" : quote(text);
    const remedy = (kind === "symbol" && HINTS.find(([symbol]) => symbol.test(text))?.[1]) || hint;
    return new SyntaxFault(place, `expected ${expected}, but found ${found}. ${remedy}`.trimEnd());
  }

  close(opening: Token, closing: string): void {
    if (this.scanner.accept(closing)) return;
    if (this.scanner.token.kind === "end") {
      throw new SyntaxFault(opening.place, `this ${opening.text} is never closed. Add the ${closing}.`);
    }
    throw this.unexpected(
      `"," or the "${closing}" that closes the "${opening.text}" of line ${opening.place.line}`,
    );
  }

  private chain(operators: readonly Operator[], operand: () => Value): Value {
    let left = operand();
    for (;;) {
      const operator = operators.find((symbol) => this.scanner.at(symbol));
      if (!operator) return left;
      const { place } = this.scanner.next();
      left = this.apply(left, operator, operand(), place);
    }
  }

  private apply(left: Value, operator: Operator, right: Value, place: Place): Value {
    this.scope.spend(sizeOf(left) + sizeOf(right), place);
    const result = operate(left, operator, right);
    return typeof result === "string" ? this.fail(place, result) : result;
  }

  private fail(place: Place, message: string): Value {
    this.scope.report.problem(place, message);
    return FAILED;
  }

  private factor(): Value {
    const { place } = this.scanner.token;
    if (this.depth > MAX_EXPRESSION_DEPTH) {
      this.scope.report.stop(
        place,
        `this expression is nested more than ${MAX_EXPRESSION_DEPTH} deep. Split it with helper variables.`,
      );
    }
    this.depth += 1;
    try {
      if (this.scanner.at("+", "-")) {
        const sign = this.scanner.next().text === "-" ? "-" : "+";
        return this.apply(numberValue(0), sign, this.factor(), place);
      }
      const base = this.atom();
      if (!this.scanner.at("**")) return base;
      const operator = this.scanner.next();
      return this.apply(base, "**", this.factor(), operator.place);
    } finally {
      this.depth -= 1;
    }
  }

  private atom(): Value {
    const { scanner } = this;
    const { token } = scanner;
    if (token.kind === "number") return this.number();
    if (token.kind === "name" && !isKeyword(token)) return this.name();
    if (token.kind === "string") {
      let text = "";
      while (scanner.token.kind === "string") text += scanner.next().text;
      return textValue(text);
    }
    if (scanner.at("{")) return this.braces();
    if (scanner.accept("(")) {
      const value: Value = scanner.at(")") ? { kind: "list", items: [] } : this.values(false);
      this.close(token, ")");
      return value;
    }
    if (scanner.accept("[")) {
      const items: Value[] = [];
      this.separated(token, "]", () => items.push(this.value(false)));
      return { kind: "list", items };
    }
    throw this.unexpected("a value", scanner.at("/", "$", ".") ? "A path needs quotes." : "");
  }

  private separated(opening: Token, closing: string, readItem: () => void): void {
    while (!this.scanner.at(closing) && this.scanner.token.kind !== "end") {
      readItem();
      if (!this.scanner.accept(",")) break;
    }
    this.close(opening, closing);
  }

  private number(): Value {
    const { scanner } = this;
    const decimals =
      this.commaIsDecimal && /^\d+$/.test(scanner.token.text) ? scanner.take(/,(\d+)([eE][-+]?\d+)?/y) : null;
    const { text, place } = scanner.next();
    const unit = scanner.token;
    if (
      unit.kind === "name" &&
      !isKeyword(unit) &&
      unit.place.line === place.line &&
      !scanner.ahead(/\s*=/y)
    ) {
      throw this.unexpected("an operator", `Multiply by a unit, as in ${text} * ${unit.text}.`);
    }
    if (!decimals) return numberValue(Number(text.replaceAll("_", "")));
    const [written, digits = "", exponent = ""] = decimals;
    const withPoint = `${text}.${digits}${exponent}`;
    if (digits.length === 3 && !exponent && /^[1-9]\d{0,2}$/.test(text)) {
      return this.fail(
        place,
        `the comma in ${text}${written} may mark decimals or thousands. Write ${withPoint} or ${text}${digits}.`,
      );
    }
    this.scope.report.warn(
      "decimal-comma",
      place,
      `${text}${written} is read as ${withPoint}. IC needs a decimal point.`,
    );
    return numberValue(Number(withPoint));
  }

  private name(): Value {
    const { scanner } = this;
    const attributes = scanner.take(/\.[\w.]+/y)?.[0] ?? "";
    const { text, place } = scanner.next();
    const name = text + attributes;
    if (scanner.at("(") && name.toLowerCase() === "dict") return this.dictCall();
    if (scanner.at("(") && name === "float" && scanner.take(/\s*(["'])inf(?:inity)?\1/iy)) {
      this.close(scanner.next(), ")");
      return numberValue(Number.POSITIVE_INFINITY);
    }
    if (scanner.at("(")) {
      throw new SyntaxFault(
        place,
        `${quote(name)} cannot be called: only dict(...) and, on a line of its own, include(...) can. ${NEVER_RUN}`,
      );
    }
    if (attributes && name !== "np.inf") {
      throw new SyntaxFault(
        place,
        `the attribute ${quote(name)} is not supported. Units need no prefix, and a path needs quotes.`,
      );
    }
    return this.scope.lookUp(name, place);
  }

  private dictCall(): Value {
    const { scanner } = this;
    let first = true;
    return this.dictionary(")", () => {
      const isBase = first && scanner.token.kind === "name" && scanner.ahead(/\s*[,)]/y);
      first = false;
      if (isBase) return undefined;
      if (scanner.token.kind !== "name") throw this.unexpected("key = value");
      const key = scanner.next();
      if (!scanner.accept("=")) throw this.unexpected(`"=" after ${quote(key.text)}`);
      return key;
    });
  }

  private braces(): Value {
    const { scanner } = this;
    const placeholder = scanner.take(/[A-Za-z_]\w*(?=\})|\d+(?=\})/y);
    if (placeholder) {
      const { place } = scanner.next();
      scanner.next();
      return this.fail(place, `the placeholder {${placeholder[0]}} is unfilled. Put its value in its place.`);
    }
    return this.dictionary("}", () => {
      if (scanner.token.kind !== "string") throw this.unexpected("a key in quotes");
      const key = scanner.next();
      if (!scanner.accept(":")) throw this.unexpected(`":" after ${quote(key.text)}`);
      return key;
    });
  }

  /** `readKey` gives nothing where another dictionary is to be copied in. */
  private dictionary(closing: string, readKey: () => Token | undefined): Value {
    const entries = new Map<string, Entry>();
    const written = new Map<string, Place>();
    let failed = false;
    this.separated(this.scanner.next(), closing, () => {
      const { place } = this.scanner.token;
      const key = this.scanner.accept("**") ? undefined : readKey();
      const value = this.value(key !== undefined && key.text.toLowerCase() !== "event_range");
      if (key) {
        const earlier = written.get(key.text);
        if (earlier)
          this.fail(place, `${quote(key.text)} is given twice, first at ${placeText(earlier)}. Keep one.`);
        written.set(key.text, place);
        entries.set(key.text, { value, place });
      } else if (value.kind === "dict") {
        this.scope.spend(value.entries.size, place);
        for (const [name, entry] of value.entries) entries.set(name, entry);
      } else {
        if (value.kind !== "failed")
          this.fail(place, `expected a dictionary to copy, but found ${describe(value)}.`);
        failed = true;
      }
    });
    return failed ? FAILED : { kind: "dict", entries };
  }
}

function sizeOf(value: Value): number {
  return value.kind === "text" ? value.text.length : value.kind === "list" ? value.items.length : 0;
}
