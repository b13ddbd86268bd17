import { after, type Flow, proceed, type Receiver, STOP, type Verdict, Wait } from "./flow.js";
import type { Context } from "./plan.js";
import { isAsyncIterable, Reader, syncIterator } from "./reader.js";

const ITEMS_BETWEEN_TIMER_TURNS = 1024;
const INTERRUPTED = Symbol("interrupted");

/** Pushes the contents of iterables into a receiver, one iterable at a time, and closes those cut short. */
export class Feeder {
  /** How many items it has read. */
  count = 0;
  push: Receiver["push"] = proceed;
  private iterator: Iterator<unknown> | undefined;
  private reader: Reader | undefined;
  private wake: ((value: unknown) => void) | undefined;
  private nextTimerTurn: number;

  constructor(
    private readonly context: Context,
    private readonly blame: (cause: unknown) => unknown,
    private readonly satisfied: () => boolean,
  ) {
    const { isAsync, abortable } = context.scope;
    this.nextTimerTurn = isAsync && abortable ? ITEMS_BETWEEN_TIMER_TURNS : -1;
  }

  attach(): void {
    this.context.scope.cleanups.add(this.close);
    this.context.scope.watchers.add(this.interrupt);
  }

  detach(): void {
    this.context.scope.cleanups.delete(this.close);
    this.context.scope.watchers.delete(this.interrupt);
  }

  /** Takes charge of an iterable, so that it is closed even if it is never read. */
  load(items: unknown, allowAsync: boolean): void {
    try {
      if (allowAsync && isAsyncIterable(items)) this.reader = new Reader(items);
      else this.iterator = syncIterator(items);
    } catch (cause) {
      throw this.blame(cause);
    }
  }

  readonly feed = (verdict?: Verdict): Flow => {
    if (verdict === STOP) return this.stop();
    if (this.iterator) return this.feedSync(this.iterator);
    if (this.mustStop()) return this.stop();
    return this.count === this.nextTimerTurn ? this.giveTimersATurn() : this.read();
  };

  private feedSync(iterator: Iterator<unknown>): Flow {
    const { push } = this;
    for (;;) {
      if (this.mustStop()) return this.stop();
      if (this.count === this.nextTimerTurn) return this.giveTimersATurn();
      let item: unknown;
      try {
        const result = iterator.next();
        if (result.done) break;
        item = result.value;
      } catch (cause) {
        this.iterator = undefined;
        throw this.blame(cause);
      }
      this.count++;
      const flow = push(item);
      if (flow !== undefined) return after(flow, this.feed);
    }
    this.iterator = undefined;
    return undefined;
  }

  private read(): Wait {
    const result = new Promise((resolve, reject) => {
      this.wake = resolve;
      this.reader?.read(resolve, reject);
    });
    return new Wait(result, this.onRead, this.blame);
  }

  private readonly onRead = (value: unknown): Flow => {
    this.wake = undefined;
    if (value === INTERRUPTED || this.mustStop()) return this.stop();
    const result = value as IteratorResult<unknown>;
    if (result.done) {
      this.reader = undefined;
      return undefined;
    }
    this.count++;
    return after(this.push(result.value), this.feed);
  };

  private mustStop(): boolean {
    const { scope } = this.context;
    if (!scope.disturbed) return false;
    scope.throwIfHalted();
    return this.satisfied();
  }

  private giveTimersATurn(): Wait {
    this.nextTimerTurn += ITEMS_BETWEEN_TIMER_TURNS;
    return new Wait(new Promise(setImmediate), () => this.feed());
  }

  private readonly interrupt = (): void => {
    if (this.context.scope.halted || this.satisfied()) this.wake?.(INTERRUPTED);
  };

  private stop(): Flow {
    const closing = this.close();
    return closing ? new Wait(closing, () => STOP) : STOP;
  }

  private readonly close = (): Promise<void> | undefined => {
    const { iterator, reader } = this;
    this.iterator = undefined;
    this.reader = undefined;
    try {
      iterator?.return?.();
    } catch (cause) {
      throw this.blame(cause);
    }
    if (!reader) return undefined;
    return reader.close(this.context.graceMs).catch((cause) => Promise.reject(this.blame(cause)));
  };
}
