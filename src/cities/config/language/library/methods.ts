// What may follow a dot: the methods of dictionaries, lists and text, and the members of modules.
import { posix } from "node:path";
import { nearest, quote } from "../../../../libraries/names.js";
import { pathValue } from "../arithmetic.js";
import { changeable, extend, itemsOf, keyText, pairsOf, removeItem, setItem } from "../collections.js";
import { equal } from "../compare.js";
import { formatFields } from "../format.js";
import type { Scope } from "../scope.js";
import {
  type DictValue,
  describe,
  intValue,
  type ListValue,
  listValue,
  NONE,
  textValue,
  truthValue,
  type Value,
  ValueFault,
} from "../values.js";
import { filled, sorted } from "./built-ins.js";
import type { Call } from "./call.js";
import { copied, memberOf } from "./modules.js";
import { arrayOf } from "./numbers.js";

/** A method that only changes its object gives nothing. */
type Methods<Self> = Readonly<Record<string, (self: Self, call: Call) => Value | undefined>>;

const find = (dict: DictValue, key: Value, { scope }: Call) => dict.entries.get(keyText(key, scope))?.value;

const OF_DICT: Methods<DictValue> = {
  copy: (dict, { scope }) => copied(dict, scope),
  keys: (dict, { scope }) => listValue(itemsOf(dict, scope)),
  values: (dict, { scope }) => listValue(pairsOf(dict, scope).map(([, value]) => value)),
  items: (dict, { scope }) => listValue(pairsOf(dict, scope).map((pair) => listValue(pair, "tuple"))),
  update: (dict, call) => void filled(dict, call),
  clear: (dict) => void changeable(dict).entries.clear(),
  get(dict, call) {
    const [key, fallback] = [call.value(), call.optional("default")];
    return find(dict, key, call) ?? fallback;
  },
  pop(dict, call) {
    const [key, fallback] = [call.value(), call.optional()];
    return fallback && !find(dict, key, call) ? fallback : removeItem(dict, key, call.scope);
  },
  setdefault(dict, call) {
    const [key, fallback = NONE] = [call.value(), call.optional()];
    if (!find(dict, key, call)) setItem(dict, key, fallback, call.scope);
    return find(dict, key, call);
  },
};

function positionOf({ items }: ListValue, call: Call): Value {
  const wanted = call.value();
  const position = items.findIndex((item) => equal(item, wanted, call.scope));
  if (position < 0) throw new ValueFault(`the list does not hold ${describe(wanted)}.`);
  return intValue(position);
}

function replaceItems(list: ListValue, items: Value[], { scope }: Call): undefined {
  changeable(list).items.length = 0;
  extend(list, listValue(items), scope);
}

const OF_LIST: Methods<ListValue> = {
  copy: (list, { scope }) => copied(list, scope),
  tolist: (list, { scope }) => listValue(itemsOf(list, scope)),
  astype: (list, call) => arrayOf(call, itemsOf(list, call.scope)),
  index: positionOf,
  append: (list, call) => void changeable(list).items.push(call.value()),
  extend: (list, call) => void extend(list, call.value(), call.scope),
  insert: (list, call) => replaceItems(list, list.items.toSpliced(call.whole("", 0), 0, call.value()), call),
  pop: (list, call) => removeItem(list, call.optional() ?? intValue(-1), call.scope),
  remove: (list, call) => void removeItem(list, positionOf(list, call), call.scope),
  sort: (list, call) => replaceItems(list, sorted(list.items, call), call),
  reverse: (list, call) => replaceItems(list, list.items.toReversed(), call),
  clear: (list, call) => replaceItems(list, [], call),
};

function stripped(text: string, call: Call, sides: { start?: true; end?: true }): Value {
  const characters = new Set(call.text(call.given() ?? textValue(" \t\n\r\v\f")));
  let [start, end] = [0, text.length];
  while (sides.start && start < end && characters.has(text.charAt(start))) start += 1;
  while (sides.end && start < end && characters.has(text.charAt(end - 1))) end -= 1;
  return textValue(text.slice(start, end));
}

