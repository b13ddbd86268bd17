// From the names that were written to the keys that they set.

import { nearest, quote } from "../../libraries/names.js";
import { findKey, GROUPS, type Group, IGNORED_KEYS, KEYS, type Key, namesOf } from "./keys.js";
import { describe, type Entries, type Entry, FAILED, type Value } from "./language/values.js";
import { placeText, type Report } from "./report.js";

export type Settings = Map<Key, Entry>;

/** `helpers` are the names that later lines use: they need not be keys. */
export function gatherSettings(
  written: Entries,
  report: Report,
  helpers: ReadonlySet<string> = new Set(),
): Settings {
  const settings: Settings = new Map();
  const spellings = new Map<Key, string>();

  function set(name: string, entry: Entry, group?: Group): void {
    const key = findKey(name, group);
    if (!key) {
      const [meant, message] = unknownKey(name, group);
      report.problem(entry.place, message);
      // The key that was meant is not reported as missing too.
      for (const each of meant) if (!settings.has(each)) settings.set(each, { value: FAILED });
      return;
    }
    const spelling = group ? `${group}.${name}` : name;
    const earlier = spellings.has(key) ? settings.get(key) : undefined;
    if (earlier && !agree(earlier.value, entry.value)) {
      const where = earlier.place ? ` (${placeText(earlier.place)})` : "";
      report.problem(
        entry.place,
        `${spelling} and ${spellings.get(key)}${where} set the same key to different values. Keep one.`,
      );
    }
    settings.set(key, entry);
    spellings.set(key, spelling);
  }

  function setGroup(group: Group, { value, place }: Entry): void {
    if (value.kind === "dict") {
      for (const [name, entry] of value.entries) set(name, entry, group);
      return;
    }
    if (value.kind !== "failed")
      report.problem(place, `${group} must be a dictionary of keys, not ${describe(value)}.`);
    for (const key of KEYS) if (key.group === group) settings.set(key, { value: FAILED });
  }

  for (const [name, entry] of written) {
    const isHelper = helpers.has(name);
    const group = GROUPS.find((known) => known === (isHelper ? name : name.toLowerCase()));
    if (group) setGroup(group, entry);
    else if (!isHelper && !IGNORED_KEYS.includes(name.toLowerCase())) set(name, entry);
  }
  // A helper with a key's exact name sets that key, unless the key is set in its group.
  for (const name of helpers) {
    const [key, entry] = [findKey(name), written.get(name)];
    if (key && entry && namesOf(key).includes(name) && !(key.group && spellings.has(key))) set(name, entry);
  }
  return settings;
}

function agree(a: Value, b: Value): boolean {
  if (a.kind === "number" && b.kind === "number") return a.number === b.number;
  if (a.kind === "text" && b.kind === "text") return a.text === b.text;
  return a.kind === "failed" || b.kind === "failed";
}

function unknownKey(name: string, group?: Group): [meant: Key[], message: string] {
  const unknown = `unknown key ${quote(name)}${group ? ` in ${group}` : ""}.`;
  const elsewhere = KEYS.find((key) => key.name === name.toLowerCase());
  if (elsewhere)
    return [
      [elsewhere],
      `${unknown} Move it ${elsewhere.group ? `into ${elsewhere.group}` : "to the top level"}.`,
    ];
  const renamed = findKey(name);
  const known = [...KEYS.flatMap((key) => namesOf(key, group)), ...(group ? [] : GROUPS)];
  const guess = renamed && renamed.group === group ? renamed.name : nearest(name, known);
  const meant = KEYS.filter((key) => key.group === guess || key === findKey(guess, group));
  return [meant, `${unknown} The nearest known key is ${quote(guess)}. Correct it or remove it.`];
}
