// One run of the addon's engine. Its threads find their work themselves; this feeds it and collects its reports.
import { setMaxListeners } from "node:events";
import { type Addon, addon, nativeSync } from "../../addon/addon.js";
import { Workers, type WorkOptions } from "../../addon/work.js";

export interface ConveyorOptions extends WorkOptions, Addon.NativeRunOptions {
  readonly cities: Addon.NativeCity[];
  readonly writers?: (Addon.NativeWriter | null)[];
}

/** Adds all sources to the run. It must stop when the signal aborts. */
export type Feeder = (run: Addon.NativeRun, signal: AbortSignal) => Promise<unknown>;

/** Gives the reports in order. However it ends, no thread works for it afterwards. */
export async function* convey(options: ConveyorOptions, feeder: Feeder): AsyncGenerator<Addon.NativeReport> {
  const workers = new Workers(options);
  const ending = new AbortController();
  // Every event that a flow has under way listens to it.
  setMaxListeners(0, ending.signal);
  const end = () => ending.abort(options.signal?.reason);
  options.signal?.addEventListener("abort", end);
  let run: Addon.NativeRun | undefined;
  let fed: Promise<unknown> | undefined;
  try {
    const started = nativeSync(
      () => new (addon().NativeRun)(workers.work, options.cities, options.writers ?? [], options),
    );
    run = started;
    // A failure of the source comes after the reports of all that it gave.
    fed = workers.run(() => feeder(started, ending.signal)).finally(() => started.endSources());
    fed.catch(() => {});
    const collect = () => workers.run(() => started.collect());
    for (let reports = await collect(); reports.length > 0; reports = await collect()) yield* reports;
    await fed;
  } finally {
    options.signal?.removeEventListener("abort", end);
    end();
    workers.stop();
    await run?.close();
    await fed?.catch(() => {});
  }
}
