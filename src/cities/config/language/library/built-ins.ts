// The functions that Python has without an import.
import { distinct, itemsOf, update } from "../collections.js";
import { isTrue, order } from "../compare.js";
import { formatValue, represent, toText } from "../format.js";
import {
  type DictValue,
  dictValue,
  intValue,
  listValue,
  NONE,
  refuse,
  textValue,
  truthValue,
  type Value,
} from "../values.js";
import { type Apply, Call, functions } from "./call.js";
import { NUMBER_BUILT_INS } from "./numbers.js";

/** Calls a function that was given as an argument, such as `str` in `map(str, runs)`. */
function callOn(argument: Value, f: Value, { scope }: Call): Value {
  if (f.kind !== "function") return refuse("a function such as str", f);
  scope.make(10);
  return new Call(f.name, [argument], dictValue(), scope).make(f.apply);
}

export function sorted(items: readonly Value[], call: Call): Value[] {
  const [key, sign] = [call.given("key"), isTrue(call.keyword("reverse") ?? NONE) ? -1 : 1];
  const keyed = items.map((item) => ({ item, rank: key ? callOn(item, key, call) : item }));
  return keyed.sort((a, b) => sign * order(a.rank, b.rank, call.scope)).map(({ item }) => item);
}

/** `dict(...)` and `update(...)` take the same arguments. */
export function filled(dict: DictValue, call: Call): Value {
  for (const from of [...call.rest(), call.keywords()]) update(dict, from, call.scope);
  return dict;
}

const optionalItems = (call: Call) => itemsOf(call.optional() ?? listValue([]), call.scope);
const tuple = (items: Value[]) => listValue(items, "tuple");

const OTHERS: Record<string, Apply> = {
  dict: (call) => filled(dictValue(), call),
  list: (call) => listValue(optionalItems(call)),
  tuple: (call) => tuple(optionalItems(call)),
  set: (call) => distinct(optionalItems(call), call.scope),
  str: (call) => textValue(toText(call.value(), call.scope)),
  repr: (call) => textValue(represent(call.value(), call.scope)),
  format: (call) =>
    textValue(formatValue(call.value(), call.text(call.optional() ?? textValue("")), call.scope)),
  bool: (call) => truthValue(isTrue(call.value())),
  any: (call) => truthValue(call.items().some(isTrue)),
  sorted: (call) => listValue(sorted(call.items(), call)),
  reversed: (call) => listValue(call.items().reverse()),
  len(call) {
    const value = call.value();
    return intValue((value.kind === "list" ? value.items : itemsOf(value, call.scope)).length);
  },
  map(call) {
    const f = call.value();
    return listValue(call.items().map((item) => callOn(item, f, call)));
  },
  enumerate(call) {
    const [items, start] = [call.items(), call.whole("start", 0)];
    call.scope.make(items.length);
    return listValue(items.map((item, at) => tuple([intValue(start + at), item])));
  },
  zip(call) {
    const lists = call.rest().map((list) => itemsOf(list, call.scope));
    const length = lists.reduce((least, list) => Math.min(least, list.length), lists[0]?.length ?? 0);
    call.scope.make(length);
    return listValue(Array.from({ length }, (_, at) => tuple(lists.map((list) => list[at] ?? NONE))));
  },
  // The library never prints.
  print(call) {
    call.rest();
    call.keywords();
    return NONE;
  },
};

export const BUILT_INS: ReadonlyMap<string, Value> = new Map(functions({ ...NUMBER_BUILT_INS, ...OTHERS }));
