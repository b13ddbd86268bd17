// Stages for streams of records. They build new records and never change the ones they are given.

import { checkFields, checkSync, type Fn } from "./checks.js";
import { describe } from "./describe.js";
import { fieldOf, fieldsReader } from "./functions.js";
import { perItem } from "./nesting.js";
import { Plan, type Stage } from "./plan.js";
import { filter, map } from "./stages.js";

const titled = (kind: string, keys: readonly PropertyKey[]) => `${kind} ${keys.map(String).join(", ")}`;

function recordOf(keys: readonly PropertyKey[], values: unknown): object {
  if (!Array.isArray(values) || values.length !== keys.length) {
    throw new TypeError(
      `${titled("the fields", keys)} need an array of ${keys.length}, not ${describe(values)}`,
    );
  }
  return Object.fromEntries(keys.map((key, index) => [key, values[index]]));
}

function checkRecord(item: unknown): object {
  if (typeof item === "object" && item !== null) return item;
  throw new TypeError("the item is not a record: use name first");
}

export function name(fields: readonly unknown[]): Stage {
  const keys = checkFields("name", fields);
  const [only] = keys;
  const wrap = (item: unknown) =>
    keys.length === 1 && only !== undefined ? { [only]: item } : recordOf(keys, item);
  return map(wrap, titled("name", keys), false, "name");
}

export function pick(fields: readonly unknown[]): Stage {
  const keys = checkFields("get", fields);
  return map(fieldsReader(keys), titled("get", keys), false, "get");
}

/** A function of an item, or the name of its field, as a function. */
export function keyReader(kind: string, key: unknown): Fn {
  if (typeof key === "function") return checkSync(kind, key);
  checkFields(kind, [key]);
  return Object.defineProperty((item: unknown) => fieldOf(item, key as PropertyKey), "name", {
    value: String(key),
  });
}

export function filterBy(key: unknown, predicate: unknown, label?: string): Stage {
  const read = keyReader("filterBy", key);
  const test = checkSync("filterBy's test", predicate);
  const title = `${read.name} ${test.name}`.trim();
  return filter((item: unknown) => test(read(item)), label ?? (title || undefined));
}

/** `put` computes fields from the whole item, and `on` computes a field from its old value. */
export function assign(kind: "put" | "on", fields: unknown, component: unknown, label?: string): Stage {
  const isList = kind === "put" && Array.isArray(fields);
  const keys = checkFields(kind, isList ? fields : [fields]);
  const key = fields as PropertyKey;
  const title = label ?? titled(kind, keys);
  const part = (item: unknown) => (kind === "on" ? fieldOf(item, key) : item);
  const combine = (item: unknown, value: unknown) =>
    isList ? { ...checkRecord(item), ...recordOf(keys, value) } : { ...checkRecord(item), [key]: value };
  if (component instanceof Plan) return perItem(kind, title, component, part, combine);
  const compute = checkSync(kind, component, "give it a sub-pipe with mapAsync");
  return map((item: unknown) => combine(item, compute(part(item))), title, false, kind);
}
