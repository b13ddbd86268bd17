import { warnOfUnknownOptions } from "../options.js";
import { Channel, Outlet } from "./consumers.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { Feeder } from "./feeder.js";
import { after, type Flow, NOWHERE, type Receiver, STOP, Wait } from "./flow.js";
import { capped } from "./outputs.js";
import { type Context, cannotPull, type Plan, Site } from "./plan.js";
import { DEFAULT_GRACE_MS, isAsyncIterable, isSource } from "./reader.js";
import { Scope } from "./scope.js";

/** The options of a run. */
export interface RunOptions {
  /** Aborting closes the source and every branch, and the run fails with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** How long to wait for a source to close when it is in the middle of a read. 1000 ms by default. */
  readonly graceMs?: number | undefined;
}

/** One run of a plan over a source. */
class Run {
  readonly scope: Scope;
  private readonly context: Context;
  private head = NOWHERE;
  private flow: Flow;

  constructor(
    private readonly plan: Plan,
    private readonly source: unknown,
    private readonly options: RunOptions,
    isAsync: boolean,
  ) {
    warnOfUnknownOptions("a pipe's run", options, ["signal", "graceMs"]);
    const { signal, graceMs = DEFAULT_GRACE_MS } = options;
    if (!isSource(source))
      throw new NetworkError(`a source must be iterable, and ${describe(source)} is not`);
    if (signal && typeof signal?.addEventListener !== "function") {
      throw new NetworkError(
        `signal must be an AbortSignal, such as controller.signal, not ${describe(signal)}`,
      );
    }
    if (typeof graceMs !== "number" || !(graceMs >= 0))
      throw new NetworkError(`graceMs must be 0 or more, not ${describe(graceMs)}`);
    if (isAsync && plan.pulls) throw cannotPull("in an async run");
    this.scope = new Scope(isAsync, signal !== undefined);
    this.context = { scope: this.scope, outputs: new Map(), mainName: plan.mainName, graceMs };
  }

  async runAsync(exit: Receiver): Promise<unknown> {
    const release = this.scope.obey(this.options.signal);
    await this.scope.execute(
      () => this.begin(exit),
      () => this.head.drained(),
    );
    release();
    return this.result();
  }

  runSync(): unknown {
    const release = this.scope.obey(this.options.signal);
    try {
      this.flow = this.begin(NOWHERE);
      this.scope.driver?.(this.advance);
      while (this.flow instanceof Wait) this.advance();
      this.scope.throwIfHalted();
    } catch (error) {
      this.scope.closeSync({ status: "failed", error });
    }
    release();
    return this.result();
  }

  *iterate(): Generator<unknown, unknown, undefined> {
    const release = this.scope.obey(this.options.signal);
    const outlet = new Outlet();
    try {
      this.flow = this.begin(outlet.receiver);
      for (this.advance(); !outlet.latest.done; this.advance()) yield outlet.latest.value;
      while (this.flow instanceof Wait) this.advance();
    } catch (error) {
      this.scope.fail(error);
    } finally {
      if (this.scope.halted || this.flow instanceof Wait) this.scope.closeSync({ status: "abandoned" });
      release();
      this.scope.throwIfFailed();
    }
    return this.result();
  }

  private begin(exit: Receiver): Flow {
    const { scope, context } = this;
    const site = new Site(context, { kind: "source" });
    const satisfied = () => scope.sourceStopped || this.head.satisfied();
    const feeder: Feeder = new Feeder(context, (cause) => site.blame(cause, feeder.count), satisfied);
    feeder.attach();
    feeder.load(this.source, true);
    scope.throwIfHalted();
    const head = this.plan.open(exit, context);
    this.head = head;
    feeder.push = head.push;
    const fed = after(head.start(), () => feeder.feed(satisfied() ? STOP : undefined));
    return after(fed, head.end);
  }

  /** Lets a sync run go on until it next pauses. A failure is recorded, so no consumer can hide it. */
  private readonly advance = (): void => {
    try {
      this.scope.throwIfHalted();
      if (this.flow instanceof Wait) this.flow = this.flow.resume();
    } catch (error) {
      this.scope.fail(error);
      throw error;
    }
  };

  private result(): unknown {
    this.scope.throwIfFailed();
    return this.scope.halted ? undefined : this.plan.result(this.context.outputs);
  }
}

export function run(plan: Plan, source: unknown, options: RunOptions = {}): unknown {
  const whole = capped(plan);
  if (!whole.isAsync && !isAsyncIterable(source)) return new Run(whole, source, options, false).runSync();
  try {
    return new Run(whole, source, options, true).runAsync(NOWHERE);
  } catch (error) {
    return Promise.reject(error);
  }
}

export function iterate(plan: Plan, source: unknown, options: RunOptions = {}) {
  if (plan.isAsync || isAsyncIterable(source)) {
    throw new NetworkError("iterate needs a sync pipe and a sync source: use stream");
  }
  if (plan.pulls) throw cannotPull("while the main stream is iterated");
  return new Run(plan, source, options, false).iterate();
}

/** Written by hand because an async generator could not be left while it waits for an item. */
export function stream(
  plan: Plan,
  source: unknown,
  options: RunOptions = {},
): AsyncIterableIterator<unknown> {
  const running = new Run(plan, source, options, true);
  const channel = new Channel(running.scope);
  let result: Promise<unknown> | undefined;
  let reported = false;

  const report = async (): Promise<IteratorResult<unknown>> => {
    if (reported) return { done: true, value: undefined };
    reported = true;
    return { done: true, value: await result };
  };
  const start = () => {
    if (!result) {
      const close = () => channel.close(report);
      result = running.runAsync(channel.receiver);
      result.then(close, close);
    }
    return result;
  };
  const items: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => items,
    next() {
      const item = channel.next();
      start();
      return item;
    },
    return() {
      running.scope.halt({ status: "abandoned" });
      // After the channel's own report, so that a failure goes to a request that is still waiting.
      return start().then(report, report);
    },
  };
  return items;
}
