// The items of lists, dictionaries and text.
import { nearest, quote } from "../../../libraries/names.js";
import type { Scope } from "./scope.js";
import {
  asNumber,
  asWhole,
  type DictValue,
  describe,
  type Entry,
  type ListValue,
  listValue,
  NONE,
  refuse,
  textValue,
  type Value,
  ValueFault,
} from "./values.js";

/** A copy of what a `for` would go through. */
export function itemsOf(value: Value, scope: Scope): Value[] {
  if (value.kind === "list") {
    scope.spend(value.items.length);
    return [...value.items];
  }
  if (value.kind === "dict") return pairsOf(value, scope).map(([key]) => key);
  if (value.kind !== "text") return refuse("a list", value);
  scope.make(value.text.length);
  return Array.from(value.text, textValue);
}

export function pairsOf({ entries }: DictValue, scope: Scope): [key: Value, value: Value][] {
  scope.make(entries.size);
  return Array.from(entries, ([name, { key, value }]) => [key ?? textValue(name), value]);
}

/** What a dictionary files a key under. A key that is not text is put in angle brackets. */
export function keyText(key: Value, scope: Scope, depth = 0): string {
  const inner = scope.descend(depth);
  if (key.kind === "text") {
    scope.spend(key.text.length / 64);
    return depth === 0 ? key.text : JSON.stringify(key.text);
  }
  if (key.kind === "none") return "<None>";
  if (key.kind === "number" || key.kind === "truth") return `<${asNumber(key).number}>`;
  if (key.kind !== "list" || key.type !== "tuple") return refuse("text, a number or a tuple as a key", key);
  const text = `<${key.items.map((item) => keyText(item, scope, inner)).join()}>`;
  scope.spend(text.length);
  return text;
}

export function distinct(items: readonly Value[], scope: Scope): ListValue {
  return listValue([...new Map(items.map((item) => [keyText(item, scope), item])).values()]);
}

export function changeable<T extends DictValue | ListValue>(value: T): T {
  if (value.kind === "dict" && value.fixed) throw new ValueFault(value.fixed);
  if (value.kind === "list" && value.type === "tuple")
    throw new ValueFault("a tuple cannot be changed. Use a list.");
  return value;
}

export function entryAt(dict: DictValue, key: Value, scope: Scope): Entry {
  const name = keyText(key, scope);
  const entry = dict.entries.get(name);
  if (entry) return entry;
  scope.make(dict.entries.size);
  const guess =
    dict.entries.size > 0 && !dict.fixed
      ? ` The nearest is ${quote(nearest(name, [...dict.entries.keys()]))}.`
      : "";
  throw new ValueFault(
    key.kind === "text" ? `there is no key ${quote(name)}.${guess}` : `there is no key ${describe(key)}.`,
  );
}

export function positionIn(items: readonly Value[], index: Value): number {
  const position = asWhole(index);
  if (position >= -items.length && position < items.length)
    return position < 0 ? position + items.length : position;
  throw new ValueFault(`there is no position ${position} among ${items.length} items. The first is 0.`);
}

export function getItem(holder: Value, index: Value, scope: Scope): Value {
  if (holder.kind === "dict") return entryAt(holder, index, scope).value;
  const items = holder.kind === "list" ? holder.items : itemsOf(holder, scope);
  return items[positionIn(items, index)] ?? NONE;
}

export function setItem(holder: Value, index: Value, value: Value, scope: Scope): void {
  if (holder.kind === "dict") {
    const key = index.kind === "text" ? undefined : index;
    changeable(holder).entries.set(keyText(index, scope), { value, place: scope.place, key });
  } else if (holder.kind === "list") changeable(holder).items[positionIn(holder.items, index)] = value;
  else refuse("a dictionary or a list", holder);
}

export function removeItem(holder: Value, index: Value, scope: Scope): Value {
  if (holder.kind !== "dict" && holder.kind !== "list") return refuse("a dictionary or a list", holder);
  const value = getItem(changeable(holder), index, scope);
  if (holder.kind === "dict") holder.entries.delete(keyText(index, scope));
  else {
    const position = positionIn(holder.items, index);
    scope.spend(holder.items.length - position);
    holder.items.splice(position, 1);
  }
  return value;
}

/** As `dict.update`, from a dictionary or a list of pairs. */
export function update(dict: DictValue, from: Value, scope: Scope): void {
  if (from.kind === "dict") {
    scope.spend(from.entries.size);
    for (const [name, entry] of from.entries) changeable(dict).entries.set(name, entry);
    return;
  }
  if (from.kind !== "list") refuse("a dictionary to copy", from);
  for (const pair of itemsOf(from, scope)) {
    const [key, value, more] = pair.kind === "list" ? pair.items : [];
    if (!key || !value || more) refuse("a key and its value", pair);
    setItem(dict, key, value, scope);
  }
}

export function extend(list: ListValue, from: Value, scope: Scope): void {
  for (const item of itemsOf(from, scope)) changeable(list).items.push(item);
}

export function slice(holder: Value, bounds: readonly Value[], scope: Scope): Value {
  if (holder.kind !== "list" && holder.kind !== "text") return refuse("a list or text", holder);
  const items = itemsOf(holder, scope);
  const [start, stop, step = 1] = bounds.map((bound) => (bound.kind === "none" ? undefined : asWhole(bound)));
  if (step === 0) throw new ValueFault("a slice's step cannot be 0.");
  const [low, high] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const within = (at: number) => Math.min(Math.max(at < 0 ? at + items.length : at, low), high);
  const first = start === undefined ? (step > 0 ? low : high) : within(start);
  const end = stop === undefined ? (step > 0 ? high : low) : within(stop);
  const taken = Array.from(
    { length: Math.ceil((end - first) / step) },
    (_, at) => items[first + at * step] ?? NONE,
  );
  if (holder.kind === "list") return listValue(taken, holder.type);
  return textValue(taken.map((item) => (item.kind === "text" ? item.text : "")).join(""));
}
