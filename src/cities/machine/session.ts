// What `simulate` and `run` share: the threads, the seed, the counts, and everything that must be freed.
import type { Addon } from "../../addon/addon.js";
import { Workers } from "../../addon/work.js";
import { StageError } from "../../libraries/pipeline/index.js";
import type { Warning } from "../../libraries/warnings.js";
import { type Config, type ConfigInput, defineConfig } from "../config/index.js";
import {
  type Apparatus,
  type ApparatusOptions,
  createSimulator,
  loadApparatus,
} from "../detsim/apparatus.js";
import type { Batch, Plan } from "./flow.js";
import { inputsAt } from "./inputs.js";
import { Problems } from "./problems.js";
import { type ProgressOptions, Tally } from "./summary.js";

export interface SessionOptions extends ApparatusOptions, ProgressOptions {
  /** Wins over the configuration's. With neither, one is chosen and given in the summary. */
  readonly seed?: number | undefined;
}

export const freshSeed = (): number => Math.floor(Math.random() * 2 ** 48);

export interface Prepared extends Apparatus {
  readonly simulator: Addon.NativeSimulator;
}

type Readers = Iterable<Addon.NativeReader> | AsyncIterable<Addon.NativeReader>;

export class Session {
  readonly config: Config;
  readonly seed: number;
  readonly workers: Workers;
  readonly tally: Tally;
  readonly problems = new Problems();
  /** The garbage collector does not know how much these hold, so they are freed by hand. */
  readonly #open = new Set<{ close(): void }>();

  constructor(
    input: ConfigInput,
    private readonly options: SessionOptions,
  ) {
    const early: Warning[] = [];
    this.config = defineConfig(input, { onWarning: (warning) => early.push(warning) });
    this.seed = options.seed ?? this.config.seed ?? freshSeed();
    this.workers = new Workers({ ...options, threads: options.threads ?? this.config.threads });
    this.tally = new Tally({ seed: this.seed, threads: this.workers.threads }, options);
    early.forEach(this.tally.warn);
  }

  async prepare(): Promise<Prepared | undefined> {
    const options = { ...this.options, threads: this.workers.threads, onWarning: this.tally.warn };
    const apparatus = await loadApparatus(this.config, options, this.problems);
    if (apparatus) this.hold(apparatus);
    const simulator =
      apparatus &&
      (await this.problems.from(() => createSimulator(this.config, apparatus.tables, this.seed)));
    return apparatus && simulator && { ...apparatus, simulator };
  }

  /** Frees the handle when the session closes, unless it is let go before. */
  hold<Handle extends { close(): void }>(handle: Handle): Handle {
    this.#open.add(handle);
    return handle;
  }

  letGo(handle: { close(): void }): void {
    this.#open.delete(handle);
    handle.close();
  }

  /** Checks the files up to the end of the range. `allTruth` also reads what only an output needs. */
  async openFiles(
    paths: readonly string[],
    allTruth: boolean,
    range = this.config.event_range,
  ): Promise<Addon.NativeReader> {
    const [inputs, choice] = [
      await inputsAt(paths),
      { ...range, wi: this.config.physics_params.wi, allTruth },
    ];
    return this.hold(await this.workers.run((work) => work.openInputs(inputs, choice)));
  }

  async *batches(readers: Readers): AsyncGenerator<Plan<"hits">> {
    for await (const reader of readers) {
      this.hold(reader).survey.warnings.forEach(this.tally.warn);
      const read = () =>
        this.workers.run((work) => reader.next(work)).then((batch) => batch && this.hold(batch));
      // Reading one ahead has a batch ready when a place comes free, so that no thread waits for it.
      let coming = read();
      try {
        for (let batch = await coming; batch; batch = await coming) {
          coming = read();
          coming.catch(() => {});
          yield { batch, steps: [] };
        }
      } finally {
        await coming.catch(() => {});
      }
      this.letGo(reader);
    }
  }

  carryOut({ simulator }: Prepared, { batch, steps }: Plan<"buffers">): Promise<Batch> {
    return this.workers.run((work) => simulator.apply(work, batch, steps)).then(() => batch);
  }

  close(): void {
    this.workers.stop();
    for (const handle of this.#open) this.letGo(handle);
  }
}

/** A stage's failure already names its file and event; the pipeline's wrapping would only hide its class. */
export function unwrapped(error: unknown): unknown {
  return error instanceof StageError ? unwrapped(error.cause) : error;
}