/** Cuts at the first `most` separators, or at the last. A negative `most` is no limit. */
function cut(
  text: string,
  separator: string | undefined,
  most: number,
  call: Call,
  fromEnd = false,
): string[] {
  if (separator === "") throw new ValueFault(`${call.name} cannot look for empty text.`);
  const pieces = separator ? text.split(separator) : (text.match(/\S+/g) ?? []);
  call.scope.make(pieces.length);
  if (most < 0 || most >= pieces.length) return pieces;
  const uncut = pieces.length - most;
  const at = fromEnd ? 0 : most;
  return pieces.toSpliced(at, uncut, pieces.slice(at, at + uncut).join(separator ?? " "));
}

const split = (fromEnd: boolean) => (text: string, call: Call) => {
  const separator = call.given("sep");
  return listValue(
    cut(text, separator && call.text(separator), call.whole("maxsplit", -1), call, fromEnd).map(textValue),
  );
};

function joined(pieces: readonly string[], separator: string, { scope }: Call): Value {
  scope.spend(pieces.length * separator.length);
  return textValue(pieces.join(separator));
}

function affixes(call: Call): string[] {
  const value = call.value();
  return (value.kind === "list" ? itemsOf(value, call.scope) : [value]).map((item) => call.text(item));
}

const OF_TEXT: Methods<string> = {
  format: (text, call) => textValue(formatFields(text, call.rest(), call.keywords(), call.scope)),
  join: (text, call) =>
    joined(
      call.items().map((item) => call.text(item)),
      text,
      call,
    ),
  split: split(false),
  rsplit: split(true),
  strip: (text, call) => stripped(text, call, { start: true, end: true }),
  lstrip: (text, call) => stripped(text, call, { start: true }),
  rstrip: (text, call) => stripped(text, call, { end: true }),
  lower: (text) => textValue(text.toLowerCase()),
  upper: (text) => textValue(text.toUpperCase()),
  capitalize: (text) => textValue(text.charAt(0).toUpperCase() + text.slice(1).toLowerCase()),
  isdigit: (text) => truthValue(/^\d+$/.test(text)),
  find: (text, call) => intValue(text.indexOf(call.text())),
  startswith: (text, call) => truthValue(affixes(call).some((start) => text.startsWith(start))),
  endswith: (text, call) => truthValue(affixes(call).some((end) => text.endsWith(end))),
  replace(text, call) {
    const [old, fresh] = [call.text(), call.text()];
    return joined(cut(text, old, call.whole("count", -1), call), fresh, call);
  },
  removeprefix(text, call) {
    const start = call.text();
    return textValue(text.startsWith(start) ? text.slice(start.length) : text);
  },
  removesuffix(text, call) {
    const end = call.text();
    return textValue(text.endsWith(end) ? text.slice(0, text.length - end.length) : text);
  },
  zfill(text, call) {
    const [width, sign] = [call.whole("", 0), /^[-+]?/.exec(text)?.[0] ?? ""];
    call.scope.spend(width);
    return textValue(sign + text.slice(sign.length).padStart(width - sign.length, "0"));
  },
};

function partsOfPath(path: string): ReadonlyMap<string, Value> {
  const { base, name, ext } = posix.parse(path);
  const parts = {
    name: textValue(base),
    stem: textValue(name),
    suffix: textValue(ext),
    parent: pathValue(posix.dirname(path)),
  };
  return new Map(Object.entries(parts));
}

export function attributeOf(value: Value, name: string, scope: Scope): Value {
  function method<Self>(methods: Methods<Self>, self: Self): Value {
    const apply = Object.hasOwn(methods, name) ? methods[name] : undefined;
    if (apply) return { kind: "function", name, apply: (call) => apply(self, call) ?? NONE };
    const isKey = value.kind === "dict" && value.entries.has(name);
    const known = Object.keys(methods);
    const remedy = isKey
      ? ` Write ["${name}"].`
      : known.length > 0
        ? ` The nearest known is ${quote(nearest(name, known))}.`
        : "";
    throw new ValueFault(`the attribute ${quote(name)} of ${describe(value)} is not supported.${remedy}`);
  }
  if (value.kind === "module") return memberOf(value.name, name, scope);
  if (value.kind === "dict") return method(OF_DICT, value);
  if (value.kind === "list") return method(OF_LIST, value);
  if (value.kind !== "text") return method({}, value);
  scope.spend(value.text.length);
  return (value.isPath && partsOfPath(value.text).get(name)) || method(OF_TEXT, value.text);
}
