// Carries out parsed statements in a scope.
import { quote } from "../../../libraries/names.js";
import type { Place } from "../report.js";
import { operate } from "./arithmetic.js";
import { extend, getItem, itemsOf, removeItem, setItem, update } from "./collections.js";
import { isTrue } from "./compare.js";
import { evaluate, follow, unpack } from "./evaluate.js";
import { imported, membersOf } from "./library/modules.js";
import type { Scope } from "./scope.js";
import type { Expression, Statement } from "./syntax.js";
import { describe, FAILED, listValue, NONE, truthValue, type Value, ValueFault } from "./values.js";

export interface Include {
  readonly path: string;
  readonly place: Place;
}

type Jump = "break" | "continue" | undefined;

/** Pauses at each `include`, for the caller to read it. */
export function* execute(statements: readonly Statement[], scope: Scope): Generator<Include, Jump> {
  for (const statement of statements) {
    const { place } = statement;
    scope.place = place;
    scope.step();
    switch (statement.kind) {
      case "break":
      case "continue":
        return statement.kind;
      case "include": {
        const path = evaluate(statement.value, scope);
        if (path.kind === "text" && scope.loops === 0) yield { path: path.text, place };
        else {
          const fault =
            path.kind === "text" ? "cannot stand in a loop" : `needs a path in quotes, not ${describe(path)}`;
          if (path.kind !== "failed") scope.report.problem(place, `include ${fault}.`);
          scope.report.incomplete = true;
        }
        break;
      }
      case "if": {
        const jump = yield* execute(chosenBody(statement, scope), scope);
        if (jump) return jump;
        break;
      }
      case "for":
        yield* loop(statement, scope);
        break;
      default:
        // What failed might have set a key.
        if (scope.attempt(place, () => simple(statement, scope)) === FAILED) scope.report.incomplete = true;
    }
  }
  return undefined;
}

type Of<Kind> = Statement & { readonly kind: Kind };

function chosenBody({ branches, place }: Of<"if">, scope: Scope): readonly Statement[] {
  for (const { test, body } of branches) {
    const holds = test
      ? scope.attempt(place, () => truthValue(isTrue(evaluate(test, scope))))
      : truthValue(true);
    if (holds.kind !== "truth") {
      scope.report.incomplete = true;
      break;
    }
    if (holds.truth) return body;
  }
  return [];
}

function* loop({ target, source, body, place }: Of<"for">, scope: Scope): Generator<Include> {
  const list = scope.attempt(place, () => listValue(itemsOf(evaluate(source, scope), scope)));
  if (list.kind !== "list") scope.report.incomplete = true;
  scope.loops += 1;
  for (const item of list.kind === "list" ? list.items : []) {
    unpack(target, item, scope, (single, value) => {
      store(single, value, scope);
      if (single.kind === "name") scope.used.add(single.name);
    });
    if ((yield* execute(body, scope)) === "break") break;
  }
  scope.loops -= 1;
}

function simple(statement: Statement, scope: Scope): Value {
  switch (statement.kind) {
    case "assign": {
      const value = evaluate(statement.value, scope);
      for (const target of statement.targets)
        unpack(target, value, scope, (single, part) => store(single, part, scope));
      break;
    }
    case "update": {
      const slot = slotOf(statement.target, scope);
      const [old, operand] = [slot.get(), evaluate(statement.value, scope)];
      slot.set(scope.attempt(statement.place, () => updated(old, statement.operator, operand, scope)));
      break;
    }
    case "delete":
      remove(statement.target, scope);
      break;
    case "import":
      for (const [name, value] of statement.name === "*"
        ? membersOf(statement.path, scope)
        : [[statement.name, imported(statement.path, scope)] as const]) {
        scope.assigned.delete(name);
        scope.imported.set(name, value);
      }
      break;
    case "assert":
      if (!isTrue(evaluate(statement.value, scope))) throw new ValueFault("this assertion does not hold.");
      break;
    case "call":
      return evaluate(statement.value, scope);
  }
  return NONE;
}

/** Lists, arrays and dictionaries change in place, so other names for them change too. */
function updated(old: Value, operator: string, operand: Value, scope: Scope): Value {
  if (operator === "|" && old.kind === "dict") update(old, operand, scope);
  else if (operator === "+" && old.kind === "list" && old.type === "list") extend(old, operand, scope);
  else {
    const result = operate(old, operator, operand, scope);
    if (old.kind !== "list" || old.type === "tuple" || result.kind !== "list") return result;
    old.items.length = 0;
    extend(old, result, scope);
  }
  return old;
}

function store(target: Expression, value: Value, scope: Scope): void {
  scope.attempt(target.place, () => {
    slotOf(target, scope).set(value);
    return NONE;
  });
}

function remove(target: Expression, scope: Scope): void {
  if (target.kind === "tuple" || target.kind === "list")
    for (const { value } of target.items) remove(value, scope);
  else slotOf(target, scope).remove();
}

/** A name, or an item of a list or dictionary. */
interface Slot {
  get(): Value;
  set(value: Value): void;
  remove(): void;
}

function slotOf(target: Expression, scope: Scope): Slot {
  const { place } = target;
  if (target.kind === "name") {
    const { name } = target;
    return {
      get: () => scope.assigned.get(name)?.value ?? scope.lookUp(name, place),
      set(value) {
        scope.assigned.set(name, { value, place });
        if (name === "_") scope.used.add(name);
      },
      remove() {
        scope.used.delete(name);
        if (![scope.assigned.delete(name), scope.imported.delete(name)].includes(true))
          throw new ValueFault(`${quote(name)} cannot be deleted, since no earlier line sets it.`);
      },
    };
  }
  const last = target.kind === "access" ? target.trailers.at(-1) : undefined;
  if (target.kind !== "access" || last?.kind !== "index") {
    const hint = last?.kind === "attribute" ? ` Write ["${last.name}"] in place of .${last.name}.` : "";
    throw new ValueFault(`only a name, or one item such as name["key"], can be changed.${hint}`);
  }
  const [holder, index] = [
    follow(target.base, target.trailers.slice(0, -1), scope),
    evaluate(last.index, scope),
  ];
  return {
    get: () => getItem(holder, index, scope),
    set(value) {
      scope.place = place;
      setItem(holder, index, value, scope);
    },
    remove: () => removeItem(holder, index, scope),
  };
}
