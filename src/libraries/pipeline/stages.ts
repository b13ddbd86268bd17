// The stages that lie in a line: one stream in, one stream out.
import {
  checkCount,
  checkFunction,
  checkOutputName,
  checkSync,
  checkTest,
  checkTwin,
  type Fn,
  labelOf,
  verdictOf,
} from "./checks.js";
import { Feeder } from "./feeder.js";
import { after, type Flow, NOWHERE, type Receiver, relay, STOP, Wait } from "./flow.js";
import type { Site, Stage } from "./plan.js";

type Push = Receiver["push"];
type Use = (value: unknown, item: unknown, index: number) => Flow;

/** Calls `fn` on each item, and hands its value to `use`. Only what `fn` throws is this stage's fault. */
export function calling(fn: Fn, site: Site, use: Use, isAsync = false): Push {
  let count = 0;
  return (item) => {
    const index = count++;
    let value: unknown;
    try {
      value = fn(item);
    } catch (cause) {
      throw site.blameItem(cause, index, item);
    }
    return isAsync ? awaiting(value, site, use, item, index) : use(value, item, index);
  };
}

function awaiting(promise: unknown, site: Site, use: Use, item: unknown, index: number): Wait {
  return new Wait(
    promise,
    (value) => use(value, item, index),
    (cause) => site.blameItem(cause, index, item),
  );
}

/** A stage made of one user's function and what is done with its value. */
function simple(kind: string, fn: Fn, label: string | undefined, isAsync: boolean, use: (push: Push) => Use) {
  const open: Stage["open"] = (next, site) => relay(next, calling(fn, site, use(next.push), isAsync));
  return { kind, label: labelOf(fn, label), isAsync, open };
}

export function map(fn: unknown, label?: string, isAsync = false, kind = "map"): Stage {
  const apply = checkTwin(kind, fn, isAsync);
  const stage = simple(kind, apply, label, isAsync, (push) => push);
  if (isAsync) return stage;
  // Written out, here and in filter, because a call site of its own lets V8 inline the user's function.
  const open: Stage["open"] = (next, site) => {
    const { push } = next;
    let count = 0;
    return relay(next, (item) => {
      let value: unknown;
      try {
        value = apply(item);
      } catch (cause) {
        throw site.blameItem(cause, count, item);
      }
      count++;
      return push(value);
    });
  };
  return { ...stage, open };
}

export function filter(fn: unknown, label?: string, isAsync = false): Stage {
  const test = checkTwin("filter", fn, isAsync);
  const stage = simple(
    "filter",
    test,
    label,
    isAsync,
    (push) => (keep, item) => (keep ? push(item) : undefined),
  );
  if (isAsync) return stage;
  const open: Stage["open"] = (next, site) => {
    const { push } = next;
    let count = 0;
    return relay(next, (item) => {
      let keep: unknown;
      try {
        keep = verdictOf(test(item));
      } catch (cause) {
        throw site.blameItem(cause, count, item);
      }
      count++;
      return keep ? push(item) : undefined;
    });
  };
  return { ...stage, open };
}

export function filterCounted(name: string, fn: unknown): Stage {
  const test = checkTest("filterCounted", fn);
  const open: Stage["open"] = (next, site) => {
    const counts = { passed: 0, failed: 0 };
    site.output(() => counts, name);
    const tally: Use = (keep, item) => {
      counts[keep ? "passed" : "failed"]++;
      return keep ? next.push(item) : undefined;
    };
    return relay(next, calling(test, site, tally));
  };
  return { kind: "filter", label: name, names: [checkOutputName(name)], open };
}

export function spy(fn: unknown, label?: string, isAsync = false): Stage {
  return simple("spy", checkTwin("spy", fn, isAsync), label, isAsync, (push) => (_, item) => push(item));
}

export function sink(fn: unknown, label?: string, isAsync = false): Stage {
  const stage = simple("sink", checkTwin("sink", fn, isAsync), label, isAsync, () => NOWHERE.push);
  return { ...stage, ends: "with nothing" };
}

