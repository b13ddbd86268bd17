// Stages that hold a sub-pipe in the line of the main stream.
import { checkFunction, checkLabel, checkPerItem, checkSync, labelOf } from "./checks.js";
import { NetworkError } from "./errors.js";
import {
  after,
  borrowed,
  type Flow,
  proceed,
  type Receiver,
  runOnce,
  STOP,
  type Verdict,
  Wait,
} from "./flow.js";
import { MAIN, Plan, type Stage } from "./plan.js";
import type { Outcome } from "./scope.js";
import { flatMap } from "./stages.js";

/** Adds a stage whose sub-pipe's outputs, and end if it has one, become those of the whole. */
function nest(outer: Plan, plan: Plan, stage: Stage): Plan {
  const names = plan.mainName === MAIN ? plan.names : plan.names.slice(0, -1);
  return outer.with({ ...stage, names, ends: plan.ends, inner: { plan, drawn: "within" } }, plan.mainName);
}

export function through(outer: Plan, plan: Plan, label?: string): Plan {
  if (label === undefined) return new Plan([...outer.stages, ...plan.stages], plan.mainName);
  checkLabel("a sub-pipe", label);
  return nest(outer, plan, { kind: "sub-pipe", label, open: (next, site) => plan.open(next, site.inside()) });
}

/** Something that is opened once in each run and must be closed. */
export interface Resource<Value, Opened = Value, Closed = unknown> {
  /** Gives the open resource. */
  open: () => Opened;
  /** Called once for each `open` that returned, however the run ends. */
  close: (value: Value, outcome: Outcome) => Closed;
}

/** Something that is opened from each item, such as a file from its name, and must be closed. */
export interface ItemResource<Item, Value, Opened = Value, Closed = unknown> {
  /** Gives the item's open resource. */
  open: (item: Item) => Opened;
  /** Called once for each `open` that returned, however the run ends. */
  close: (value: Value, outcome: Outcome) => Closed;
}

function checkResource(kind: string, resource: { open: unknown; close: unknown }, isAsync: boolean): void {
  for (const name of ["open", "close"] as const) {
    if (isAsync) checkFunction(`${kind}Async's ${name}`, resource?.[name]);
    else checkSync(`${kind}'s ${name}`, resource?.[name], `use ${kind}Async`);
  }
}

export function using<Value>(
  outer: Plan,
  resource: Resource<Value, unknown>,
  body: (current: () => unknown) => Plan,
  label: string | undefined,
  isAsync: boolean,
): Plan {
  checkResource("using", resource, isAsync);
  checkLabel("using", label);
  const notOpen = () => {
    throw new NetworkError("the resource is not open: ask for it inside a stage's function");
  };

  const open: Stage["open"] = (next, site) => {
    const { scope } = site.context;
    let held: { value: unknown } | undefined;
    const inner = body(() => (held ? held.value : notOpen())).open(borrowed(next), site.inside());

    const attempt = (work: () => unknown): unknown => {
      try {
        const result = work();
        return isAsync ? Promise.resolve(result).catch((cause) => Promise.reject(site.blame(cause))) : result;
      } catch (cause) {
        throw site.blame(cause);
      }
    };
    const finished = (result: unknown): Flow => (isAsync ? new Wait(result, proceed) : undefined);
    const close = (outcome: Outcome) => {
      const value = held?.value;
      held = undefined;
      scope.cleanups.delete(close);
      return attempt(() => resource.close(value as Value, outcome));
    };
    const hold = (value: unknown) => {
      held = { value };
      scope.cleanups.add(close);
    };
    // Held as soon as it opens, so that it is closed even if the run halted meanwhile.
    const acquire = () => (isAsync ? Promise.resolve(resource.open()).then(hold) : hold(resource.open()));
    const release = () => {
      scope.throwIfHalted();
      return finished(close({ status: "succeeded" }));
    };
    return {
      ...inner,
      start: () => after(after(finished(attempt(acquire)), next.start), inner.start),
      end: () => after(after(inner.end(), release), next.end),
    };
  };
  return nest(outer, body(notOpen), { kind: "using", label, isAsync, open });
}

/** Runs a sub-pipe afresh on a part of each item, and combines the item with each value that comes out. */
export function perItem(
  kind: string,
  label: string,
  sub: Plan,
  part: (item: unknown) => unknown,
  combine: (item: unknown, value: unknown) => unknown,
  planFor: (item: unknown) => Plan = () => sub,
): Stage {
  const plan = checkPerItem(kind, sub);
  const open: Stage["open"] = (next, site) => {
    let count = 0;
    let verdict: Verdict;
    let current: Receiver = next;
    const noteVerdict = (answer: Verdict) => {
      if (answer === STOP) verdict = STOP;
      return answer;
    };
    const push = (item: unknown) => {
      const index = count++;
      const guarded = (work: () => unknown) => {
        try {
          return work();
        } catch (cause) {
          throw site.blameItem(cause, index, item);
        }
      };
      const exit = borrowed(next, (value) =>
        after(next.push(guarded(() => combine(item, value))), noteVerdict),
      );
      current = planFor(item).open(exit, site.inside({ index: site.context.index ?? index }));
      const input = guarded(() => part(item));
      return after(runOnce(current, input), () => verdict);
    };
    return { ...next, push, drained: () => current.drained() };
  };
  return { kind, label, inner: { plan, drawn: "within" }, open };
}

/** For each item: opens its resource, passes on the contents of what `read` gives, and closes it. */
export function flatMapUsing<Value>(
  resource: ItemResource<never, Value, unknown>,
  read: unknown,
  label: string | undefined,
  isAsync: boolean,
): Stage {
  const kind = "flatMapUsing";
  checkResource(kind, resource, isAsync);
  const expand = isAsync ? checkFunction(`${kind}Async`, read) : checkSync(kind, read, `use ${kind}Async`);
  const title = labelOf(expand, label) ?? kind;
  const planFor = (item: unknown) => {
    const own: Resource<Value, unknown> = {
      open: () => resource.open(item as never),
      close: (value, outcome) => resource.close(value, outcome),
    };
    const body = (current: () => unknown) =>
      new Plan([flatMap(() => expand(current(), item), title, isAsync)]);
    return using(Plan.EMPTY, own, body, title, isAsync);
  };
  const stage = perItem(
    kind,
    title,
    planFor(undefined),
    (item) => item,
    (_, value) => value,
    planFor,
  );
  return { ...stage, inner: undefined, isAsync };
}
