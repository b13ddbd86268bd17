// The fluent builder. Each method hands its work to a stage, and is typed and documented in methods/.
import { refuseExtraInMethods } from "../calls.js";
import { DetsimError, messageOf } from "../errors.js";
import { attempt } from "./attempt.js";
import { branch } from "./branches.js";
import { checkFunction, checkLabel, isAsyncFunction } from "./checks.js";
import { concurrently } from "./concurrently.js";
import { into, intoAsync, writeTo } from "./consumers.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import type { EndingMethods } from "./methods/endings.js";
import type { ItemMethods } from "./methods/items.js";
import type { RecordMethods } from "./methods/records.js";
import type { SequenceMethods } from "./methods/sequences.js";
import type { SubPipeMethods } from "./methods/sub-pipes.js";
import { flatMapUsing, type ItemResource, type Resource, through, using } from "./nesting.js";
import { Network, planOf } from "./network.js";
import { collect, count, fold, sum } from "./outputs.js";
import { Plan, type Stage } from "./plan.js";
import { assign, filterBy, name, pick } from "./records.js";
import { iterate, type RunOptions, stream } from "./run.js";
import { chunks, groupConsecutive, scan } from "./sequences.js";
import * as stages from "./stages.js";
import type { NoOutputs } from "./types.js";

/**
 * A network that passes on items of type `Out`, and collects them if it is run as it is. `Named` holds its
 * named outputs. Every method returns a new pipe. A `label` names a stage in errors and drawings.
 *
 * @example
 * ```ts
 * const total = pipe<number>().filter(gt(0)).map(Math.sqrt).sum();
 * total([9, -1, 16]); // 7
 * ```
 */
export interface Pipe<In, Out = In, Named = NoOutputs, Async extends boolean = false>
  extends Network<In, Out[], Named, Async>,
    ItemMethods<In, Out, Named, Async>,
    SequenceMethods<In, Out, Named, Async>,
    RecordMethods<In, Out, Named, Async>,
    SubPipeMethods<In, Out, Named, Async>,
    EndingMethods<In, Out, Named, Async> {
  /** Tells a pipe, which passes items on, from a network that has ended. */
  readonly isOpen: true;
}

class OpenPipe extends Network<unknown, unknown[]> {
  readonly isOpen = true;
}

const same = (item: unknown) => item;

/** The methods that add one stage. */
const STAGES = {
  filter: (test: unknown, label?: string) => stages.filter(test, label),
  filterAsync: (test: unknown, label?: string) => stages.filter(test, label, true),
  filterBy,
  filterCounted: stages.filterCounted,
  flatMap: (fn: unknown, label?: string) => stages.flatMap(fn, label),
  flatMapAsync: (fn: unknown, label?: string) => stages.flatMap(fn, label, true),
  join: () => ({ ...stages.flatMap(same, undefined, false, "join"), label: undefined }),
  spy: (fn: unknown, label?: string) => stages.spy(fn, label),
  spyAsync: (fn: unknown, label?: string) => stages.spy(fn, label, true),

  take: (count: number) => stages.slice("take", 0, count, 1),
  drop: (count: number) => stages.slice("drop", count, Infinity, 1),
  slice: (start: number, stop?: number, step?: number) =>
    stages.slice("slice", start, stop ?? Infinity, step ?? 1),
  until: (test: unknown, label?: string) => stages.stopWhen("until", true, test, label),
  while: (test: unknown, label?: string) => stages.stopWhen("while", false, test, label),
  stopAll: () => stages.stopAll,
  scan: (step: unknown, ...rest: [start?: unknown, label?: string]) =>
    scan(step, rest.length > 0 ? [rest[0]] : [], rest[1]),
  chunks,
  groupConsecutive,
  stateful: (create: unknown, label?: string) => stages.stateful(create, label),

  name: (...keys: unknown[]) => name(keys),
  get: (...keys: unknown[]) => pick(keys),
  put: (keys: unknown, component: unknown, label?: string) =>
    assign("put", keys, planOrFunction(component), label),
  on: (key: unknown, component: unknown, label?: string) =>
    assign("on", key, planOrFunction(component), label),

  concurrently: (limit: number, sub: unknown, label?: string) =>
    concurrently(limit, build("concurrently", sub), label),
  attempt: (sub: unknown, onError: unknown, label?: string) => attempt(build("attempt", sub), onError, label),
  branch: (...given: unknown[]) =>
    branch("branch", given.length > 1 ? (given[0] as string) : undefined, build("branch", given.at(-1))),
  dispatch: (name: string, test: unknown, sub: unknown) =>
    branch("dispatch", name, build("dispatch", sub), test),
  flatMapUsing: (resource: ItemResource<never, unknown>, read: unknown, label?: string) =>
    flatMapUsing(resource, read, label, false),
  flatMapUsingAsync: (resource: ItemResource<never, unknown>, read: unknown, label?: string) =>
    flatMapUsing(resource, read, label, true),

  sink: (fn: unknown, label?: string) => stages.sink(fn, label),
  sinkAsync: (fn: unknown, label?: string) => stages.sink(fn, label, true),
  writeTo,
  collect,
  fold: (step: unknown, ...rest: [start?: unknown, label?: string]) =>
    fold("fold", step, rest.length > 0 ? () => rest[0] : undefined, rest[1]),
  foldFrom: (start: unknown, step: unknown, label?: string) =>
    fold("fold", step, checkFunction("foldFrom's start", start), label),
  count,
  sum,
  into,
  intoAsync,
};

