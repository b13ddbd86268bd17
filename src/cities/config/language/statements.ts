import { quote } from "../../../libraries/names.js";
import type { Place, Report } from "../report.js";
import { ExpressionParser } from "./expression.js";
import type { Scanner } from "./scanner.js";
import { type Branch, type Expression, literal, reportFault, type Statement, SyntaxFault } from "./syntax.js";
import { FAILED } from "./values.js";

/** What the reader must know of the keys to tell a title from a faulty line, and 0,5 from a pair. */
export interface Vocabulary {
  isKey(name: string): boolean;
  takesOneNumber(name: string): boolean;
}

const UPDATES = ["+=", "-=", "*=", "/=", "//=", "%=", "**=", "|="];

/** Parses statements. Indentation only counts after `if` and `for`, whose blocks are the lines indented further. */
export class StatementParser extends ExpressionParser {
  private loopDepth = 0;

  constructor(
    scanner: Scanner,
    report: Report,
    private readonly keys: Vocabulary,
  ) {
    super(scanner, report);
  }

  /** One line's statements, or one that has blocks. A fault is reported, and what it spoils is skipped. */
  line(): Statement[] {
    const statements: Statement[] = [];
    const indent = this.indent();
    if (this.at("if", "for"))
      this.recovering(indent, () => statements.push(this.at("if") ? this.conditional() : this.loop()));
    else {
      do this.recovering(indent, () => this.simple(statements));
      while (this.accept(";"));
    }
    this.skipBlankLines();
    return statements;
  }

  private recovering(indent: number, parse: () => void): void {
    try {
      parse();
    } catch (error) {
      reportFault(error, this.report);
      let opensBlock = false;
      while (!this.atStatementEnd()) opensBlock = this.scanner.next().text === ":";
      if (!opensBlock) return;
      for (this.skipBlankLines(); this.indent() > indent; this.skipBlankLines())
        while (!["newline", "end"].includes(this.scanner.token.kind)) this.scanner.next();
    }
  }

  private indent(): number {
    return this.scanner.token.kind === "end" ? 0 : (this.scanner.token.place.column ?? 0);
  }

  private skipBlankLines(): void {
    while (this.scanner.token.kind === "newline") this.scanner.next();
  }

  private block(indent: number): Statement[] {
    this.expect(":");
    return this.nested(() => {
      if (this.scanner.token.kind !== "newline") return this.line();
      this.skipBlankLines();
      if (this.indent() <= indent) throw this.unexpected("an indented line");
      const lines: Statement[][] = [];
      while (this.indent() > indent) lines.push(this.line());
      return lines.flat();
    });
  }

  private conditional(): Statement {
    const [indent, { place }] = [this.indent(), this.scanner.token];
    const branches: Branch[] = [];
    do {
      const test = this.scanner.next().text === "else" ? undefined : this.value();
      branches.push({ test, body: this.block(indent) });
    } while (branches.at(-1)?.test && this.at("elif", "else") && this.indent() === indent);
    return { kind: "if", branches, place };
  }

  private loop(): Statement {
    const [indent, { place }] = [this.indent(), this.scanner.next()];
    const [target, source] = [this.loopTarget(), this.values(false)];
    this.loopDepth += 1;
    try {
      return { kind: "for", target, source, body: this.block(indent), place };
    } finally {
      this.loopDepth -= 1;
    }
  }

  private simple(statements: Statement[]): void {
    const { place } = this.scanner.token;
    if (this.atStatementEnd() || this.accept("pass")) this.end();
    else if (this.at("import", "from")) this.imports(statements);
    else if (this.accept("del"))
      statements.push({ kind: "delete", target: this.ended(this.values(false)), place });
    else if (this.accept("assert")) {
      const value = this.value();
      if (this.accept(",")) this.value();
      statements.push({ kind: "assert", value: this.ended(value), place });
    } else if (this.loopDepth > 0 && this.at("break", "continue"))
      statements.push({
        kind: this.ended(this.scanner.next().text === "break" ? "break" : "continue"),
        place,
      });
    else this.assignment(statements, place);
  }

  private end(): void {
    if (!this.atStatementEnd()) throw this.unexpected("the end of the line");
  }

  private ended<const T>(parsed: T): T {
    this.end();
    return parsed;
  }

  private imports(statements: Statement[]): void {
    const { text, place } = this.scanner.next();
    const dotted = () => {
      const names = [this.name()];
      while (this.accept(".")) names.push(this.name());
      return names;
    };
    const from = text === "from" ? dotted().join(".") : undefined;
    if (from) this.expect("import");
    const isBracketed = this.accept("(");
    do {
      if (from && this.accept("*")) statements.push({ kind: "import", path: from, name: "*", place });
      else if (!this.at(")")) {
        const names = dotted();
        const [first = ""] = names;
        const alias = this.accept("as") ? this.name() : undefined;
        const path = from ? `${from}.${first}` : alias ? names.join(".") : first;
        statements.push({ kind: "import", path, name: alias ?? first, place });
      }
    } while (this.accept(","));
    if (isBracketed) this.expect(")");
    this.end();
  }

  private assignment(statements: Statement[], place: Place): void {
    if (!this.atName() && !this.at("(", "[", "*") && this.scanner.token.kind !== "string")
      throw this.unexpected("name = value");
    const first = this.target();
    const name = first.kind === "name" ? first.name : undefined;
    if (this.atStatementEnd() && first.kind === "literal") return; // A docstring.
    const call = first.kind === "access" && first.trailers.at(-1);
    if (call && call.kind === "call") {
      const isInclude = first.base.kind === "name" && first.base.name.toLowerCase() === "include";
      const [path, more] = call.items;
      if (isInclude && (!path || more)) throw new SyntaxFault(place, "include takes one path in quotes.");
      statements.push(
        this.ended(
          isInclude && path
            ? { kind: "include", value: path.value, place }
            : { kind: "call", value: first, place },
        ),
      );
      return;
    }
    const commaIsDecimal = name !== undefined && this.keys.takesOneNumber(name);
    if (this.at(...UPDATES)) {
      const operator = this.scanner.next().text.slice(0, -1);
      statements.push({
        kind: "update",
        target: first,
        operator,
        value: this.ended(this.values(commaIsDecimal)),
        place,
      });
      return;
    }
    // A type's annotation means nothing here.
    if (name && this.at(":") && this.scanner.take(/[\w \t.,|[\]]{1,200}(?==(?!=))/y)) this.scanner.next();
    if (!this.accept("="))
      throw this.unexpected(
        name ? `"=" after ${quote(name)}` : '"="',
        this.at(":") ? "" : "A comment starts with #.",
      );
    const targets = [first];
    // Assigned even after a fault, so that later uses of the name are not reported as well.
    let value = literal(FAILED, place);
    try {
      let next = this.target(commaIsDecimal);
      for (; this.accept("="); next = this.target(commaIsDecimal)) targets.push(next);
      value = this.ended(next);
    } finally {
      statements.push({ kind: "assign", targets, value, place });
    }
  }

  /** A target, or the value after the last one. A name that is only changed has not been used. */
  private target(commaIsDecimal = false): Expression {
    const { place } = this.scanner.token;
    if (this.atName() && this.scanner.ahead(/[ \t]*[-+*/%|]{0,2}=(?!=)/y))
      return { kind: "name", name: this.name(), place };
    return this.values(commaIsDecimal);
  }
}