/** Ends the stream at the first item for which the test gives `stopsAt`, without passing that item on. */
export function stopWhen(kind: string, stopsAt: boolean, fn: unknown, label?: string): Stage {
  const use = (push: Push): Use => {
    return (value, item) => (value === stopsAt ? STOP : push(item));
  };
  return simple(kind, checkTest(kind, fn), label, false, use);
}

export function slice(kind: string, start: number, stop: number, step: number): Stage {
  checkCount(kind === "drop" ? "drop's count" : "slice's start", start, 0);
  if (stop !== Infinity) checkCount(kind === "take" ? "take's count" : "slice's stop", stop, 0);
  checkCount("slice's step", step, 1);
  const open: Stage["open"] = (next) => {
    let index = 0;
    let wanted = start;
    const push: Push = (item) => {
      if (index++ < wanted) return undefined;
      wanted += step;
      return wanted < stop ? next.push(item) : after(next.push(item), () => STOP);
    };
    return { ...relay(next, push), satisfied: () => wanted >= stop || next.satisfied() };
  };
  const range = `${start} to ${stop === Infinity ? "the end" : stop} by ${step}`;
  return {
    kind,
    label: kind === "slice" ? `slice ${range}` : `${kind} ${kind === "take" ? stop : start}`,
    open,
  };
}

export const stopAll: Stage = {
  kind: "stopAll",
  open: (next, { context: { scope } }) => ({
    ...next,
    end() {
      scope.sourceStopped = true;
      scope.notify();
      return next.end();
    },
  }),
};

/** Passes on the contents of what `expand` gives for each item, and of what `flush` gives at the end. */
function expanding(
  next: Receiver,
  site: Site,
  isAsync: boolean,
  expand: Fn,
  flush?: () => unknown,
): Receiver {
  let current: { item: unknown; index: number } | undefined;
  let stopped = false;
  const blame = (cause: unknown) =>
    current ? site.blameItem(cause, current.index, current.item) : site.blame(cause);
  const feeder = new Feeder(site.context, blame, next.satisfied);
  feeder.push = next.push;
  const noteStop = (verdict: undefined | typeof STOP) => {
    stopped = verdict === STOP;
    return verdict;
  };
  const feed = (items: unknown) => {
    feeder.load(items, isAsync);
    return after(feeder.feed(), noteStop);
  };
  const feedItem: Use = (items, item, index) => {
    current = { item, index };
    return feed(items);
  };
  const feedRest = (): Flow => {
    current = undefined;
    if (!flush || stopped || next.satisfied()) return undefined;
    let rest: unknown;
    try {
      rest = flush();
    } catch (cause) {
      throw site.blame(cause);
    }
    return feed(rest);
  };
  return {
    ...relay(next, calling(expand, site, feedItem, isAsync)),
    start() {
      feeder.attach();
      return next.start();
    },
    end: () =>
      after(feedRest(), () => {
        feeder.detach();
        return next.end();
      }),
  };
}

export function flatMap(fn: unknown, label?: string, isAsync = false, kind = "flatMap"): Stage {
  const expand = checkTwin(kind, fn, isAsync);
  return {
    kind,
    label: labelOf(expand, label),
    isAsync,
    open: (next, site) => expanding(next, site, isAsync, expand),
  };
}

/** The state of one run of a `stateful` stage. Each method gives the items to pass on. */
export interface Machine<In, Out> {
  /** Called with each item. */
  push(item: In): Iterable<Out>;
  /** Called when the input has ended, unless nothing more is wanted. */
  end?(): Iterable<Out>;
}

export function stateful(fn: unknown, label?: string, kind = "stateful"): Stage {
  const create = checkSync("stateful", fn);
  const open: Stage["open"] = (next, site) => {
    let machine: Machine<unknown, unknown>;
    try {
      machine = create() as Machine<unknown, unknown>;
      checkFunction("stateful's push", machine?.push);
    } catch (cause) {
      throw site.blame(cause);
    }
    const push = (item: unknown) => machine.push(item);
    return expanding(next, site, false, push, () => machine.end?.() ?? []);
  };
  return { kind, label: labelOf(create, label), open };
}
