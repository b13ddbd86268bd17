// From settings to a configuration: each value's check, the defaults, and the city's rules.
import type { Warning, WarningOptions } from "../../libraries/warnings.js";
import { checkValue } from "./check-value.js";
import { Draft } from "./draft.js";
import type { Place } from "./report.js";
import type { Condition, Key, Schema } from "./schema.js";
import type { Settings } from "./settings.js";
import { GIVEN } from "./types.js";

/** These are frozen, so they need no second check. Each keeps the warnings that nobody was listening to. */
const resolved = new WeakMap<object, { readonly schema: Schema; readonly unheard: readonly Warning[] }>();

/** Whether `input` came from `resolve` with this schema. If so, `onWarning` gets its unheard warnings. */
export function isResolved<C extends object>(
  schema: Schema<C>,
  input: unknown,
  options: WarningOptions = {},
): input is C {
  const known = typeof input === "object" && input !== null ? resolved.get(input) : undefined;
  if (known?.schema !== schema) return false;
  for (const warning of known.unheard) options.onWarning?.(warning);
  return true;
}

export function resolve<C extends object>(schema: Schema<C>, settings: Settings, file?: Place): C {
  const { report } = settings;
  const draft = new Draft(schema, settings, report);
  const missing: Key[] = [];
  for (const key of schema.keys) {
    if (draft.unmet(key.conditions)) continue;
    const entry = settings.entries.get(key);
    const isUnset = !entry || (entry.value.kind === "none" && key.optional);
    const value = isUnset ? defaultOf(key, draft, file) : checkValue(key, entry, report);
    if (value !== undefined) draft.values.set(key, value);
    else if (isUnset && !key.optional) missing.push(key);
  }
  for (const { conditions, place, message } of settings.doubts)
    if (!draft.unmet(conditions)) report.problem(place, message);
  if (file && settings.isEmpty && missing.length > 0 && !report.incomplete)
    report.stop(file, "this file is empty, or sets no key. Is it the right one?");
  if (!report.incomplete) reportMissing(missing, draft, file);
  warnOfIgnored(settings, draft);
  schema.rules(draft);
  report.throwProblems();

  const config = assemble(draft.values);
  resolved.set(config, { schema, unheard: report.unheard });
  // The table of keys is typed against C, and each value has passed its key's rule.
  return config as C;
}

function defaultOf({ fallback, mayBeGiven }: Key, draft: Draft, file?: Place): unknown {
  if (mayBeGiven && !file) return GIVEN;
  return typeof fallback === "function" ? fallback(draft) : fallback;
}

function assemble(values: ReadonlyMap<Key, unknown>, group?: string): object {
  const members: Record<string, unknown> = {};
  const prefix = group ? `${group}.` : "";
  for (const [{ path }, value] of values) {
    if (!path.startsWith(prefix)) continue;
    const [name = "", ...deeper] = path.slice(prefix.length).split(".");
    members[name] ??= deeper.length > 0 ? assemble(values, prefix + name) : Object.freeze(value);
  }
  return Object.freeze(members);
}

function reportMissing(missing: readonly Key[], { report }: Draft, file?: Place): void {
  for (const group of new Set(missing.map((key) => key.group))) {
    const keys = missing.filter((key) => key.group === group);
    const names = keys.map((key) => key.name).join(", ");
    const examples = keys.map((key) => `${key.name} = ${key.example}`).join(", ");
    report.problem(file, `${group ?? "the configuration"} lacks ${names}. Add, for example: ${examples}`);
  }
}

/** One warning for each choice that leaves something written without effect. */
function warnOfIgnored({ entries, doubts }: Settings, draft: Draft): void {
  const ignored = new Map<string, { place: Place | undefined; owners: Set<string> }>();
  function note(conditions: readonly Condition[], place: Place | undefined): void {
    const unmet = draft.unmet(conditions);
    if (!unmet || draft.get(unmet.when[0]) === undefined) return;
    const found = ignored.get(unmet.when[0]) ?? { place, owners: new Set() };
    ignored.set(unmet.when[0], found);
    found.owners.add(unmet.owner);
  }
  for (const [key, { value, place }] of entries) if (value.kind !== "failed") note(key.conditions, place);
  for (const { conditions, place } of doubts) note(conditions, place);
  for (const [choice, { place, owners }] of ignored)
    draft.report.warn(
      "ignored-key",
      place,
      `${draft.text(choice)} has no use for these, which are ignored: ${[...owners].join(", ")}.`,
    );
}
