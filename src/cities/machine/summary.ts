// What happened in a run, counted as it goes.
import type { Addon } from "../../addon/addon.js";
import type { FilterName } from "../../data/events.js";
import type { Warning, WarningOptions } from "../../libraries/warnings.js";
import type { City } from "./city.js";
import { Losses } from "./losses.js";

/** What a run has done. `Filter` names the filters of its cities. */
export interface Summary<Filter extends string = FilterName> {
  /** Give it again to get the same counts. */
  readonly seed: number;
  /** How many threads worked. */
  readonly threads: number;
  /** The events that the run will take; unknown for a stream of frames. */
  readonly eventsTotal?: number;
  /** The events read. If the input is a file of waveforms, these three counts are of its buffers. */
  readonly eventsIn: number;
  /** The events that passed every filter. */
  readonly eventsOut: number;
  /** The events that a stage of your own took out of the flow, if any. */
  readonly eventsDropped?: number;
  /** The buffers that came out. */
  readonly buffers: number;
  /** How many events passed and failed each filter. hypathia's and diomira's filters count buffers. */
  readonly filters: Readonly<Record<Filter, { readonly passed: number; readonly failed: number }>>;
  /** Photoelectrons that fell in no buffer. */
  readonly lightOutside: { readonly pmt: number; readonly sipm: number };
  /** The raw PMT samples that diomira gave outside the real ADC's span, 0 to 4095, if any. */
  readonly samplesOutsideAdc?: number;
  /** How many warnings there were of each code. */
  readonly warnings: Readonly<Record<string, number>>;
  /** The time since the call. */
  readonly seconds: number;
  /** The part of `seconds` that went on loading and checking. */
  readonly setupSeconds: number;
  /** The seconds that all threads together spent on each step, and on reading, compressing and writing. */
  readonly workSeconds?: Readonly<Record<string, number>>;
}

/** The callbacks of a run. */
export interface ProgressOptions<Filter extends string = FilterName> extends WarningOptions {
  /** Called before the first event, and after each batch of events. */
  readonly onProgress?: ((soFar: Summary<Filter>) => void) | undefined;
}

export class Tally {
  readonly #began = performance.now();
  readonly #filters = new Map<string, { passed: number; failed: number }>();
  readonly #lightOutside = { pmt: 0, sipm: 0 };
  readonly #warnings: Record<string, number> = {};
  readonly #workSeconds: Record<string, number> = {};
  #eventsIn = 0;
  #eventsOut = 0;
  #buffers = 0;
  #dropped = 0;
  #outsideAdc = 0;
  #eventsTotal: number | undefined;
  #setupSeconds = 0;

  constructor(
    private readonly run: Pick<Summary, "seed" | "threads">,
    private readonly cities: readonly City[],
    private readonly callbacks: ProgressOptions<string>,
  ) {
    for (const name of cities.flatMap(({ filters }) => Object.keys(filters)))
      this.#filters.set(name, { passed: 0, failed: 0 });
  }

  readonly warn = (warning: Warning): void => {
    this.#warnings[warning.code] = (this.#warnings[warning.code] ?? 0) + 1;
    this.callbacks.onWarning?.(warning);
  };

  readonly losses = new Losses(this.warn);

  begin(eventsTotal: number | undefined): void {
    this.#eventsTotal = eventsTotal;
    this.#setupSeconds = this.#seconds();
    if (eventsTotal !== undefined) this.losses.explainFromHits();
    if (eventsTotal === 0)
      this.warn({ code: "no-events", message: "the inputs hold no events within event_range" });
    this.callbacks.onProgress?.(this.summary());
  }

  add(report: Addon.NativeReport, where: "on the way" | "at the end"): void {
    this.#eventsIn += report.read;
    if (where === "at the end") {
      this.#eventsOut += this.cities[0]?.counts === "buffers" ? report.buffers : report.passed;
      this.#buffers += report.buffers;
    }
    for (const { filter, passed, failed } of report.filters) {
      const before = this.#filters.get(filter);
      if (before)
        this.#filters.set(filter, { passed: before.passed + passed, failed: before.failed + failed });
    }
    this.#outsideAdc += report.outsideAdc;
    this.#lightOutside.pmt += report.lightOutside[0];
    this.#lightOutside.sipm += report.lightOutside[1];
    for (const { work, seconds } of report.times)
      this.#workSeconds[work] = (this.#workSeconds[work] ?? 0) + seconds;
    for (const { code, message } of report.warnings)
      this.warn({ code, message: `${report.input}: ${message}` });
    if (where === "at the end" && report.input !== "") this.callbacks.onProgress?.(this.summary());
  }

  noteDropped(events: number): void {
    this.#dropped = events;
  }

  end(): void {
    if (this.#eventsIn === 0 && this.#eventsTotal === undefined) this.begin(0);
    this.losses.explainFromHits();
    const causes = this.cities
      .flatMap(({ filters }) => Object.entries(filters))
      .map(
        ([name, meaning]) => [this.#filters.get(name)?.failed ?? 0, `failed ${name} (${meaning})`] as const,
      );
    this.losses.explain(this.#eventsIn - this.#eventsOut - this.#dropped, this.#eventsIn, causes);
  }

  summary(): Summary<string> {
    return {
      ...this.run,
      eventsTotal: this.#eventsTotal,
      eventsIn: this.#eventsIn,
      eventsOut: this.#eventsOut,
      ...(this.#dropped > 0 && { eventsDropped: this.#dropped }),
      buffers: this.#buffers,
      filters: Object.fromEntries([...this.#filters].map(([name, counts]) => [name, { ...counts }])),
      lightOutside: { ...this.#lightOutside },
      ...(this.#outsideAdc > 0 && { samplesOutsideAdc: this.#outsideAdc }),
      warnings: { ...this.#warnings },
      seconds: this.#seconds(),
      setupSeconds: this.#setupSeconds,
      workSeconds: { ...this.#workSeconds },
    };
  }

  #seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }
}
