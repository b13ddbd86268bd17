// The functions that programs call to run a city.

import type { FilterName, SimulatedEvent } from "../data/events.js";
import type { HitsEvent, TriggeredEvent } from "../data/flow-events.js";
import type { HitsSource } from "../data/hits-source.js";
import type { BuffyFilterName, PhotonsEvent } from "../data/photons.js";
import type { HypathiaFilterName } from "../data/pmap-events.js";
import type { Pmap } from "../data/pmaps.js";
import type { RawBuffer } from "../data/raw.js";
import type { DiomiraFilterName } from "../data/raw-events.js";
import { endsAsMapped } from "../libraries/calls.js";
import { ConfigError } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { BuffyConfigInput } from "./buffy/keys.js";
import type { CityName } from "./config/types.js";
import type { ConfigInput } from "./detsim/keys.js";
import type { DiomiraConfigInput } from "./diomira/keys.js";
import type { HypathiaConfigInput } from "./hypathia/keys.js";
import type { CheckReport, OutputCheckOption } from "./machine/check.js";
import type { Flow } from "./machine/flow.js";
import type { KeepOption, OutputOptions } from "./machine/outputs.js";
import type { SessionOptions } from "./machine/session.js";
import { type AnyEvent, type EventOptions, simulateLegs } from "./machine/simulate.js";
import type { Summary } from "./machine/summary.js";
import { checkRoute, legsOf, type RouteInput, runRoute } from "./route.js";

/** A second city, which takes the true waveforms in memory. Its `files_in` and `event_range` are not used. */
export interface JoinOptions {
  /** Goes on to PMaps. */
  readonly hypathia?: HypathiaConfigInput | undefined;
  /** Goes on to raw waveforms. */
  readonly diomira?: DiomiraConfigInput | undefined;
}

/** The options that `run`, `check` and `simulate` share. */
export interface DetsimOptions extends SessionOptions<FilterName>, JoinOptions {
  /** Simulated in place of the configuration's `files_in`. */
  readonly hits?: HitsSource | undefined;
  /** The steps, with stages of your own between them. A file records that it was altered. */
  readonly flow?: Flow<HitsEvent> | undefined;
}

/** The options of `run`. */
export interface RunOptions extends DetsimOptions, OutputOptions, KeepOption {}
/** The options of `check`. */
export interface CheckOptions extends RunOptions, OutputCheckOption {}
/** The options of `simulate`. */
export interface SimulateOptions extends DetsimOptions, EventOptions {}

/** The options of `runHypathia`. `detector` gives the sensors for `detector_db = "model"`. */
export interface HypathiaOptions extends Omit<SessionOptions<HypathiaFilterName>, "tables">, OutputOptions {
  /** The steps, with stages of your own between them. A file records that it was altered. */
  readonly flow?: Flow<TriggeredEvent> | undefined;
}

/** The options of `runDiomira`. `detector` gives the sensors for `detector_db = "model"`. */
export interface DiomiraOptions extends Omit<SessionOptions<DiomiraFilterName>, "tables">, OutputOptions {
  /** The steps, with stages of your own between them. A file records that it was altered. */
  readonly flow?: Flow<TriggeredEvent> | undefined;
}

/** The options of `runBuffy`. */
export interface BuffyOptions
  extends Omit<SessionOptions<BuffyFilterName>, "tables">,
    JoinOptions,
    OutputOptions,
    KeepOption {
  /** The steps, with stages of your own between them. A file records that it was altered. */
  readonly flow?: Flow<PhotonsEvent> | undefined;
}

const OF_ANY_CITY = ["seed", "threads", "vectorLevel", "signal", "onWarning", "onProgress", "flow"] as const;
const OF_DETSIM = [...OF_ANY_CITY, "detector", "tables", "hits", "hypathia", "diomira"] as const;
const OF_FILES = ["protect", "batchRows"] as const;

function routeOf(city: CityName, config: unknown, { hypathia, diomira }: JoinOptions): RouteInput {
  if (hypathia !== undefined && diomira !== undefined)
    throw new ConfigError(
      "give either hypathia or diomira; for both, keep the waveforms and run the other on them",
    );
  const first = { city, config };
  if (hypathia !== undefined) return { first, joined: { city: "hypathia", config: hypathia } };
  return diomira === undefined ? { first } : { first, joined: { city: "diomira", config: diomira } };
}

/**
 * Simulates the configuration's `files_in` into its `file_out`, which appears only when it is complete. With the
 * option `hypathia` or `diomira`, the output is that city's `file_out`.
 *
 * @example
 * const summary = await run(await loadConfig("detsim.conf"), { seed: 7 });
 */
