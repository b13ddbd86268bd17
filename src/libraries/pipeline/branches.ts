import { checkOutputName, checkTest, type Fn } from "./checks.js";
import { NetworkError } from "./errors.js";
import { after, type Flow, NOWHERE, type Receiver, STOP, type Verdict } from "./flow.js";
import { capped } from "./outputs.js";
import type { Plan, Site, Stage } from "./plan.js";
import { calling } from "./stages.js";

/** One way out of a fork. It is ended as soon as it needs no more, while the other goes on. */
class Arm {
  live = true;

  constructor(private readonly receiver: Receiver) {}

  push(item: unknown): Flow {
    if (!this.live) return undefined;
    const flow = this.receiver.push(item);
    return flow === undefined ? undefined : after(flow, this.endOnStop);
  }

  start(): Flow {
    return after(this.receiver.start(), () => (this.receiver.satisfied() ? this.end() : undefined));
  }

  end(): Flow {
    if (!this.live) return undefined;
    this.live = false;
    return this.receiver.end();
  }

  satisfied(): boolean {
    return !this.live || this.receiver.satisfied();
  }

  private readonly endOnStop = (verdict: Verdict): Flow => (verdict === STOP ? this.end() : undefined);
}

function fork(aside: Receiver, next: Receiver, site: Site, test: Fn | undefined): Receiver {
  const side = new Arm(aside);
  const main = new Arm(next);
  const verdict = (): Verdict => (side.live || main.live ? undefined : STOP);
  // Apart from `copy`, so that the common case allocates no closure.
  const finishLater = (flow: Flow, item: unknown) => after(flow, () => after(main.push(item), verdict));
  const copy = (item: unknown) => {
    const flow = side.push(item);
    return flow === undefined ? after(main.push(item), verdict) : finishLater(flow, item);
  };
  const route = (matches: unknown, item: unknown) => after((matches ? side : main).push(item), verdict);
  return {
    start: () => after(side.start(), () => main.start()),
    push: test ? calling(test, site, route) : copy,
    end: () => after(side.end(), () => main.end()),
    satisfied: () => side.satisfied() && main.satisfied(),
    drained: () => Promise.all([aside.drained(), next.drained()]),
  };
}

/** A branch gets every item, or, given a predicate, takes those that match out of the main stream. */
export function branch(
  kind: "branch" | "dispatch",
  name: string | undefined,
  sub: Plan,
  predicate?: unknown,
): Stage {
  const test = kind === "dispatch" ? checkTest(kind, predicate) : undefined;
  if (name === undefined && sub.hasUnnamedValue) {
    throw new NetworkError(`the output of an unnamed ${kind} would be lost: name it, or end it with a sink`);
  }
  const plan = capped(sub);
  const hasOutputs = plan.hasUnnamedValue || plan.names.length > 0;
  const ownNames = name === undefined ? plan.names : [checkOutputName(name)];
  const open: Stage["open"] = (next, site) => {
    const outputs = name === undefined ? site.context.outputs : new Map();
    if (name !== undefined && hasOutputs) site.output(() => plan.result(outputs), name);
    return fork(plan.open(NOWHERE, site.inside({ outputs, mainName: plan.mainName })), next, site, test);
  };
  return { kind, label: name, names: hasOutputs ? ownNames : [], inner: { plan, drawn: "beside" }, open };
}
