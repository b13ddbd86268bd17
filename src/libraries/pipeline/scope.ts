import { StageError } from "./errors.js";
import { type Flow, type Receiver, Wait } from "./flow.js";

/** How a sub-pipe ended. It is abandoned when whoever was waiting for its items leaves early. */
export type Outcome =
  | { readonly status: "succeeded" }
  | { readonly status: "abandoned" }
  | { readonly status: "failed"; readonly error: unknown };

export type Halt = Exclude<Outcome, { status: "succeeded" }>;

/** What the stages of one run share. Each item inside `concurrently` or `attempt` has a scope of its own. */
export class Scope {
  halted: Halt | undefined;
  sourceStopped = false;
  /** False until something happens out of turn, so that loops have only one flag to test. */
  disturbed = false;
  /** Whoever may be waiting, and must look again when something happens out of turn. */
  readonly watchers = new Set<() => void>();
  /** What is open now. If the run halts, these are called, last first. */
  readonly cleanups = new Set<(halt: Halt) => unknown>();
  /** Set by `into`, whose consumer drives a sync run by calling `advance`. */
  driver: ((advance: () => void) => void) | undefined;

  constructor(
    readonly isAsync: boolean,
    /** Whether loops must give timers a turn, because one of them may abort the run. */
    readonly abortable: boolean,
    private readonly closingErrors: unknown[] = [],
  ) {}

  child(): Scope {
    return new Scope(this.isAsync, this.abortable, this.closingErrors);
  }

  notify(): void {
    this.disturbed = true;
    for (const watcher of this.watchers) watcher();
  }

  halt(halt: Halt): void {
    if (this.halted) return;
    this.halted = halt;
    this.notify();
  }

  fail(error: unknown): void {
    this.halt({ status: "failed", error });
  }

  throwIfHalted(): void {
    if (this.halted) throw errorOf(this.halted);
  }

  /** Halts when the signal aborts, until the function returned is called. */
  obey(signal: AbortSignal | undefined): () => void {
    const abort = () => this.fail(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    return () => signal?.removeEventListener("abort", abort);
  }

  /** Drives an async run to its end, and closes all that is left open. Never rejects. */
  async execute(begin: () => Flow, drained: Receiver["drained"]): Promise<void> {
    try {
      let flow = begin();
      while (flow instanceof Wait) {
        let value: unknown;
        try {
          value = await flow.on;
        } catch (cause) {
          throw flow.blame ? flow.blame(cause) : cause;
        }
        this.throwIfHalted();
        flow = flow.resume(value);
      }
    } catch (error) {
      // Earlier items go all the way first, as they would have in a plain loop.
      await drained();
      this.fail(error);
    }
    if (!this.halted) return;
    await drained();
    for (const cleanup of [...this.cleanups].reverse()) {
      try {
        await cleanup(this.halted);
      } catch (error) {
        this.closingErrors.push(error);
      }
    }
  }

  closeSync(halt: Halt): void {
    this.halt(halt);
    for (const cleanup of [...this.cleanups].reverse()) {
      try {
        cleanup(this.halted ?? halt);
      } catch (error) {
        this.closingErrors.push(error);
      }
    }
    this.cleanups.clear();
  }

  /** Throws the run's error, if it has one. A failure to close is never hidden by an abort. */
  throwIfFailed(): void {
    const errors = [...this.closingErrors];
    if (this.halted?.status === "failed") errors.unshift(this.halted.error);
    if (errors.length === 0) return;
    const first = errors.find((error) => error instanceof StageError);
    if (!first) throw errors[0];
    first.suppressed.push(...errors.filter((error) => error !== first));
    throw first;
  }
}

export function errorOf(halt: Halt): unknown {
  return halt.status === "failed" ? halt.error : new DOMException("The run was left early", "AbortError");
}
