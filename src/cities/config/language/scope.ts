import { nearest, quote } from "../../../libraries/names.js";
import { MAX_JOINED_ITEMS } from "../limits.js";
import type { Place, Report } from "../report.js";
import { MISDEFINED_UNITS, UNIT_NAMES } from "./unit-names.js";
import { type Entry, FAILED, NONE, numberValue, textValue, type Value } from "./values.js";

const INFINITY = numberValue(Number.POSITIVE_INFINITY);
/** IC's bare names. Each stands for its own text. */
const SYMBOLS = "all last threshold pyrrha no_cut common individual median_std_method top_n_method".split(
  " ",
);
const CONSTANTS = new Map<string, Value>([
  ...SYMBOLS.map((name) => [name, textValue(name)] as const),
  ["inf", INFINITY],
  ["Infinity", INFINITY],
  ["np.inf", INFINITY],
  ["None", NONE],
  ["null", NONE],
  ["True", { kind: "other", description: "true" }],
  ["False", { kind: "other", description: "false" }],
]);

/** The names that a configuration and the files it includes have assigned, over the built-in ones. */
export class Scope {
  readonly assigned = new Map<string, Entry>();
  /** Names that a later line has read: helpers, unless they are keys. */
  readonly used = new Set<string>();
  private joined = 0;

  constructor(readonly report: Report) {}

  lookUp(name: string, place: Place): Value {
    const own = this.assigned.get(name);
    if (own) {
      this.used.add(name);
      return own.value;
    }
    const builtIn = this.builtIn(name, place);
    if (builtIn) return builtIn;

    const alike = [...CONSTANTS.keys(), ...UNIT_NAMES.keys()].filter(
      (known) => known.toLowerCase() === name.toLowerCase(),
    );
    const sizes = new Set(alike.map((known) => UNIT_NAMES.get(known)?.number));
    if (sizes.size === 1) return this.builtIn(alike[0] ?? name, place) ?? FAILED;
    const remedy =
      sizes.size > 1
        ? `Letter case matters here: write ${alike.join(" or ")}.`
        : `The nearest known name is ${quote(nearest(name, [...this.assigned.keys(), ...CONSTANTS.keys(), ...UNIT_NAMES.keys()]))}; text needs quotes.`;
    this.report.problem(place, `${quote(name)} is not a unit or an earlier name. ${remedy}`);
    return FAILED;
  }

  /** Counts what is about to be copied: a few lines of `a = a + a` would otherwise fill the memory. */
  spend(items: number, place: Place): void {
    this.joined += items;
    if (this.joined > MAX_JOINED_ITEMS) {
      this.report.stop(
        place,
        `joins and copies make more than ${MAX_JOINED_ITEMS} characters and items. Write the values out, or use a pattern.`,
      );
    }
  }

  private builtIn(name: string, place: Place): Value | undefined {
    if (MISDEFINED_UNITS.includes(name)) {
      this.report.warn(
        "misdefined-unit",
        place,
        `${name} is 1e6 hertz, as in IC. Write 1e9 * hertz for a true gigahertz.`,
      );
    }
    return CONSTANTS.get(name) ?? UNIT_NAMES.get(name);
  }
}
