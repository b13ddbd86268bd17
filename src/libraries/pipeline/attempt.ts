// Going on after an error. Each item has a scope of its own, so its failure closes only what it opened.
import { checkPerItem, checkSync } from "./checks.js";
import { after, borrowed, type Flow, type Receiver, runOnce, type Verdict, Wait } from "./flow.js";
import type { Plan, Stage } from "./plan.js";
import type { Halt, Scope } from "./scope.js";

/** Takes a sync run through each of its pauses, and halts the scope in place of throwing. */
function contained(scope: Scope, step: () => Flow): Flow {
  try {
    const flow = step();
    if (flow instanceof Wait) return new Wait(undefined, () => contained(scope, () => flow.resume()));
  } catch (error) {
    scope.closeSync({ status: "failed", error });
  }
  return undefined;
}

export function attempt(sub: Plan, onError: unknown, label?: string): Stage {
  const plan = checkPerItem("attempt", sub);
  const report = checkSync("attempt's onError", onError, "keep the errors, and deal with them after the run");
  const open: Stage["open"] = (next, site) => {
    const outer = site.context.scope;
    let count = 0;
    let verdict: Verdict;
    let isDelivering = false;
    const exit = borrowed(next, (value) => {
      isDelivering = true;
      return after(next.push(value), (answer) => {
        isDelivering = false;
        verdict ??= answer;
        return answer;
      });
    });

    const push: Receiver["push"] = (item) => {
      const index = count++;
      const scope = outer.child();
      const passOn = () => (outer.halted ? scope.halt(outer.halted) : scope.notify());
      const close = (halt: Halt) => scope.closeSync(halt);
      const settle = () => {
        outer.watchers.delete(passOn);
        outer.cleanups.delete(close);
        outer.throwIfHalted();
        // What fails further down is no failure of the sub-pipe.
        if (isDelivering) scope.throwIfHalted();
        try {
          if (scope.halted?.status === "failed") report(scope.halted.error, item);
        } catch (cause) {
          throw site.blameItem(cause, index, item);
        }
        return verdict;
      };
      outer.watchers.add(passOn);
      let head: Receiver = exit;
      const begin = () => {
        head = plan.open(exit, site.inside({ scope, index: site.context.index ?? index }));
        return runOnce(head, item);
      };
      if (outer.isAsync)
        return new Wait(
          scope.execute(begin, () => head.drained()),
          settle,
        );
      outer.cleanups.add(close);
      return after(contained(scope, begin), settle);
    };
    return { ...next, push };
  };
  return { kind: "attempt", label, inner: { plan, drawn: "within" }, open };
}
