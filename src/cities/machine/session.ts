// What running, simulating and checking share: the threads, the seeds, the counts, and all that must be freed.
import type { Addon } from "../../addon/addon.js";
import { freshSeed } from "../../addon/random/seed.js";
import { Workers } from "../../addon/work.js";
import type { HitsSource } from "../../data/hits-source.js";
import { requireWhole, wrongArgument } from "../../libraries/arguments.js";
import { ConfigError } from "../../libraries/errors.js";
import { pipe } from "../../libraries/pipeline/index.js";
import type { Warning } from "../../libraries/warnings.js";
import { resolveInputFiles } from "../config/input-files.js";
import { defineConfigOf } from "../config/load.js";
import type { CommonConfig } from "../config/types.js";
import type { ApparatusOptions, City, Legs, Prepared, Reads, Upstream } from "./city.js";
import type { ConveyorOptions, Feeder } from "./conveyor.js";
import { carry, Itinerary } from "./flow.js";
import { inputsAt, openFrames } from "./inputs.js";
import { otherSensors, type Placed, recordedSensors } from "./other-sensors.js";
import { Problems } from "./problems.js";
import { type ProgressOptions, Tally } from "./summary.js";

/** The options of every function that runs or checks a city. */
export interface SessionOptions<Filter extends string = string>
  extends ApparatusOptions,
    ProgressOptions<Filter> {
  /** Wins over the configuration's. With neither, one is chosen and given in the summary. */
  readonly seed?: number | undefined;
}

export interface Stop {
  readonly city: City;
  readonly config: CommonConfig;
  readonly seed: number;
}

export type PreparedStop = Stop & { readonly prepared: Prepared };
export type BuiltStop = PreparedStop & { readonly native: Addon.NativeCity };

/** The first reader, whose survey the cities are checked against, and any that follow it. */
export interface Inputs {
  readonly reader: Addon.NativeReader;
  readonly more?: AsyncIterable<Addon.NativeReader>;
}

export class Session {
  readonly first: Stop;
  readonly stops: readonly Stop[];
  readonly itinerary: Itinerary;
  readonly workers: Workers;
  readonly tally: Tally;
  readonly problems = new Problems();
  /** Freed by hand, since the garbage collector would take its time. */
  readonly #open = new Set<{ close(): unknown }>();
  #preparedReads: Reads | undefined;

  constructor(
    legs: Legs,
    private readonly options: SessionOptions & { readonly hits?: HitsSource; readonly flow?: unknown },
  ) {
    const early: Warning[] = [];
    const onWarning = (warning: Warning) => early.push(warning);
    const resolved = legs.flatMap((leg) =>
      leg ? { city: leg.city, config: defineConfigOf(leg.city.schema, leg.config, { onWarning }) } : [],
    );
    const anyOwn = (key: "seed" | "threads") =>
      resolved.find(({ config }) => config[key] !== undefined)?.config[key];
    if (options.seed != null) requireWhole("seed", options.seed);
    const shared = anyOwn("seed") ?? freshSeed();
    this.stops = resolved.map((leg) => ({ ...leg, seed: options.seed ?? leg.config.seed ?? shared }));
    this.first = this.stops[0] as Stop;
    if (options.hits !== undefined && !this.first.city.reads(this.first.config).hits)
      throw new ConfigError(`${this.first.city.schema.city} takes no hits; name its input in files_in`);
    this.itinerary = new Itinerary(
      this.stops.flatMap(({ city }) => city.steps),
      options.flow,
    );
    if (options.onProgress != null && typeof options.onProgress !== "function")
      throw wrongArgument("onProgress", options.onProgress, "a function");
    this.workers = new Workers({ ...options, threads: options.threads ?? anyOwn("threads") });
    const cities = this.stops.map(({ city }) => city);
    this.tally = new Tally({ seed: this.first.seed, threads: this.workers.threads }, cities, options);
    early.forEach(this.tally.warn);
    for (const { city, config } of this.stops.slice(1)) {
      if (config.event_range.start === 0 && config.event_range.stop === undefined) continue;
      const message = `${city.schema.city}'s event_range is not used in a joined run; set that of ${this.first.city.schema.city}`;
      this.tally.warn({ code: "ignored-key", message });
    }
  }

  /** Frees the handle when the session closes, unless it is let go before. */
  readonly hold = <Handle extends { close(): unknown }>(handle: Handle): Handle => {
    this.#open.add(handle);
    return handle;
  };

