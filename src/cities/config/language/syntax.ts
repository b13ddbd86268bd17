// What the parser makes of a .conf.
import type { Place, Report } from "../report.js";
import type { Token } from "./scanner.js";
import type { Value } from "./values.js";

export interface Operation {
  readonly operator: string;
  readonly operand: Expression;
  readonly place: Place;
}

/** One of the things between brackets and commas: `value`, `key: value`, `key = value`, `*value` or `**value`. */
export interface Item {
  readonly value: Expression;
  readonly key?: Expression;
  readonly spread?: "*" | "**";
  readonly place: Place;
}

/** `for target in source`, with the `if`s that follow it. */
export interface Loop {
  readonly target: Expression;
  readonly source: Expression;
  readonly filters: readonly Expression[];
}

export type Trailer = { readonly place: Place } & (
  | { readonly kind: "attribute"; readonly name: string }
  | { readonly kind: "index"; readonly index: Expression }
  | { readonly kind: "slice"; readonly bounds: readonly (Expression | undefined)[] }
  | { readonly kind: "call"; readonly items: readonly Item[] }
);

// Runs of operators and of trailers are lists, so that a long one needs no deep recursion.
export type Expression = { readonly place: Place } & (
  | { readonly kind: "literal"; readonly value: Value }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "text"; readonly parts: readonly Expression[] }
  | {
      readonly kind: "field";
      readonly value: Expression;
      readonly conversion: string;
      readonly spec: Expression;
    }
  | {
      readonly kind: "list" | "tuple" | "set" | "dict";
      readonly items: readonly Item[];
      readonly loops: readonly Loop[];
    }
  | {
      readonly kind: "arithmetic" | "comparison" | "logic";
      readonly first: Expression;
      readonly rest: readonly Operation[];
    }
  | { readonly kind: "not"; readonly operand: Expression }
  | {
      readonly kind: "choice";
      readonly test: Expression;
      readonly ifTrue: Expression;
      readonly ifFalse: Expression;
    }
  | { readonly kind: "access"; readonly base: Expression; readonly trailers: readonly Trailer[] }
);

export interface Branch {
  /** `else` has none. */
  readonly test: Expression | undefined;
  readonly body: readonly Statement[];
}

export type Statement = { readonly place: Place } & (
  | { readonly kind: "assign"; readonly targets: readonly Expression[]; readonly value: Expression }
  | {
      readonly kind: "update";
      readonly target: Expression;
      readonly operator: string;
      readonly value: Expression;
    }
  | { readonly kind: "delete"; readonly target: Expression }
  /** `name` is `*` for all that the module has. */
  | { readonly kind: "import"; readonly path: string; readonly name: string }
  | { readonly kind: "include" | "call" | "assert"; readonly value: Expression }
  | { readonly kind: "if"; readonly branches: readonly Branch[] }
  | {
      readonly kind: "for";
      readonly target: Expression;
      readonly source: Expression;
      readonly body: readonly Statement[];
    }
  | { readonly kind: "break" | "continue" }
);

export const literal = (value: Value, place: Place): Expression => ({ kind: "literal", value, place });

/** Text that cannot be read any further. The statement's reader reports it and goes on to the next. */
export class SyntaxFault extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

export function reportFault(error: unknown, report: Report): void {
  if (!(error instanceof SyntaxFault)) throw error;
  report.problem(error.place, error.message);
  report.incomplete = true;
}

export const NEVER_RUN = "The file is parsed and never run: write the value itself.";
const KEYWORD =
  /^(?:and|as|assert|class|def|del|elif|else|except|for|from|global|if|import|in|is|lambda|not|or|pass|raise|return|try|while|with)$/;
export const isKeyword = (token: Token) => token.kind === "name" && KEYWORD.test(token.text);
