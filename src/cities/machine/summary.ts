// What happened in a run, counted as it goes.
import type { Addon } from "../../addon/addon.js";
import type { Warning, WarningOptions } from "../../libraries/warnings.js";

export const FILTERS = ["active_hits", "dark_events", "signal"] as const;
export type FilterName = (typeof FILTERS)[number];

export interface Summary {
  /** Give it again to get the same counts. */
  readonly seed: number;
  readonly threads: number;
  /** The events that the run will take; unknown for a stream of frames. */
  readonly eventsTotal?: number;
  readonly eventsIn: number;
  /** The events that passed every filter. */
  readonly eventsOut: number;
  readonly buffers: number;
  readonly filters: Readonly<Record<FilterName, { readonly passed: number; readonly failed: number }>>;
  /** Photoelectrons that fell in no buffer. */
  readonly lightOutside: { readonly pmt: number; readonly sipm: number };
  /** How many warnings there were of each code. */
  readonly warnings: Readonly<Record<string, number>>;
  /** The time since the call, and the part of it that went on loading and checking. */
  readonly seconds: number;
  readonly setupSeconds: number;
}

export interface ProgressOptions extends WarningOptions {
  /** Called before the first event, and after each batch of events. */
  readonly onProgress?: ((soFar: Summary) => void) | undefined;
}

export class Tally {
  readonly #began = performance.now();
  readonly #failed = { active_hits: 0, dark_events: 0, signal: 0 };
  readonly #lightOutside = { pmt: 0, sipm: 0 };
  readonly #warnings: Record<string, number> = {};
  #events = 0;
  #buffers = 0;
  #eventsTotal: number | undefined;
  #setupSeconds = 0;

  constructor(
    private readonly run: Pick<Summary, "seed" | "threads">,
    private readonly callbacks: ProgressOptions,
  ) {}

  readonly warn = (warning: Warning): void => {
    this.#warnings[warning.code] = (this.#warnings[warning.code] ?? 0) + 1;
    this.callbacks.onWarning?.(warning);
  };

  begin(eventsTotal: number | undefined): void {
    this.#eventsTotal = eventsTotal;
    this.#setupSeconds = this.#seconds();
    if (eventsTotal === 0)
      this.warn({ code: "no-events", message: "the inputs hold no events within event_range" });
    this.callbacks.onProgress?.(this.summary());
  }

  add(
    { input, events, buffers, failed, incidents }: Addon.NativeTally,
    saturated: readonly number[] = [],
  ): void {
    this.#events += events;
    this.#buffers += buffers;
    FILTERS.forEach((filter, index) => {
      this.#failed[filter] += failed[index] ?? 0;
    });
    const warn = (code: string, event: number, text: string) =>
      this.warn({ code, message: `${input}: event ${event}: ${text}` });
    for (const { event, delayedHits, pmtLightOutside: pmt, sipmLightOutside: sipm } of incidents) {
      this.#lightOutside.pmt += pmt;
      this.#lightOutside.sipm += sipm;
      if (delayedHits > 0)
        warn(
          "delayed-hits",
          event,
          `${delayedHits} delayed hits, max_time or more after the first, were dropped`,
        );
      if (pmt + sipm > 0)
        warn("light-outside-buffers", event, `${pmt} PMT and ${sipm} SiPM photoelectrons fall in no buffer`);
    }
    for (const event of saturated) warn("saturated", event, "counts saturate, and are held at 32767");
    this.callbacks.onProgress?.(this.summary());
  }

  summary(): Summary {
    let left = this.#events;
    const through = (filter: FilterName) => {
      left -= this.#failed[filter];
      return { passed: left, failed: this.#failed[filter] };
    };
    const filters = {
      active_hits: through("active_hits"),
      dark_events: through("dark_events"),
      signal: through("signal"),
    };
    return {
      ...this.run,
      eventsTotal: this.#eventsTotal,
      eventsIn: this.#events,
      eventsOut: left,
      buffers: this.#buffers,
      filters,
      lightOutside: { ...this.#lightOutside },
      warnings: { ...this.#warnings },
      seconds: this.#seconds(),
      setupSeconds: this.#setupSeconds,
    };
  }

  #seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }
}
