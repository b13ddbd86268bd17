// Items are pushed from stage to stage by plain calls. A stage that cannot go on returns a Wait, and
// each caller adds to it what it had left to do. So one set of stages serves sync, async and pulled
// runs, and no promise is made where nothing waits.

/** A receiver's answer when it needs no more items. */
export const STOP = Symbol("stop");

export type Verdict = undefined | typeof STOP;
export type Flow = Verdict | Wait;
type Step = (verdict: Verdict) => Flow;

export class Wait {
  private readonly steps: Step[] = [];

  constructor(
    /** What an async run awaits. A sync run resumes when its consumer asks for an item. */
    readonly on: unknown,
    private readonly onValue: (value: unknown) => Flow,
    /** Turns a rejection into the error to report. */
    readonly blame?: (cause: unknown) => unknown,
  ) {}

  andThen(step: Step): this {
    this.steps.push(step);
    return this;
  }

  resume(value?: unknown): Flow {
    let flow = this.onValue(value);
    for (const step of this.steps) flow = after(flow, step);
    return flow;
  }
}

export function after(flow: Flow, step: Step): Flow {
  return flow === undefined || flow === STOP ? step(flow) : flow.andThen(step);
}

export const proceed = (): undefined => undefined;

/** One run of one stage. It is started once, pushed to until it answers STOP, and ended once. */
export interface Receiver {
  start(): Flow;
  push(item: unknown): Flow;
  end(): Flow;
  /** Whether it is known to need no more items, even if it has had no chance to answer STOP. */
  satisfied(): boolean;
  /** Settles when the concurrent work at and below it has. Never rejects. */
  drained(): Promise<unknown> | undefined;
}

/** A receiver that hands everything but its items on to `next`. */
export function relay(next: Receiver, push: Receiver["push"]): Receiver {
  return { start: next.start, push, end: next.end, satisfied: next.satisfied, drained: next.drained };
}

export const NOWHERE: Receiver = {
  start: proceed,
  push: proceed,
  end: proceed,
  satisfied: () => false,
  drained: proceed,
};

/** Lets a sub-pipe feed `next` while leaving its start and end to the stage that holds the sub-pipe. */
export function borrowed(next: Receiver, push = next.push): Receiver {
  return { start: proceed, push, end: proceed, satisfied: next.satisfied, drained: next.drained };
}

/** Takes a fresh receiver through its whole life with a single item. */
export function runOnce(head: Receiver, item: unknown): Flow {
  const pushed = after(head.start(), () => (head.satisfied() ? undefined : head.push(item)));
  return after(pushed, head.end);
}
