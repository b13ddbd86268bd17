import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";
import { splitFields } from "./fields.js";
import { Parser } from "./parser.js";
import { Scanner, type Token } from "./scanner.js";
import {
  type Expression,
  type Item,
  type Loop,
  literal,
  type Operation,
  SyntaxFault,
  type Trailer,
} from "./syntax.js";
import { FAILED, intValue, numberValue, PLAIN, textValue, ValueFault } from "./values.js";

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "is", "not"];
const DECIMALS = /,(\d+)([eE][-+]?\d+)?(?![\d.]*\s*:)/y;

/** Parses Python's expressions, as far as configurations use them. */
export class ExpressionParser extends Parser {
  /** Whether the value being read cannot be a list, so that 0,5 can only be a number. */
  private commaIsDecimal = false;

  /** One value, or a tuple without brackets. */
  values(commaIsDecimal: boolean, value = (decimal: boolean) => this.value(decimal)): Expression {
    const item = (decimal: boolean): Item => {
      const { place } = this.scanner.token;
      return { place, ...(this.accept("*") && { spread: "*" }), value: value(decimal) };
    };
    const first = item(commaIsDecimal);
    if (!this.at(",") && !first.spread) return first.value;
    const items = [first];
    while (this.accept(",") && !this.atStatementEnd() && !this.at("=", "in", "]")) items.push(item(false));
    return { kind: "tuple", items, loops: [], place: first.place };
  }

  value(commaIsDecimal = false): Expression {
    const outer = this.commaIsDecimal;
    this.commaIsDecimal = commaIsDecimal;
    try {
      const ifTrue = this.logic();
      if (!this.accept("if")) return ifTrue;
      const test = this.logic();
      this.expect("else");
      return { kind: "choice", test, ifTrue, ifFalse: this.nested(() => this.value()), place: ifTrue.place };
    } finally {
      this.commaIsDecimal = outer;
    }
  }

  /** What stands between `for` and `in`. */
  protected loopTarget(): Expression {
    const target = this.values(false, () => this.factor());
    this.expect("in");
    return target;
  }

  private logic(): Expression {
    return this.chain("logic", ["or"], () => this.chain("logic", ["and"], () => this.negation()));
  }

  private negation(): Expression {
    const { place } = this.scanner.token;
    if (this.accept("not")) return { kind: "not", operand: this.nested(() => this.negation()), place };
    const product = () => this.chain("arithmetic", ["*", "/", "//", "%"], () => this.factor());
    const sum = () => this.chain("arithmetic", ["+", "-"], product);
    return this.chain("comparison", COMPARISONS, () => this.chain("arithmetic", ["|"], sum));
  }

  private chain(
    kind: "arithmetic" | "comparison" | "logic",
    operators: string[],
    operand: () => Expression,
  ): Expression {
    const first = operand();
    const rest: Operation[] = [];
    while (this.at(...operators)) {
      const { text, place } = this.scanner.next();
      if (text === "not") this.expect("in");
      const operator = text === "not" ? "not in" : text === "is" && this.accept("not") ? "is not" : text;
      rest.push({ operator, operand: operand(), place });
    }
    return rest.length > 0 ? { kind, first, rest, place: first.place } : first;
  }

  private factor(): Expression {
    return this.nested(() => {
      const { place } = this.scanner.token;
      const isSigned = this.at("+", "-");
      const first = isSigned ? literal(intValue(0), place) : this.access();
      if (!isSigned && !this.at("**")) return first;
      const operator = this.scanner.next();
      const rest = [{ operator: operator.text, operand: this.factor(), place: operator.place }];
      return { kind: "arithmetic", first, rest, place };
    });
  }

  private access(): Expression {
    const base = this.atom();
    const trailers: Trailer[] = [];
    while (this.at(".", "(", "[")) {
      const opening = this.scanner.next();
      const { text, place } = opening;
      if (text === ".") trailers.push({ kind: "attribute", name: this.name(), place });
      else if (text === "[") trailers.push(this.subscript(opening));
      else {
        const { items, loops } = this.bracketed(opening, ")", () => this.argument());
        const generator = { value: { kind: "list", items, loops, place }, place } as const;
        trailers.push({ kind: "call", items: loops.length > 0 ? [generator] : items, place });
      }
    }
    return trailers.length > 0 ? { kind: "access", base, trailers, place: base.place } : base;
  }

  private subscript(opening: Token): Trailer {
    const bound = () => (this.at(":", "]") ? undefined : this.values(false));
    const bounds = [this.at("]") ? this.value() : bound()];
    while (bounds.length < 3 && this.accept(":")) bounds.push(bound());
    this.close(opening, "]");
    const [index] = bounds;
    const { place } = opening;
    return index && bounds.length === 1 ? { kind: "index", index, place } : { kind: "slice", bounds, place };
  }

  private atom(): Expression {
    const { token } = this.scanner;
    const { place } = token;
    if (token.kind === "number") return this.number();
    if (token.kind === "string" || token.kind === "f-string") return this.strings();
    if (this.atName()) {
      this.namesRead.add(token.text);
      return { kind: "name", name: this.name(), place };
    }
    if (this.at("{")) return this.braces();
    if (this.accept("[")) return { kind: "list", ...this.bracketed(token, "]", () => this.item()), place };
    if (!this.accept("("))
      throw this.unexpected("a value", this.at("/", "$", ".") ? "A path needs quotes." : "");
    const { items, loops, hasComma } = this.bracketed(token, ")", () => this.item());
    const only = hasComma || loops.length > 0 || items[0]?.spread ? undefined : items[0];
    return only?.value ?? { kind: "tuple", items, loops, place };
  }

