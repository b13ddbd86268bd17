// Works out the value of a parsed expression.
import { quote } from "../../../libraries/names.js";
import { type Place, placeText } from "../report.js";
import { operate } from "./arithmetic.js";
import { distinct, extend, getItem, itemsOf, keyText, setItem, slice, update } from "./collections.js";
import { compare, isTrue } from "./compare.js";
import { formatValue, toText } from "./format.js";
import { Call } from "./library/call.js";
import { attributeOf } from "./library/methods.js";
import type { Scope } from "./scope.js";
import { type Expression, type Item, type Loop, NEVER_RUN, type Trailer } from "./syntax.js";
import {
  type DictValue,
  describe,
  dictValue,
  FAILED,
  type ListValue,
  listValue,
  NONE,
  textValue,
  truthValue,
  type Value,
  ValueFault,
} from "./values.js";

/** A fault is reported, and gives `FAILED`. */
export function evaluate(node: Expression, scope: Scope): Value {
  return scope.attempt(node.place, () => {
    scope.step();
    return resultOf(node, scope);
  });
}

function resultOf(node: Expression, scope: Scope): Value {
  const of = (inner: Expression) => evaluate(inner, scope);
  switch (node.kind) {
    case "literal":
      return node.value;
    case "name":
      return scope.lookUp(node.name, node.place);
    case "text":
      return textValue(node.parts.map((part) => toText(of(part), scope)).join(""));
    case "field":
      return textValue(formatValue(of(node.value), toText(of(node.spec), scope), scope, node.conversion));
    case "list":
    case "tuple":
    case "set":
    case "dict": {
      const gathered = new Gathered(scope, node.loops.length > 0 ? "allowed" : "doubted");
      inLoops(node.loops, scope, () => gathered.add(node.items));
      if (node.kind === "dict") return gathered.named;
      if (gathered.named.entries.size > 0)
        throw new ValueFault("** can only stand in a dictionary or a call.");
      return node.kind === "set"
        ? distinct(gathered.listed.items, scope)
        : listValue(gathered.listed.items, node.kind);
    }
    case "arithmetic":
      return node.rest.reduce((left, { operator, operand, place }) => {
        const right = of(operand);
        return scope.attempt(place, () => operate(left, operator, right, scope));
      }, of(node.first));
    case "comparison": {
      let left = of(node.first);
      for (const { operator, operand } of node.rest) {
        const right = of(operand);
        if (left.kind === "failed" || right.kind === "failed") return FAILED;
        if (!compare(left, operator, right, scope)) return truthValue(false);
        left = right;
      }
      return truthValue(true);
    }
    case "logic":
      return node.rest.reduce(
        (left, { operator, operand }) => (isTrue(left) === (operator === "or") ? left : of(operand)),
        of(node.first),
      );
    case "not":
      return truthValue(!isTrue(of(node.operand)));
    case "choice":
      return of(isTrue(of(node.test)) ? node.ifTrue : node.ifFalse);
    case "access":
      return follow(node.base, node.trailers, scope);
  }
}

/** The value of `base` with these attributes, indices and calls after it. */
export function follow(base: Expression, trailers: readonly Trailer[], scope: Scope): Value {
  const step = (value: Value, trailer: Trailer) =>
    scope.attempt(base.place, () => applyTrailer(value, trailer, base.place, scope));
  return trailers.reduce(
    (value, trailer) => (value.kind === "failed" ? FAILED : step(value, trailer)),
    evaluate(base, scope),
  );
}

function applyTrailer(value: Value, trailer: Trailer, place: Place, scope: Scope): Value {
  scope.step();
  switch (trailer.kind) {
    case "attribute":
      return attributeOf(value, trailer.name, scope);
    case "index":
      return getItem(value, evaluate(trailer.index, scope), scope);
    case "slice":
      return slice(
        value,
        trailer.bounds.map((bound) => (bound ? evaluate(bound, scope) : NONE)),
        scope,
      );
    case "call": {
      if (value.kind !== "function")
        throw new ValueFault(`${describe(value)} cannot be called. ${NEVER_RUN}`);
      const gathered = new Gathered(scope, "refused");
      gathered.add(trailer.items);
      scope.place = place;
      return new Call(value.name, gathered.listed.items, gathered.named, scope).make(value.apply);
    }
  }
}

/** The items of a display or a call: those with keys, and those without. */
class Gathered {
  readonly listed: ListValue = listValue([]);
  readonly named: DictValue = dictValue();
  private readonly written = new Map<string, Place>();

  constructor(
    private readonly scope: Scope,
    private readonly repeats: "allowed" | "doubted" | "refused",
  ) {}

  add(items: readonly Item[]): void {
    const { scope } = this;
    for (const item of items) {
      const key = item.key && evaluate(item.key, scope);
      const value = evaluate(item.value, scope);
      scope.place = item.place;
      if (key) {
        if (this.repeats !== "allowed") this.checkRepeat(keyText(key, scope), item.place);
        setItem(this.named, key, value, scope);
      } else if (item.spread === "**") update(this.named, value, scope);
      else if (item.spread) extend(this.listed, value, scope);
      else this.listed.items.push(value);
    }
  }

  /** Python refuses a repeated argument, and lets the last of a dictionary's repeated keys win. */
  private checkRepeat(name: string, place: Place): void {
    const earlier = this.written.get(name);
    this.written.set(name, place);
    if (!earlier) return;
    const twice = `${quote(name)} is given twice, first at ${placeText(earlier)}`;
    if (this.repeats === "refused") this.scope.report.problem(place, `${twice}. Keep one.`);
    else if (this.scope.loops === 0)
      this.scope.report.warn("repeated-key", place, `${twice}. The last is used.`);
  }
}

/** Calls `visit` for each turn of a comprehension's loops, or once if there are none. */
function inLoops([loop, ...inner]: readonly Loop[], scope: Scope, visit: () => void): void {
  if (!loop) {
    visit();
    return;
  }
  const items = itemsOf(evaluate(loop.source, scope), scope);
  const outer = scope.locals;
  scope.step(outer.size);
  scope.locals = new Map(outer);
  scope.loops += 1;
  try {
    for (const item of items) {
      unpack(loop.target, item, scope, (target, value) => {
        if (target.kind !== "name") throw new ValueFault('expected a name after "for".');
        scope.locals.set(target.name, value);
      });
      if (loop.filters.every((filter) => isTrue(evaluate(filter, scope)))) inLoops(inner, scope, visit);
    }
  } finally {
    scope.locals = outer;
    scope.loops -= 1;
  }
}

/** Shares `value` out over a target such as `a, (b, *c)`, and gives each single target its part. */
export function unpack(
  target: Expression,
  value: Value,
  scope: Scope,
  store: (target: Expression, value: Value) => void,
): void {
  scope.step();
  if (target.kind !== "tuple" && target.kind !== "list") {
    store(target, value);
    return;
  }
  const parts = scope.attempt(target.place, () => listValue(shares(target.items, itemsOf(value, scope))));
  for (const [at, item] of target.items.entries())
    unpack(item.value, (parts.kind === "list" && parts.items[at]) || FAILED, scope, store);
}

function shares(targets: readonly Item[], values: Value[]): Value[] {
  const star = targets.findIndex(({ spread }) => spread);
  const spare = values.length - targets.length;
  if (star < 0 ? spare !== 0 : spare < -1)
    throw new ValueFault(`${values.length} values cannot be assigned to ${targets.length} names.`);
  return star < 0
    ? values
    : values.toSpliced(star, spare + 1, listValue(values.slice(star, star + spare + 1)));
}
