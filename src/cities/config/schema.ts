// A city's table of keys, which drives reading, checking, defaults and printing.
import type { Draft } from "./draft.js";
import type { Dimension, Entries } from "./language/values.js";
import type { Report } from "./report.js";
import type { CityName } from "./types.js";

/** A unit as it follows a number in a .conf, and what that does to the number. */
export type Spelling = readonly [text: string, apply: (value: number) => number];

export interface Measure {
  readonly dimension: Dimension;
  /** The units that people use, largest first. */
  readonly usual: readonly Spelling[];
  /** The unit that is exactly 1. */
  readonly base: string;
}

export interface QuantityRule {
  readonly type: "quantity";
  readonly measure: Measure;
  readonly sign: "positive" | "not negative" | "any";
  /** Sizes outside this range, given with no unit, can only be a forgotten unit. */
  readonly plausible?: readonly [low: number, high: number];
  readonly mayBeInfinite?: true;
}

export interface WholeRule {
  /** `wholes` is a list of them. */
  readonly type: "whole" | "wholes";
  readonly min: number;
  readonly max: number;
  /** A value beyond a bound means the same as that bound, and becomes it. */
  readonly clamped?: true;
}

export interface ChoiceRule {
  readonly type: "choice";
  /** `null` is Python's `None`. */
  readonly choices: readonly (string | null)[];
  /** IC's enumeration, for choices that a .conf writes without quotes. */
  readonly symbols?: string;
}

type Rule = QuantityRule | WholeRule | ChoiceRule | { readonly type: "path" | "paths" | "range" };

/** An earlier key's path, and the values of it under which something applies. */
export type When = readonly [path: string, ...values: string[]];

export type Spec = Rule & {
  /** A valid value, as a .conf has it, for messages. */
  readonly example: string;
  /** With neither of these, the key is required. A function gives the default from what else is set. */
  readonly fallback?: null | number | string | object | ((draft: Draft) => unknown);
  readonly optional?: true;
  /** A program may leave it out, and give the thing itself in its options. A file may not. */
  readonly mayBeGiven?: true;
  /** Its other names, at the top level. */
  readonly flat?: readonly string[];
  readonly when?: When;
};

interface GroupSpec {
  readonly type: "group";
  readonly specs: Readonly<Record<string, Spec | GroupSpec>>;
  /** Whether older configurations have its keys at the top level, under the same names. */
  readonly wasFlat?: true;
  readonly when?: When;
}

type KeyOfAny<T> = T extends unknown ? keyof T : never;
/** A spec for every key of a type, and for no other. */
export type Specs<T> = Readonly<Record<KeyOfAny<T>, Spec | GroupSpec>>;

/** A dictionary of keys. */
export function group<T>(specs: Specs<T>, details: Pick<GroupSpec, "wasFlat" | "when"> = {}): GroupSpec {
  return { type: "group", specs, ...details };
}

export interface Condition {
  readonly when: When;
  /** The path of the key or group that depends on it. */
  readonly owner: string;
}

interface Member {
  readonly name: string;
  /** The path of the group that holds it. */
  readonly group: string | undefined;
  /** The name, after its groups and their dots. */
  readonly path: string;
  /** Its groups' conditions, then its own. It is ignored unless all hold. */
  readonly conditions: readonly Condition[];
}

export type Key = Spec & Member;
export type Group = Member;

interface Behaviour {
  /** Reports what is wrong between keys, and makes IC's corrections. */
  rules(draft: Draft): void;
  /** Takes out the written names that are to be ignored. `helpers` are those that later lines use. */
  ignore?(written: Entries, helpers: ReadonlySet<string>, report: Report): Entries;
}

/** All that is known of a city's configuration. */
export interface Schema<Config extends object = object, Input = unknown, Overrides = unknown>
  extends Behaviour {
  readonly city: CityName;
  readonly keys: readonly Key[];
  readonly groups: readonly Group[];
  /** By the group in which a name is written, a dot, and the name in lower case. */
  readonly keysByName: ReadonlyMap<string, Key>;
  /** Only for the compiler. */
  readonly types?: { readonly config: Config; readonly input: Input; readonly overrides: Overrides };
}

export function defineSchema<Config extends object, Input, Overrides>(
  city: CityName,
  specs: Specs<Config>,
  behaviour: Behaviour,
): Schema<Config, Input, Overrides> {
  const keys: Key[] = [];
  const groups: Group[] = [];
  function add({ specs, wasFlat }: GroupSpec, parent?: Group): void {
    for (const [name, spec] of Object.entries(specs)) {
      const path = parent ? `${parent.path}.${name}` : name;
      const conditions = [
        ...(parent?.conditions ?? []),
        ...(spec.when ? [{ when: spec.when, owner: path }] : []),
      ];
      const member = { name, group: parent?.path, path, conditions };
      if (spec.type === "group") {
        groups.push(member);
        add(spec, member);
      } else keys.push({ ...spec, ...member, flat: [...(wasFlat ? [name] : []), ...(spec.flat ?? [])] });
    }
  }
  add(group(specs));
  const keysByName = new Map<string, Key>();
  for (const key of keys) {
    keysByName.set(`${key.group ?? ""}.${key.name}`, key);
    for (const name of key.flat ?? []) keysByName.set(`.${name.toLowerCase()}`, key);
  }
  return { city, keys, groups, keysByName, ...behaviour };
}

/** The names by which a key may be set in `group`, or at the top level. */
export function namesOf(key: Key, group?: string): readonly string[] {
  return [...(key.group === group ? [key.name] : []), ...(group ? [] : (key.flat ?? []))];
}

export function findKey({ keysByName }: Schema, name: string, group = ""): Key | undefined {
  return keysByName.get(`${group}.${name.toLowerCase()}`);
}

export function findGroup({ groups }: Schema, name: string, group?: string): Group | undefined {
  return groups.find((known) => known.group === group && known.name === name.toLowerCase());
}
