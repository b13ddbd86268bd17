// From the names that were written to the keys that they set.
import { distance, nearest, quote } from "../../libraries/names.js";
import { describe, type Entries, type Entry, FAILED, type Value } from "./language/values.js";
import { type Place, placeText, type Report } from "./report.js";
import { type Condition, findGroup, findKey, type Group, type Key, namesOf, type Schema } from "./schema.js";

/** They only change what IC prints. */
const IGNORED_KEYS = [
  "verbosity",
  "config_file",
  "print_config_only",
  "hide_config",
  "no_overrides",
  "no_files",
  "full_files",
];

/** What is wrong inside a group, which is a problem only if the group turns out to apply. */
interface Doubt {
  readonly conditions: readonly Condition[];
  readonly place: Place | undefined;
  readonly message: string;
}

/** The entry of each key that is set. A later source replaces an earlier one, key by key. */
export class Settings {
  readonly entries = new Map<Key, Entry>();
  readonly doubts: Doubt[] = [];
  /** Whether the first source, which is the configuration itself, set nothing. */
  isEmpty: boolean | undefined;
  /** How the current source names each key that it has set. */
  private readonly spellings = new Map<Key, string>();

  constructor(
    readonly schema: Schema,
    readonly report: Report,
  ) {}

  /** Adds a source. `helpers` are the names that later lines use: they need not be keys. */
  add(all: Entries, helpers: ReadonlySet<string> = new Set()): void {
    const { schema } = this;
    const written = schema.ignore?.(all, helpers, this.report) ?? all;
    this.isEmpty ??= all.size === 0;
    this.spellings.clear();
    for (const [name, entry] of written) {
      const isSetting = helpers.has(name)
        ? findGroup(schema, name)?.name === name
        : !IGNORED_KEYS.includes(name.toLowerCase());
      if (isSetting) this.set(name, entry);
    }
    // A helper with a key's exact name sets that key, unless the key is set in its group.
    for (const name of helpers) {
      const [key, entry] = [findKey(schema, name), written.get(name)];
      if (key && entry && namesOf(key).includes(name) && !(key.group && this.spellings.has(key)))
        this.set(name, entry);
    }
  }

  private set(name: string, entry: Entry, within?: Group): void {
    const group = findGroup(this.schema, name, within?.path);
    const key = findKey(this.schema, name, within?.path);
    if (group) this.setGroup(group, entry);
    else if (key) this.setKey(key, entry, within ? `${within.path}.${name}` : name);
    else this.refuse(within, entry, ...unknownKey(this.schema, name, within?.path));
  }

  private setGroup(group: Group, entry: Entry): void {
    const { value } = entry;
    if (value.kind === "dict") for (const [name, inner] of value.entries) this.set(name, inner, group);
    else {
      const message = `${group.path} must be a dictionary of keys, not ${describe(value)}.`;
      this.refuse(
        group,
        entry,
        keysIn(this.schema, group.path),
        value.kind === "failed" ? undefined : message,
      );
    }
  }

  private setKey(key: Key, entry: Entry, spelling: string): void {
    const earlier = this.spellings.has(key) ? this.entries.get(key) : undefined;
    if (earlier && key.optional && entry.value.kind === "none") return;
    if (earlier && !agree(earlier.value, entry.value) && !(key.optional && earlier.value.kind === "none")) {
      const where = earlier.place ? ` (${placeText(earlier.place)})` : "";
      this.report.problem(
        entry.place,
        `${spelling} and ${this.spellings.get(key)}${where} set the same key to different values. Keep one.`,
      );
    }
    this.entries.set(key, entry);
    this.spellings.set(key, spelling);
  }

  /** The keys that were `meant` are not reported as missing too. */
  private refuse(
    group: Group | undefined,
    { place }: Entry,
    meant: Key[],
    message: string | undefined,
  ): void {
    if (message && group?.conditions.length)
      this.doubts.push({ conditions: group.conditions, place, message });
    else if (message) this.report.problem(place, message);
    for (const key of meant) if (!this.entries.has(key)) this.entries.set(key, { value: FAILED });
  }
}

function agree(a: Value, b: Value): boolean {
  if (a.kind === "number" && b.kind === "number") return a.number === b.number;
  if (a.kind === "text" && b.kind === "text") return a.text === b.text;
  if (a.kind === "list" && b.kind === "list")
    return (
      a.items.length === b.items.length &&
      a.items.every((item, at) => item.kind !== "list" && agree(item, b.items[at] ?? item))
    );
  return a.kind === "failed" || b.kind === "failed";
}

const keysIn = ({ keys }: Schema, group: string) => keys.filter((key) => key.path.startsWith(`${group}.`));

function unknownKey(schema: Schema, name: string, group?: string): [meant: Key[], message: string] {
  const unknown = `unknown key ${quote(name)}${group ? ` in ${group}` : ""}.`;
  const elsewhere = schema.keys.find((key) => key.name === name.toLowerCase());
  if (elsewhere) {
    const remedy = `Move it ${elsewhere.group ? `into ${elsewhere.group}` : "to the top level"}.`;
    return [[elsewhere], `${unknown} ${remedy}`];
  }
  const renamed = findKey(schema, name);
  const known = [
    ...schema.keys.flatMap((key) => namesOf(key, group)),
    ...schema.groups.flatMap((inner) => (inner.group === group ? [inner.name] : [])),
  ];
  const guess = renamed && renamed.group === group ? renamed.name : nearest(name, known);
  const key = findKey(schema, guess, group);
  const guessed = key ? [key] : keysIn(schema, group ? `${group}.${guess}` : guess);
  const meant = renamed || distance(name, guess) <= guess.length / 2 ? guessed : [];
  return [meant, `${unknown} The nearest known key is ${quote(guess)}. Correct it or remove it.`];
}
