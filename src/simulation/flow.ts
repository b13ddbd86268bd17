// The simulation, step by step. An item is a batch of events, which stays in the addon from step to step;
// an event that fails a filter travels on with its batch, and later steps pass it by.
import type { Addon } from "../addon.js";
import { pipe } from "../pipeline/index.js";

/** `Holds` exists only for the compiler, which refuses steps that are out of order. */
export type Batch<Holds extends string> = Addon.NativeBatch & { readonly holds?: Holds };
export type Step<From extends string, To extends string> = (batch: Batch<From>) => Promise<Batch<To>>;

export interface Steps {
  readonly selectHits: Step<"hits", "deposits">;
  readonly ionize: Step<"deposits", "electrons">;
  readonly drift: Step<"electrons", "photons">;
  readonly detect: Step<"photons", "photoelectrons">;
  readonly trigger: Step<"photoelectrons", "buffers">;
}

export const physics = (steps: Steps) =>
  pipe<Batch<"hits">>()
    .mapAsync(steps.selectHits, "drop delayed hits, keep ACTIVE and BUFFER (active hits filter)")
    .mapAsync(steps.ionize, "make electrons, lose some to attachment")
    .mapAsync(steps.drift, "diffuse them, draw their EL photons (dark events filter)")
    .mapAsync(steps.detect, "fix the window, draw S1 and S2 photoelectrons")
    .mapAsync(steps.trigger, "trigger, cut buffers (signal filter)");

/** Enough to keep every thread busy while one batch is read and another is written. */
export const batchesAtOnce = (threads: number) => threads + 2;

export interface Packed {
  readonly batch: Batch<"buffers">;
  readonly saturated: readonly number[];
}

export interface Output {
  readonly compress: (batch: Batch<"buffers">) => Promise<Packed>;
  readonly count: (packed: Packed) => void;
  readonly write: (packed: Packed) => Promise<void>;
}

export const hitsToFile = (steps: Steps, output: Output, threads: number) =>
  pipe<Batch<"hits">>()
    .concurrently(
      batchesAtOnce(threads),
      physics(steps).mapAsync(output.compress, "compress"),
      "batches of events",
    )
    .spy(output.count, "count and warn")
    .sinkAsync(output.write, "write waveforms, filters and truth");
