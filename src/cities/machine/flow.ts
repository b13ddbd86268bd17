// The simulation, step by step. An item is a batch of events, which stays in the addon. The steps are noted
// on it and then carried out together, so that each event goes through them all while it is in the cache.
// An event that fails a filter travels on with its batch, and later steps pass it by.
import type { Addon } from "../../addon/addon.js";
import { pipe } from "../../libraries/pipeline/index.js";

export type Batch = Addon.NativeBatch;
export type Steps = Parameters<Addon.NativeSimulator["apply"]>[2];

/** `Gives` is what the steps so far will make. With it, the compiler refuses steps that are out of order. */
export type Plan<Gives extends string> = {
  readonly batch: Batch;
  readonly steps: Steps;
  readonly gives?: Gives;
};

const step =
  <From extends string, To extends string>(name: Steps[number]) =>
  ({ batch, steps }: Plan<From>): Plan<To> => ({ batch, steps: [...steps, name] });

const physics = pipe<Plan<"hits">>()
  .map(
    step<"hits", "deposits">("SelectHits"),
    "drop delayed hits, keep ACTIVE and BUFFER (active hits filter)",
  )
  .map(step<"deposits", "electrons">("Ionize"), "make electrons, lose some to attachment")
  .map(step<"electrons", "photons">("Drift"), "diffuse them, draw their EL photons (dark events filter)")
  .map(step<"photons", "light">("Detect"), "fix the window, draw S1 and S2 photoelectrons")
  .map(step<"light", "buffers">("Trigger"), "trigger, cut buffers (signal filter)");

export type Packed = { readonly batch: Batch; readonly saturated: readonly number[] };

export interface Stages {
  readonly carryOut: (plan: Plan<"buffers">) => Promise<Batch>;
  readonly compress: (batch: Batch) => Promise<Packed>;
  readonly count: (packed: Packed) => void;
  readonly write: (packed: Packed) => Promise<void>;
}

/** One batch for each thread: more would hold more memory and be no quicker. */
export const simulated = (carryOut: Stages["carryOut"], threads: number) =>
  physics.concurrently(threads, (each) => each.mapAsync(carryOut, "carry the steps out"), "batches");

export const hitsToFile = ({ carryOut, compress, count, write }: Stages, threads: number) =>
  simulated(carryOut, threads)
    .concurrently(threads, (each) => each.mapAsync(compress, "compress"), "batches")
    .spy(count, "count and warn")
    .sinkAsync(write, "write waveforms, filters and truth");
