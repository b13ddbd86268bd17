// Stages that hold a sub-pipe in the line of the main stream.
import { checkPerItem, checkTwin } from "./checks.js";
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

/** Adds a stage whose sub-pipe's outputs, and end if it has one, become those of the whole. */
function nest(outer: Plan, plan: Plan, stage: Stage): Plan {
  const names = plan.mainName === MAIN ? plan.names : plan.names.slice(0, -1);
  return outer.with({ ...stage, names, ends: plan.ends, inner: { plan, drawn: "within" } }, plan.mainName);
}

export function through(outer: Plan, plan: Plan, label?: string): Plan {
  if (label === undefined) return new Plan([...outer.stages, ...plan.stages], plan.mainName);
  return nest(outer, plan, { kind: "sub-pipe", label, open: (next, site) => plan.open(next, site.inside()) });
}

/** Something that is opened once in each run and must be closed. */
export interface Resource<Value, Opened = Value, Closed = unknown> {
  open: () => Opened;
  close: (value: Value, outcome: Outcome) => Closed;
}

export function using<Value>(
  outer: Plan,
  resource: Resource<Value, unknown>,
  body: (current: () => unknown) => Plan,
  label: string | undefined,
  isAsync: boolean,
): Plan {
  checkTwin("using", resource?.open, isAsync);
  checkTwin("using", resource.close, isAsync);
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
      current = plan.open(exit, site.inside({ index: site.context.index ?? index }));
      const input = guarded(() => part(item));
      return after(runOnce(current, input), () => verdict);
    };
    return { ...next, push, drained: () => current.drained() };
  };
  return { kind, label, inner: { plan, drawn: "within" }, open };
}