  private bracketed(opening: Token, closing: string, readItem: () => Item) {
    const items: Item[] = [];
    const loops: Loop[] = [];
    let hasComma = false;
    while (!this.at(closing) && this.scanner.token.kind !== "end") {
      items.push(readItem());
      if (items.length === 1 && this.at("for")) this.loops(loops);
      if (loops.length > 0 || !this.accept(",")) break;
      hasComma = true;
    }
    this.close(opening, closing);
    return { items, loops, hasComma };
  }

  private loops(loops: Loop[]): void {
    this.expect("for");
    const filters: Expression[] = [];
    loops.push({ target: this.loopTarget(), source: this.logic(), filters });
    while (this.accept("if")) filters.push(this.logic());
    if (this.at("for")) this.nested(() => this.loops(loops));
  }

  private item(): Item {
    const { place } = this.scanner.token;
    const spread = this.accept("**") ? "**" : this.accept("*") ? "*" : undefined;
    return { value: this.value(), place, ...(spread && { spread }) };
  }

  private argument(): Item {
    if (this.scanner.token.kind !== "name" || !this.scanner.ahead(/(?:\s|#[^\n]*\n)*=(?!=)/y))
      return this.item();
    const { text, place } = this.scanner.next();
    this.expect("=");
    return this.keyed(literal(textValue(text), place));
  }

  private keyed(key: Expression): Item {
    const name =
      key.kind === "literal" && key.value.kind === "text" ? key.value.text.toLowerCase() : undefined;
    return { key, value: this.value(name !== undefined && name !== "event_range"), place: key.place };
  }

  private braces(): Expression {
    const placeholder = this.scanner.take(/[A-Za-z_]\w*(?=\})|\d+(?=\})/y);
    const opening = this.scanner.next();
    const { place } = opening;
    if (placeholder) {
      this.expect("}");
      return this.fail(place, `the placeholder {${placeholder[0]}} is unfilled. Put its value in its place.`);
    }
    const isJson = this.scanner.dialect === "json";
    let isSet: boolean | undefined;
    const { items, loops } = this.bracketed(opening, "}", () => {
      if (isJson && this.scanner.token.kind !== "string") throw this.unexpected("a key in quotes");
      const item = this.item();
      isSet ??= !isJson && item.spread !== "**" && !this.at(":", "=");
      if (isSet || item.spread === "**") return item;
      if (!this.accept(":")) throw this.unexpected('":" after the key');
      return this.keyed(item.value);
    });
    return { kind: isSet ? "set" : "dict", items, loops, place };
  }

  private number(): Expression {
    const { scanner } = this;
    const decimals = this.commaIsDecimal && /^\d+$/.test(scanner.token.text) ? scanner.take(DECIMALS) : null;
    const { text, place } = scanner.next();
    const unit = scanner.token;
    if (this.atName() && unit.place.line === place.line && !scanner.ahead(/\s*=/y))
      throw this.unexpected("an operator", `Multiply by a unit, as in ${text} * ${unit.text}.`);
    const isInt = /^0x|^[^.e]*$/i.test(text);
    if (!decimals) return literal(numberValue(Number(text.replaceAll("_", "")), PLAIN, isInt), place);
    const [written, digits = "", exponent = ""] = decimals;
    const withPoint = `${text}.${digits}${exponent}`;
    if (digits.length === 3 && !exponent && /^[1-9]\d{0,2}$/.test(text)) {
      return this.fail(
        place,
        `the comma in ${text}${written} may mark decimals or thousands. Write ${withPoint} or ${text}${digits}.`,
      );
    }
    this.report.warn(
      "decimal-comma",
      place,
      `${text}${written} is read as ${withPoint}. IC needs a decimal point.`,
    );
    return literal(numberValue(Number(withPoint)), place);
  }

  /** Strings that follow one another are one. */
  private strings(): Expression {
    const { place } = this.scanner.token;
    const tokens: Token[] = [];
    while (["string", "f-string"].includes(this.scanner.token.kind)) tokens.push(this.scanner.next());
    if (tokens.every(({ kind }) => kind === "string"))
      return literal(textValue(tokens.map(({ text }) => text).join("")), place);
    const part = ({ kind, text, place }: Token) =>
      kind === "string" ? literal(textValue(text), place) : this.template(text, place);
    return { kind: "text", parts: tokens.map(part), place };
  }

  private template(text: string, place: Place): Expression {
    const outer = this.scanner;
    try {
      const parts = splitFields(text).map((part): Expression => {
        if (typeof part === "string") return literal(textValue(part), place);
        this.scanner = new Scanner(part.source, place.file, "python", place);
        const value = this.values(false);
        if (this.scanner.token.kind !== "end")
          throw this.unexpected(`the end of the field ${quote(part.source)}`);
        const spec = this.nested(() => this.template(part.spec, place));
        return { kind: "field", value, conversion: part.conversion, spec, place };
      });
      return { kind: "text", parts, place };
    } catch (error) {
      throw error instanceof ValueFault ? new SyntaxFault(place, error.message) : error;
    } finally {
      this.scanner = outer;
    }
  }

  private fail(place: Place, message: string): Expression {
    this.report.problem(place, message);
    return literal(FAILED, place);
  }
}
