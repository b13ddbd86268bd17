import { isPromiseLike } from "../calls.js";
import { emitOnce } from "../options.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { MAIN, type Plan, plans } from "./plan.js";
import { isSource } from "./reader.js";

/** A user's function, once the builder's types have done their work. */
export type Fn = (...values: unknown[]) => unknown;

export function checkFunction(kind: string, fn: unknown): Fn {
  if (typeof fn !== "function") throw new NetworkError(`${kind} needs a function, not ${describe(fn)}`);
  const plan = plans.get(fn);
  return plan ? overItem(kind, fn as Fn, plan) : (fn as Fn);
}

/** These would get an array from a pipe that has not ended, or nothing from a sink, and take it for a verdict. */
const TESTS = /^(filter|filterAsync|filterCounted|filterBy's test|until|while|dispatch|not)$/;

/** A pipe is a function of a source, so it may stand for a function of an item that is a list. */
function overItem(kind: string, network: Fn, plan: Plan): Fn {
  const remedy =
    "use through(sub) or branch(sub) to send the items down it, or (item) => sub(item) to run it over " +
    "the contents of each item";
  if (TESTS.test(kind) && plan.ends !== "with a value")
    throw new NetworkError(`${kind} needs a function, not a pipe: ${remedy}`);
  const run = (item: unknown) => {
    const isText = typeof item === "string";
    if (!isSource(item) || (isText && kind.startsWith("map")))
      throw new NetworkError(`${kind} was given a pipe, and the item is not a list: ${remedy}`);
    if (isText) emitOnce(`${kind} runs its pipe over the letters of each item: ${remedy}.`);
    return network(item);
  };
  return Object.defineProperty(run, "name", { value: "" });
}

export function isAsyncFunction(fn: unknown): boolean {
  return Object.prototype.toString.call(fn) === "[object AsyncFunction]" || isAsyncNetwork(fn);
}

function isAsyncNetwork(fn: unknown): boolean {
  return plans.get(fn as object)?.isAsync === true;
}

export function checkSync(kind: string, fn: unknown, remedy = "compute the value with mapAsync first"): Fn {
  if (isAsyncFunction(fn) || Object.prototype.toString.call(fn) === "[object AsyncGeneratorFunction]") {
    throw new NetworkError(`${kind} does not wait for an async function: ${remedy}`);
  }
  return checkFunction(kind, fn);
}

/** Checks the function of a stage that has an async twin, such as `map` and `mapAsync`. */
export function checkTwin(kind: string, fn: unknown, isAsync: boolean): Fn {
  const checked = isAsync ? checkFunction(`${kind}Async`, fn) : checkSync(kind, fn, `use ${kind}Async`);
  // A named function may have optional parameters. One written in place expects an index, as from an array.
  if (checked.length > 1 && checked.name === "") {
    emitOnce(`${kind} gives its function the item alone: zip adds an index, and spread unpacks a tuple.`);
  }
  return checked;
}

/** A test's verdict. A promise or a function would pass for true, and let every item through. */
export function verdictOf(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  if (isPromiseLike(value)) throw new TypeError("the test gave a promise: use filterAsync");
  if (typeof value === "function") throw new TypeError("the test gave a function: write as in gt(3), not gt");
  return Boolean(value);
}

export function checkTest(kind: string, fn: unknown): Fn {
  const test = checkSync(kind, fn);
  return Object.defineProperty((item: unknown) => verdictOf(test(item)), "name", { value: test.name });
}

export function checkLabel(kind: string, label: unknown): void {
  if (label === undefined || typeof label === "string") return;
  throw new NetworkError(`${kind}'s label must be text, not ${describe(label)}`);
}

export function checkCount(what: string, value: number, least: number): void {
  if (!Number.isSafeInteger(value) || value < least) {
    throw new NetworkError(`${what} must be a whole number, at least ${least}, not ${describe(value)}`);
  }
}

export function checkOutputName(name: unknown): string {
  if (typeof name !== "string" || name === "") {
    throw new NetworkError(`an output's name must be a non-empty string, not ${describe(name)}`);
  }
  if (name === MAIN) throw new NetworkError(`"${MAIN}" is the name of the main output: choose another`);
  return name;
}

export function checkFields(kind: string, fields: readonly unknown[]): readonly PropertyKey[] {
  const areKeys = fields.every((field) => ["string", "number", "symbol"].includes(typeof field));
  if (fields.length === 0 || !areKeys || new Set(fields).size < fields.length) {
    throw new NetworkError(`${kind} needs one or more distinct field names, not ${describe(fields)}`);
  }
  return fields as readonly PropertyKey[];
}

/** Checks a sub-pipe that is run afresh for each item. */
export function checkPerItem(kind: string, plan: Plan): Plan {
  if (plan.ends) throw new NetworkError(`${kind} needs a sub-pipe that passes items on, not one that ends`);
  if (plan.names.length > 0) {
    throw new NetworkError(
      `${kind} runs its sub-pipe afresh for each item, so the output "${plan.names[0]}" would be lost: ` +
        `move it after ${kind}`,
    );
  }
  return plan;
}

export function labelOf(fn: Fn, label: string | undefined): string | undefined {
  return label ?? (typeof fn.name === "string" && fn.name !== "" ? fn.name : undefined);
}
