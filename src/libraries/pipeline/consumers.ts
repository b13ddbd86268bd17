// Ends of a stream at which someone else's loop asks for the items. Each holds one item at most.

import { checkTwin, labelOf } from "./checks.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { NOWHERE, proceed, type Receiver, STOP, type Verdict, Wait } from "./flow.js";
import type { Stage } from "./plan.js";
import { errorOf, type Scope } from "./scope.js";

const DONE = Object.freeze({ done: true, value: undefined });

/** Pauses a sync run at its start, at each item and at its end. */
export class Outlet {
  latest: IteratorResult<unknown> = { done: false, value: undefined };
  closed = false;
  private readonly verdict = (): Verdict => (this.closed ? STOP : undefined);

  readonly receiver: Receiver = {
    ...NOWHERE,
    start: () => new Wait(undefined, proceed),
    push: (value) => {
      this.latest = { done: false, value };
      return new Wait(undefined, this.verdict);
    },
    end: () => {
      this.latest = DONE;
      return new Wait(undefined, proceed);
    },
    satisfied: () => this.closed,
  };
}

export function into(fn: unknown, label?: string): Stage {
  const consume = checkTwin("into", fn, false);
  const open: Stage["open"] = (_, site) => {
    const { scope } = site.context;
    const outlet = new Outlet();
    let given = 0;
    scope.driver = (advance) => {
      const items: IterableIterator<unknown> = {
        [Symbol.iterator]: () => items,
        next() {
          if (outlet.closed) throw new TypeError("into's items can be read only until its consumer returns");
          if (!outlet.latest.done) advance();
          if (!outlet.latest.done) given++;
          return outlet.latest;
        },
      };
      try {
        const result = consume(items);
        site.output(() => result);
      } catch (cause) {
        scope.throwIfHalted();
        const { done, value } = outlet.latest;
        throw done || given === 0 ? site.blame(cause) : site.blameItem(cause, given - 1, value);
      } finally {
        outlet.closed = true;
      }
    };
    return outlet.receiver;
  };
  return { kind: "into", label: labelOf(consume, label), pulls: true, ends: "with a value", open };
}

interface Request {
  resolve(result: IteratorResult<unknown>): void;
  reject(error: unknown): void;
}

/** Hands items to an async consumer. The producer goes on only when the next item has been asked for. */
export class Channel {
  given = 0;
  latest: unknown;
  private readonly requests: Request[] = [];
  private wakeProducer: ((value?: unknown) => void) | undefined;
  private answer: (() => Promise<IteratorResult<unknown>>) | undefined;

  private readonly verdict = (): Verdict => (this.answer ? STOP : undefined);

  readonly receiver: Receiver = {
    ...NOWHERE,
    start: () => this.awaitDemand(),
    push: (value) => {
      this.given++;
      this.latest = value;
      this.requests.shift()?.resolve({ done: false, value });
      return this.awaitDemand();
    },
    satisfied: () => this.answer !== undefined,
  };

  constructor(private readonly scope: Scope) {
    scope.watchers.add(() => scope.halted && this.wakeProducer?.());
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.answer) return this.answer();
    this.wakeProducer?.();
    this.wakeProducer = undefined;
    return new Promise((resolve, reject) => this.requests.push({ resolve, reject }));
  }

  /** From now on every request gets this answer, and the producer is told to stop. */
  close(answer: () => Promise<IteratorResult<unknown>> = async () => DONE): void {
    this.answer ??= answer;
    for (const { resolve, reject } of this.requests.splice(0)) this.answer().then(resolve, reject);
    this.wakeProducer?.();
  }

  private awaitDemand() {
    this.scope.throwIfHalted();
    if (this.answer || this.requests.length > 0) return this.verdict();
    const demand = new Promise((resolve) => {
      this.wakeProducer = resolve;
    });
    return new Wait(demand, this.verdict);
  }
}

export function intoAsync(fn: unknown, label?: string): Stage {
  const consume = checkTwin("into", fn, true);
  const open: Stage["open"] = (_, site) => {
    const { scope } = site.context;
    const channel = new Channel(scope);
    const items: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => items,
      next: () => channel.next(),
    };
    let ended = false;
    let consumed: Promise<void> | undefined;

    const runConsumer = async () => {
      try {
        const result = await consume(items);
        site.output(() => result);
      } catch (cause) {
        const { given, latest } = channel;
        scope.fail(ended || given === 0 ? site.blame(cause) : site.blameItem(cause, given - 1, latest));
      }
      channel.close();
      scope.notify();
    };
    const start = () => {
      // The consumer must see an error, not an end, or it would take a part for the whole.
      scope.cleanups.add((halt) => {
        channel.close(() => Promise.reject(errorOf(halt)));
        return consumed;
      });
      consumed = runConsumer();
      return channel.receiver.start();
    };
    const end = () => {
      ended = true;
      channel.close();
      return new Wait(consumed, proceed);
    };
    return { ...channel.receiver, start, end };
  };
  return { kind: "into", label: labelOf(consume, label), isAsync: true, ends: "with a value", open };
}

export function writeTo(destination: NodeJS.WritableStream, label?: string): Stage {
  if (typeof destination?.write !== "function") {
    throw new NetworkError(`writeTo needs a writable stream, not ${describe(destination)}`);
  }
  const open: Stage["open"] = (next, site) => {
    const { pipeline } = process.getBuiltinModule("node:stream/promises");
    const { scope } = site.context;
    // Without it a halted run would wait for a destination that may never drain.
    const control = new AbortController();
    scope.watchers.add(() => scope.halted && control.abort(errorOf(scope.halted)));
    const write = (items: AsyncIterable<unknown>) => pipeline(items, destination, { signal: control.signal });
    return intoAsync(write).open(next, site.withoutOutputs());
  };
  return { kind: "writeTo", label, isAsync: true, ends: "with nothing", open };
}
