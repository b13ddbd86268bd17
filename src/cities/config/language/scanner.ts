import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";

export interface Token {
  readonly kind: "name" | "number" | "string" | "f-string" | "symbol" | "newline" | "end" | "fault";
  /** As written; for a string its contents, and for a fault the message. */
  readonly text: string;
  readonly place: Place;
}

export type Dialect = "python" | "json";

const GAP = /[^\S\n]+|#[^\n]*|\\\n/y;
const JSON_GAP = /\s+|(?:#|\/\/)[^\n]*/y;
const NAME = /[A-Za-z_\u00aa-\u00d6\u00d8-\u00f6\u00f8-\u1fff][\w\u00aa-\u00d6\u00d8-\u00f6\u00f8-\u1fff]*/y;
const NUMBER =
  /0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?/y;
const STRING_START = /([rRuUfFbB]{0,2})("""|'''|"|')/y;
const SYMBOL = /(?:\*\*|\/\/)=?|[-+*/%|=!<>]=|[\s\S]/uy;
/** A field of an f-string may hold the string's own quotes. */
const FIELD = /\{\{|\{(?:[^{}"'\n]|"[^"\n]{0,200}"|'[^'\n]{0,200}'){0,200}\}/y;
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U000[\da-fA-F]{5}|U0010[\da-fA-F]{4}|[0-7]{1,3}|[\s\S])/g;
const ESCAPED: Record<string, string> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** Splits text into tokens, one at a time. As in Python, a line end inside brackets is only a space. */
export class Scanner {
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private brackets = 0;
  token: Token;

  constructor(
    private readonly text: string,
    private readonly file: string,
    readonly dialect: Dialect,
    /** Where the text stands, if it is a field of an f-string. */
    private readonly within?: Place,
  ) {
    this.token = this.scan();
  }

  /** Moves on, and returns the token that was current. */
  next(): Token {
    const current = this.token;
    this.token = this.scan();
    return current;
  }

  /** Matches a sticky pattern against the text just after the current token. */
  ahead(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.text);
  }

  /** Like `ahead`, and passes over what matched. */
  take(pattern: RegExp): RegExpExecArray | null {
    const match = this.ahead(pattern);
    if (match) this.pass(match[0]);
    return match;
  }

  private pass(written: string): void {
    for (let at = written.indexOf("\n"); at >= 0; at = written.indexOf("\n", at + 1)) {
      this.line += 1;
      this.lineStart = this.offset + at + 1;
    }
    this.offset += written.length;
  }

  private scan(): Token {
    while (this.take(this.dialect === "json" ? JSON_GAP : GAP) || (this.brackets > 0 && this.take(/\n/y)));
    const place = this.within ?? {
      file: this.file,
      line: this.line,
      column: this.offset - this.lineStart + 1,
    };
    const opening = this.take(STRING_START);
    if (opening) return { ...this.string(opening[1] ?? "", opening[2] ?? ""), place };
    const name = this.take(NAME);
    if (name) return { kind: "name", text: name[0], place };
    const number = this.take(NUMBER);
    if (number) return { kind: "number", text: number[0], place };
    const text = this.take(SYMBOL)?.[0];
    if (text === undefined) return { kind: "end", text: "", place };
    if ("([{".includes(text)) this.brackets += 1;
    if (")]}".includes(text) && this.brackets > 0) this.brackets -= 1;
    return { kind: text === "\n" ? "newline" : "symbol", text, place };
  }

  private string(prefix: string, mark: string): Omit<Token, "place"> {
    const fault = (text: string) => ({ kind: "fault", text }) as const;
    let end = this.offset;
    const kind = /f/i.test(prefix) ? "f-string" : "string";
    while (end < this.text.length && !this.text.startsWith(mark, end)) {
      if (this.text[end] === "\n" && mark.length === 1) break;
      FIELD.lastIndex = end;
      const field = kind === "f-string" && FIELD.exec(this.text)?.[0];
      end += field ? field.length : this.text[end] === "\\" ? 2 : 1;
    }
    const body = this.text.slice(this.offset, end);
    const closed = this.text.startsWith(mark, end);
    this.pass(closed ? body + mark : body);
    if (!closed) return fault(`this string is never closed. End it with ${mark}.`);
    if (/b/i.test(prefix)) return fault(`${prefix}"..." strings are not supported. Remove the b.`);
    if (/r/i.test(prefix)) return { kind, text: body };
    const text = this.dialect === "json" ? unescapeJson(body) : unescapePython(body);
    if (text !== undefined) return { kind, text };
    return fault(`${quote(body)} has a faulty escape. Write each backslash twice, or use / in a path.`);
  }
}

function unescapeJson(body: string): string | undefined {
  try {
    return JSON.parse(`"${body}"`);
  } catch {
    return undefined;
  }
}

function unescapePython(body: string): string | undefined {
  let faulty = false;
  const text = body.replace(ESCAPE, (written, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCodePoint(Number.parseInt(code, 8));
    if (code.length > 1) return String.fromCodePoint(Number.parseInt(code.slice(1), 16));
    faulty ||= "xuUN".includes(code);
    return ESCAPED[code] ?? written;
  });
  return faulty ? undefined : text;
}