/** The other methods, each of which is given the pipe's plan first. */
const OF_PLAN = {
  map: (plan: Plan, fn: unknown, label?: string) => wrap(mapping(plan, fn, label)),
  mapAsync(plan: Plan, fn: unknown, label?: string) {
    if (!(fn instanceof OpenPipe)) return wrap(extended(plan, stages.map(fn, label, true)));
    const whole = mapping(plan, fn, label);
    return wrap(whole.isAsync ? whole : whole.with(stages.map(same, "wait", true)));
  },
  through: (plan: Plan, sub: unknown, label?: string) => wrap(through(plan, subPlan("through", sub), label)),
  using: (plan: Plan, resource: Resource<unknown>, body: unknown, label?: string) =>
    wrap(using(plan, resource, builder(body), label, false)),
  usingAsync: (plan: Plan, resource: Resource<unknown>, body: unknown, label?: string) =>
    wrap(using(plan, resource, builder(body), label, true)),
  stream: (plan: Plan, source: unknown, options?: RunOptions) => stream(plan, source, options),
  iterate: (plan: Plan, source: unknown, options?: RunOptions) => iterate(plan, source, options),
} satisfies Record<Exclude<keyof Pipe<unknown>, keyof typeof STAGES | keyof OpenPipe>, unknown>;

const mostArguments: Record<string, number> = { name: Infinity, get: Infinity, branch: 2, fold: 3, scan: 3 };

function define(method: string, length: number, call: (plan: Plan, given: unknown[]) => unknown): void {
  mostArguments[method] ??= length;
  function value(this: object, ...given: unknown[]) {
    return call(planOf(this), given);
  }
  Object.defineProperty(OpenPipe.prototype, method, { value, writable: true, configurable: true });
}

for (const [method, make] of Object.entries(STAGES)) {
  define(method, make.length, (plan, given) => wrap(extended(plan, Reflect.apply(make, undefined, given))));
}
for (const [method, call] of Object.entries(OF_PLAN)) {
  define(method, call.length - 1, (plan, given) => Reflect.apply(call, undefined, [plan, ...given]));
}
refuseExtraInMethods(NetworkError, OpenPipe.prototype, mostArguments);

/** The result is `never` so that it takes the type that its caller declares. */
export function wrap(plan: Plan): never {
  return (plan.ends ? new Network(plan) : new OpenPipe(plan)) as never;
}

function extended(plan: Plan, stage: Stage): Plan {
  checkLabel(stage.kind, stage.label);
  return plan.with(stage);
}

/** Goes on with a function of each item, or with a sub-pipe. */
export function mapping(plan: Plan, stage: unknown, label?: string): Plan {
  return stage instanceof OpenPipe
    ? through(plan, planOf(stage), label)
    : extended(plan, stages.map(stage, label));
}

function planOrFunction(component: unknown): unknown {
  return component instanceof Network ? planOf(component) : component;
}

function subPlan(kind: string, sub: unknown): Plan {
  if (sub instanceof Network) return planOf(sub);
  throw new NetworkError(
    `${kind}: a pipe is needed here, not ${describe(sub)}; pipe(f) makes one of a function`,
  );
}

/** A sub-pipe, or the one that a function builds from an empty pipe. */
function build(kind: string, sub: unknown): Plan {
  if (typeof sub !== "function" || sub instanceof Network || isAsyncFunction(sub)) return subPlan(kind, sub);
  try {
    return subPlan(kind, sub(wrap(Plan.EMPTY)));
  } catch (cause) {
    if (cause instanceof DetsimError) throw cause;
    const problem = `${kind}'s function must build a pipe, as (each) => each.map(f) does, and it failed`;
    throw new NetworkError(`${problem}: ${messageOf(cause)}`, { cause });
  }
}

function builder(body: unknown): (resource: () => unknown) => Plan {
  const make = checkFunction("using's body", body);
  return (resource) => subPlan("using", make(wrap(Plan.EMPTY), resource));
}
