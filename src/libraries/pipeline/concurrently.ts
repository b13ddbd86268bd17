import { checkCount, checkLabel, checkPerItem } from "./checks.js";
import { after, type Flow, NOWHERE, type Receiver, runOnce, STOP, type Verdict, Wait } from "./flow.js";
import type { Plan, Site, Stage } from "./plan.js";
import type { Halt, Scope } from "./scope.js";

interface Job {
  readonly scope: Scope;
  /** Settles when this item and all before it have left. Never rejects. */
  done?: Promise<void>;
}

/**
 * Runs a sub-pipe afresh for each item. A job waits at the sub-pipe's exit until it is the oldest, and
 * then pushes downstream itself, so results need no buffer and do not wait for the source.
 */
class Pool {
  private readonly jobs: Job[] = [];
  private count = 0;
  private stopped = false;
  private failing = false;
  private readonly scope: Scope;

  constructor(
    private readonly limit: number,
    private readonly plan: Plan,
    private readonly next: Receiver,
    private readonly site: Site,
  ) {
    this.scope = site.context.scope;
  }

  readonly receiver: Receiver = {
    start: () => {
      this.scope.watchers.add(this.passOnHalt);
      return this.next.start();
    },
    push: (item) => {
      this.scope.throwIfHalted();
      if (!this.stopped && !this.failing) this.admit(item);
      return this.awaitRoom();
    },
    end: () =>
      new Wait(this.jobs.at(-1)?.done, () => {
        this.scope.watchers.delete(this.passOnHalt);
        return this.next.end();
      }),
    satisfied: () => this.stopped || this.next.satisfied(),
    drained: async () => {
      await this.jobs.at(-1)?.done;
      await this.next.drained();
    },
  };

  private readonly awaitRoom = (): Flow => {
    if (this.stopped) return STOP;
    if (!this.failing && this.jobs.length < this.limit) return undefined;
    return new Wait(this.jobs[0]?.done, this.awaitRoom);
  };

  private admit(item: unknown): void {
    const previous = this.jobs.at(-1)?.done;
    const job: Job = { scope: this.scope.child() };
    this.jobs.push(job);
    job.done = this.run(job, item, previous);
  }

  private async run(job: Job, item: unknown, previous: Promise<void> | undefined): Promise<void> {
    const { scope } = job;
    let delivering = false;
    const deliver = (value: unknown) => {
      delivering = true;
      return this.stopped ? STOP : after(this.next.push(value), this.noteStop);
    };
    const exit: Receiver = {
      ...NOWHERE,
      push: (value) => (this.jobs[0] === job ? deliver(value) : new Wait(previous, () => deliver(value))),
    };
    const index = this.site.context.index ?? this.count++;
    try {
      const head = this.plan.open(exit, this.site.inside({ scope, index }));
      await scope.execute(() => runOnce(head, item), head.drained);
    } catch (error) {
      scope.fail(error);
    }
    const failure = scope.halted?.status === "failed" ? scope.halted : undefined;
    if (failure) this.failing = true;
    // A failure takes its turn like a result: a plain loop would have finished the earlier items first.
    await previous;
    if (failure && (delivering || !this.stopped)) {
      await this.next.drained();
      this.scope.halt(failure);
    }
    this.jobs.shift();
  }

  private readonly noteStop = (verdict: Verdict): Verdict => {
    if (verdict === STOP) {
      this.stopped = true;
      this.haltJobs(1, { status: "abandoned" });
      this.scope.notify();
    }
    return verdict;
  };

  private readonly passOnHalt = (): void => {
    if (this.scope.halted) this.haltJobs(0, this.scope.halted);
  };

  private haltJobs(first: number, halt: Halt): void {
    for (const job of this.jobs.slice(first)) job.scope.halt(halt);
  }
}

export function concurrently(limit: number, sub: Plan, label?: string): Stage {
  checkCount("concurrently's limit", limit, 1);
  checkLabel("concurrently", label);
  const plan = checkPerItem("concurrently", sub);
  return {
    kind: "concurrently",
    label: `${label === undefined ? "" : `${label}, `}${limit} at a time`,
    isAsync: true,
    inner: { plan, drawn: "within" },
    open: (next, site) => new Pool(limit, plan, next, site).receiver,
  };
}