  letGo(handle: { close(): unknown }): void {
    this.#open.delete(handle);
    handle.close();
  }

  /** Loads every city's constants. Gives nothing after a problem. */
  async prepare(): Promise<readonly PreparedStop[] | undefined> {
    const { problems, hold } = this;
    const context = {
      ...this.options,
      threads: this.workers.threads,
      onWarning: this.tally.warn,
      problems,
      hold,
    };
    const all = await Promise.all(
      this.stops.map(async (stop) => {
        const prepared = await problems.from(() =>
          stop.city.prepare(stop.config, { ...context, seed: stop.seed }),
        );
        return prepared ? [{ ...stop, prepared }] : [];
      }),
    );
    this.#preparedReads = all[0]?.[0]?.prepared.reads;
    return all.every((found) => found.length > 0) ? all.flat() : undefined;
  }

  /** The files of `files_in`; none if the hits are given. */
  async inputPaths(): Promise<readonly string[]> {
    if (this.options.hits !== undefined) return [];
    return resolveInputFiles(this.first.config.files_in, { onWarning: this.tally.warn });
  }

  /** Checks the input up to the end of the range. `allTruth` also reads what only an output needs. */
  async openInputs(
    paths: readonly string[],
    allTruth: boolean,
    range = this.first.config.event_range,
  ): Promise<Inputs> {
    const choice = {
      ...range,
      ...this.first.city.reads(this.first.config),
      ...this.#preparedReads,
      allTruth,
    };
    const { hits, signal } = this.options;
    if (hits === undefined) {
      const inputs = await inputsAt(paths);
      return { reader: this.hold(await this.workers.run((work) => work.openInputs(inputs, choice))) };
    }
    // Unlike the generator itself, a stream can be left while the user's source keeps it waiting.
    const more = pipe<Addon.NativeReader>().stream(openFrames(this.workers, hits, choice, this.tally.warn), {
      signal,
    });
    this.hold({ close: () => more.return?.().catch(() => {}) });
    return { reader: this.hold((await more.next()).value as Addon.NativeReader), more };
  }

  noteSurvey(survey: Addon.NativeSurvey): void {
    survey.warnings.forEach(this.tally.warn);
    this.tally.losses.add(survey, this.#preparedReads?.hits?.radius);
  }

  /** Makes each city for what it will get. */
  async build(stops: readonly PreparedStop[], survey: Addon.NativeSurvey): Promise<readonly BuiltStop[]> {
    const built: BuiltStop[] = [];
    let upstream: Upstream = { survey };
    let earlier: Placed | undefined;
    for (const stop of stops) {
      const native: Addon.NativeCity = this.hold(await stop.prepared.build(upstream));
      built.push({ ...stop, native });
      if (stop.city.counts === "buffers") earlier ??= await recordedSensors(survey, stop.prepared);
      const own = { name: stop.city.schema.city, sensors: stop.prepared.sensors };
      const warning = earlier && otherSensors(earlier, own);
      if (warning) this.tally.warn(warning);
      earlier = own;
      if (native.feed) upstream = { name: stop.city.schema.city, config: stop.config, feed: native.feed };
    }
    return built;
  }

  /** Takes every event through the cities, into the writers if there are any. */
  async *carry(
    stops: readonly BuiltStop[],
    { reader, more }: Inputs,
    ending: Pick<ConveyorOptions, "writers" | "keepElectrons" | "keepPhotoelectrons">,
  ): AsyncGenerator<Addon.NativeReport> {
    const { tally, workers } = this;
    this.noteSurvey(reader.survey);
    tally.begin(more ? undefined : reader.survey.events);
    const reading: Feeder = async (run, signal) => {
      await run.addReader(reader);
      if (!more) return;
      const adding = pipe<Addon.NativeReader>().spy((next) => this.noteSurvey(next.survey));
      await adding.sinkAsync((next) => run.addReader(next))(more, { signal });
    };
    const { vectorLevel, signal } = this.options;
    const cities = stops.map(({ native }) => native);
    yield* carry(
      this.itinerary,
      { ...ending, cities, threads: workers.threads, vectorLevel, signal },
      reading,
      tally,
    );
    tally.end();
  }

  async close(): Promise<void> {
    this.workers.stop();
    await Promise.all([...this.#open].map((handle) => handle.close()));
    this.#open.clear();
  }
}
