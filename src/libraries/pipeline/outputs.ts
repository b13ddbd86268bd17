// The stages that end a stream in a value, taking its items as they are pushed.

import { checkSync, labelOf } from "./checks.js";
import { describe } from "./describe.js";
import { NOWHERE, relay } from "./flow.js";
import type { Plan, Stage } from "./plan.js";

const UNSET = Symbol("unset");

/** Without `start`, the first item is the start. */
export function fold(
  kind: string,
  fn: unknown,
  start?: () => unknown,
  label?: string,
  finish?: unknown,
): Stage {
  const step = checkSync(kind, fn);
  const conclude = finish === undefined ? undefined : checkSync(kind, finish, "use intoAsync");
  const open: Stage["open"] = (_, site) => {
    // A field, unlike a closure's variable, holds a changing double without allocating.
    const state = { total: UNSET as unknown, count: 0 };
    const guarded = (work: () => unknown) => () => {
      try {
        state.total = work();
      } catch (cause) {
        throw site.blame(cause);
      }
      return undefined;
    };
    const push = (item: unknown) => {
      try {
        state.total = start || state.count > 0 ? step(state.total, item) : item;
      } catch (cause) {
        throw site.blameItem(cause, state.count, item);
      }
      state.count++;
      return undefined;
    };
    site.output(() => state.total);
    return {
      ...relay(NOWHERE, push),
      start: guarded(() => (start ? start() : UNSET)),
      end: guarded(() => {
        if (state.total === UNSET)
          throw new RangeError("no item reached it, and it has no start: give it one");
        return conclude ? conclude(state.total) : state.total;
      }),
    };
  };
  return { kind, label: kind === "fold" ? labelOf(step, label) : label, ends: "with a value", open };
}

export function collect(finish?: unknown, label?: string): Stage {
  const append = (items: unknown[], item: unknown) => {
    items.push(item);
    return items;
  };
  return fold("collect", append, () => [], label, finish);
}

export function count(): Stage {
  const increment = (total: number) => total + 1;
  return fold("count", increment, () => 0);
}

export function sum(): Stage {
  const add = (total: number, item: unknown) => {
    if (typeof item !== "number") throw new TypeError(`${describe(item)} is not a number`);
    return total + item;
  };
  return fold("sum", add, () => 0);
}

/** An open plan collects its items. */
export function capped(plan: Plan): Plan {
  return plan.ends ? plan : plan.with(collect());
}