export function run(
  config: ConfigInput,
  options: RunOptions & { readonly hypathia: HypathiaConfigInput },
): Promise<Summary<FilterName | HypathiaFilterName>>;
/** The same, on to raw waveforms. */
export function run(
  config: ConfigInput,
  options: RunOptions & { readonly diomira: DiomiraConfigInput },
): Promise<Summary<FilterName | DiomiraFilterName>>;
/** The same, for true waveforms. */
export function run(config: ConfigInput, options?: RunOptions): Promise<Summary>;
export async function run(config: ConfigInput, options: RunOptions = {}): Promise<Summary<string>> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("run", options, [...OF_DETSIM, ...OF_FILES, "keepWaveforms"]);
  return runRoute(routeOf("detsim", config, options), options);
}

/**
 * Makes PMaps of the true waveforms in the configuration's `files_in`, ours or IC's. Its `file_out` appears only when
 * it is complete.
 *
 * @example
 * const summary = await runHypathia(await loadHypathiaConfig("hypathia.conf"), { seed: 7 });
 */
export async function runHypathia(
  config: HypathiaConfigInput,
  options: HypathiaOptions = {},
): Promise<Summary<HypathiaFilterName>> {
  warnOfUnknownOptions("runHypathia", options, [...OF_ANY_CITY, ...OF_FILES, "detector"]);
  return runRoute({ first: { city: "hypathia", config } }, options);
}

/**
 * Makes raw waveforms of the true waveforms in the configuration's `files_in`, ours or IC's, whose PMT bins must be
 * 1 ns wide. Its `file_out` appears only when it is complete.
 *
 * @example
 * const summary = await runDiomira(await loadDiomiraConfig("diomira.conf"), { seed: 7 });
 */
export async function runDiomira(
  config: DiomiraConfigInput,
  options: DiomiraOptions = {},
): Promise<Summary<DiomiraFilterName>> {
  warnOfUnknownOptions("runDiomira", options, [...OF_ANY_CITY, ...OF_FILES, "detector"]);
  return runRoute({ first: { city: "diomira", config } }, options);
}

/**
 * Cuts the detected photons in the configuration's `files_in` into true waveforms. Its `file_out` appears only when it
 * is complete. With the option `hypathia` or `diomira`, the output is that city's `file_out`.
 *
 * @example
 * const diomira = await loadDiomiraConfig("diomira.conf");
 * const summary = await runBuffy(await loadBuffyConfig("buffy.conf"), { diomira, seed: 7 });
 */
export async function runBuffy(
  config: BuffyConfigInput,
  options: BuffyOptions = {},
): Promise<Summary<BuffyFilterName>> {
  warnOfUnknownOptions("runBuffy", options, [
    ...OF_ANY_CITY,
    ...OF_FILES,
    "detector",
    "hypathia",
    "diomira",
    "keepWaveforms",
  ]);
  return runRoute(routeOf("buffy", config, options), options);
}

/** Makes every check that comes before the first event of `run`, and goes on after a problem to find them all. */
export async function check(config: ConfigInput, options: CheckOptions = {}): Promise<CheckReport> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("check", options, [...OF_DETSIM, ...OF_FILES, "keepWaveforms", "output"]);
  return checkRoute(routeOf("detsim", config, options), options);
}

/**
 * Simulates events all the way to PMaps, as they are asked for, and writes no file.
 *
 * @example
 * for await (const { buffers } of simulate(config, { hypathia })) console.log(buffers[0]?.s2.length);
 */
export function simulate(
  config: ConfigInput,
  options: SimulateOptions & { readonly hypathia: HypathiaConfigInput },
): AsyncGenerator<
  SimulatedEvent<Pmap, FilterName | HypathiaFilterName>,
  Summary<FilterName | HypathiaFilterName>
>;
/**
 * Simulates events all the way to raw waveforms, as they are asked for, and writes no file.
 *
 * @example
 * for await (const { buffers } of simulate(config, { diomira })) console.log(buffers[0]?.pmt.sensor(0));
 */
export function simulate(
  config: ConfigInput,
  options: SimulateOptions & { readonly diomira: DiomiraConfigInput },
): AsyncGenerator<
  SimulatedEvent<RawBuffer, FilterName | DiomiraFilterName>,
  Summary<FilterName | DiomiraFilterName>
>;
/**
 * Simulates events in order, as they are asked for, and writes no file. The generator returns the summary.
 *
 * @example
 * for await (const { id, buffers } of simulate(config, { hits, seed: 1 })) console.log(id, buffers.length);
 */
export function simulate(
  config: ConfigInput,
  options?: SimulateOptions,
): AsyncGenerator<SimulatedEvent, Summary>;
export async function* simulate(
  config: ConfigInput,
  options: SimulateOptions = {},
): AsyncGenerator<AnyEvent, Summary> {
  if (endsAsMapped(arguments)) options = {};
  warnOfUnknownOptions("simulate", options, [...OF_DETSIM, "includeFailed", "electrons"]);
  return yield* simulateLegs(legsOf(routeOf("detsim", config, options)), options);
}
