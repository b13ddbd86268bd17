// The addon's threads, tied to an AbortSignal.
import { availableParallelism } from "node:os";
import { wrongArgument } from "../libraries/arguments.js";
import { type Addon, addon, native, nativeSync } from "./addon.js";

/** How native work is run. */
export interface WorkOptions {
  /** Defaults to the CPUs that this process may use. Results do not depend on it. */
  readonly threads?: number | undefined;
  /** One of `vectorLevels()`. Defaults to `$DETSIM_VECTOR_LEVEL`, or the best. Results do not depend on it. */
  readonly vectorLevel?: string | undefined;
  /** Stops the work when it is aborted. */
  readonly signal?: AbortSignal | undefined;
}

export const WORK_OPTIONS = ["threads", "vectorLevel", "signal"] as const;

/** The sets of vector instructions that this processor can run, the best last. */
export const vectorLevels = (): string[] => addon().vectorLevels();

/** A Slurm job may see every CPU of its node, but has been granted only some. */
export function defaultThreads(): number {
  const granted = Number(process.env.SLURM_CPUS_PER_TASK ?? process.env.SLURM_CPUS_ON_NODE);
  const available = availableParallelism();
  return Number.isInteger(granted) && granted > 0 ? Math.min(granted, available) : available;
}

export class Workers {
  readonly threads: number;
  readonly work: Addon.Work;
  readonly signal: AbortSignal | undefined;

  constructor({ threads = defaultThreads(), vectorLevel, signal }: WorkOptions) {
    if (typeof threads !== "number") throw wrongArgument("threads", threads, "a whole number, 1 or more");
    if (typeof (vectorLevel ?? "") !== "string")
      throw wrongArgument("vectorLevel", vectorLevel, "one of vectorLevels()");
    if (signal !== undefined && signal !== null && typeof signal.throwIfAborted !== "function")
      throw wrongArgument("signal", signal, "an AbortSignal, such as an AbortController's `signal`");
    signal?.throwIfAborted();
    this.threads = threads;
    this.work = nativeSync(
      () => new (addon().Work)(threads, vectorLevel ?? (process.env.DETSIM_VECTOR_LEVEL || null)),
    );
    this.signal = signal;
    signal?.addEventListener("abort", this.stop);
  }

  /** Runs a job of the addon. Once the signal has aborted, it fails with the signal's reason. */
  async run<T>(job: (work: Addon.Work) => Promise<T>): Promise<T> {
    try {
      return await native(() => job(this.work));
    } catch (error) {
      this.signal?.throwIfAborted();
      throw error;
    }
  }

  /** Cancels what is under way, and lets go of the signal. */
  readonly stop = (): void => {
    this.signal?.removeEventListener("abort", this.stop);
    this.work.cancel();
  };
}

/** Runs one job on threads of its own choosing. */
export async function runJob<T>(options: WorkOptions, job: (work: Addon.Work) => Promise<T>): Promise<T> {
  const workers = new Workers(options);
  try {
    const result = await workers.run(job);
    options.signal?.throwIfAborted();
    return result;
  } finally {
    workers.stop();
  }
}
