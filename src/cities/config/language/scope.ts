import { nearest, quote } from "../../../libraries/names.js";
import { MAX_EXPRESSION_DEPTH, MAX_JOINED_ITEMS } from "../limits.js";
import type { Place, Report } from "../report.js";
import { BUILT_INS } from "./library/built-ins.js";
import { SYMBOLS } from "./library/modules.js";
import { MISDEFINED_UNITS, UNIT_NAMES } from "./unit-names.js";
import {
  type Entry,
  FAILED,
  NONE,
  numberValue,
  textValue,
  truthValue,
  type Value,
  ValueFault,
} from "./values.js";

const INFINITY = numberValue(Number.POSITIVE_INFINITY);
const CONSTANTS = new Map<string, Value>([
  ...Object.values(SYMBOLS).flatMap((names) => names.map((name) => [name, textValue(name)] as const)),
  ["inf", INFINITY],
  ["Infinity", INFINITY],
  ["None", NONE],
  ["null", NONE],
  ["True", truthValue(true)],
  ["False", truthValue(false)],
  ["np", { kind: "module", name: "numpy" }],
]);
const REMEDIES = new Map([
  ...["math", "os", "glob", "numpy", "copy"].map((name) => [name, `Write "import ${name}" first.`] as const),
  ["units", "Units need no prefix."],
  ["include", "Write include(...) on a line of its own."],
]);

/** What a value made in a loop counts as, beside a character or an item that is only copied. */
const STEP = 10;

/** The names that a configuration and the files it includes have assigned, over the built-in ones. */
export class Scope {
  readonly assigned = new Map<string, Entry>();
  /** Names that a later line has read: helpers, unless they are keys. */
  readonly used = new Set<string>();
  readonly imported = new Map<string, Value>();
  /** The variables of the comprehensions that are being worked out. */
  locals = new Map<string, Value>();
  /** The loops that are under way. */
  loops = 0;
  /** Of the operation that is under way. */
  place: Place | undefined;
  private spent = 0;

  constructor(readonly report: Report) {}

  lookUp(name: string, place: Place): Value {
    const local = this.locals.get(name);
    if (local) return local;
    const own = this.assigned.get(name);
    if (own) {
      this.used.add(name);
      return own.value;
    }
    const builtIn = this.imported.get(name) ?? this.builtIn(name, place);
    if (builtIn) return builtIn;

    const names = [...CONSTANTS.keys(), ...UNIT_NAMES.keys(), ...BUILT_INS.keys()];
    const alike = names.filter((known) => known.toLowerCase() === name.toLowerCase());
    const sizes = new Set(alike.map((known) => UNIT_NAMES.get(known)?.number));
    this.step(names.length / STEP);
    if (sizes.size === 1) return this.builtIn(alike[0] ?? name, place) ?? FAILED;
    const remedy =
      sizes.size > 1
        ? `Letter case matters here: write ${alike.join(" or ")}.`
        : (REMEDIES.get(name) ??
          `The nearest known name is ${quote(nearest(name, [...this.assigned.keys(), ...names]))}; text needs quotes.`);
    this.report.problem(place, `${quote(name)} is not a unit or an earlier name. ${remedy}`);
    return FAILED;
  }

  /** The operation's result. Where it has none, the problem is reported at `place`. */
  attempt(place: Place, operation: () => Value): Value {
    this.place = place;
    try {
      return operation();
    } catch (error) {
      if (!(error instanceof ValueFault)) throw error;
      if (error.message) this.report.problem(place, error.message);
      return FAILED;
    }
  }

  /** Counts what is about to be copied or gone through: a few lines of `a = a + a` would otherwise fill the memory. */
  spend(items: number): void {
    this.spent += Math.max(items, 0);
    if (this.spent <= MAX_JOINED_ITEMS) return;
    this.report.stop(
      this.place,
      `loops, joins and copies make more than ${MAX_JOINED_ITEMS} characters and items. Write the values out, or use a pattern.`,
    );
  }

  /** Counts values that are about to be made. */
  make(values: number): void {
    this.spend(STEP * values);
  }

  /** Counts work, in a loop. Outside one, the length of the text bounds it. */
  step(steps = 1): void {
    if (this.loops > 0) this.make(steps);
  }

  /** Counts one visit of a walk through lists and dictionaries, which may hold themselves. */
  descend(depth: number): number {
    this.spend(1);
    if (depth < MAX_EXPRESSION_DEPTH) return depth + 1;
    throw new ValueFault(`this value is nested more than ${MAX_EXPRESSION_DEPTH} deep.`);
  }

  /** A name that every configuration has. */
  builtIn(name: string, place = this.place): Value | undefined {
    if (MISDEFINED_UNITS.includes(name)) {
      this.report.warn(
        "misdefined-unit",
        place,
        `${name} is 1e6 hertz, as in IC. Write 1e9 * hertz for a true gigahertz.`,
      );
    }
    return CONSTANTS.get(name) ?? UNIT_NAMES.get(name) ?? BUILT_INS.get(name);
  }
}
