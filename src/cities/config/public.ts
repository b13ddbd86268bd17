// The functions that programs call: each city's, and those that take any city's configuration.
import { endsAsMapped } from "../../libraries/calls.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { BUFFY, type BuffyConfig, type BuffyConfigInput, type BuffyConfigOverrides } from "../buffy/keys.js";
import { type Config, type ConfigInput, type ConfigOverrides, DETSIM } from "../detsim/keys.js";
import {
  DIOMIRA,
  type DiomiraConfig,
  type DiomiraConfigInput,
  type DiomiraConfigOverrides,
} from "../diomira/keys.js";
import {
  HYPATHIA,
  type HypathiaConfig,
  type HypathiaConfigInput,
  type HypathiaConfigOverrides,
} from "../hypathia/keys.js";
import { type AnyConfig, type CityConfig, cityOfConfig, SCHEMAS } from "./cities.js";
import { type ChangeOptions, defineConfigOf, loadConfigOf, loadConfigOfAny } from "./load.js";
import { flattenConfigOf, formatConfigOf } from "./print.js";
import type { Schema } from "./schema.js";
import type { CommonInput, Optional } from "./types.js";

/** The options of `loadConfig` and of the other cities' loaders. */
export interface LoadConfigOptions<Overrides = ConfigOverrides> extends ChangeOptions<Overrides> {}

function known<Overrides>(name: string, options: LoadConfigOptions<Overrides> | undefined) {
  warnOfUnknownOptions(name, options, ["overrides", "set", "onWarning"]);
  return options;
}

function listener(name: string, options: WarningOptions | undefined): WarningOptions {
  warnOfUnknownOptions(name, options, ["onWarning"]);
  return { onWarning: options?.onWarning };
}

/**
 * Reads detsim's configuration from a .conf or JSON file, without running it and without opening any file that it
 * names but its includes. Throws an `InvalidConfigError` that lists every problem.
 *
 * @example
 * const config = await loadConfig("detsim.conf", { overrides: { seed: 7 }, set: ["lifetime=5 * ms"] });
 */
export async function loadConfig(path: string, options?: LoadConfigOptions): Promise<Config> {
  if (endsAsMapped(arguments)) options = {};
  return loadConfigOf(DETSIM, path, known("loadConfig", options));
}

/**
 * Checks detsim's configuration and fills in its defaults. Throws an `InvalidConfigError` that lists every problem.
 * Without `onWarning`, the warnings stay with the result, and each run that uses it gives them.
 */
export function defineConfig(input: ConfigInput, options?: WarningOptions): Config {
  if (endsAsMapped(arguments)) options = {};
  return defineConfigOf(DETSIM, input, listener("defineConfig", options));
}

/** As `loadConfig`, for buffy. */
export async function loadBuffyConfig(
  path: string,
  options?: LoadConfigOptions<BuffyConfigOverrides>,
): Promise<BuffyConfig> {
  return loadConfigOf(BUFFY, path, known("loadBuffyConfig", options));
}

/**
 * As `defineConfig`, for buffy.
 *
 * @example
 * defineBuffyConfig({ detector_db: "new", buffer_length: mus(800), pre_trigger: mus(100) });
 */
export function defineBuffyConfig(input: BuffyConfigInput, options?: WarningOptions): BuffyConfig {
  return defineConfigOf(BUFFY, input, listener("defineBuffyConfig", options));
}

/** As `loadConfig`, for hypathia. */
export async function loadHypathiaConfig(
  path: string,
  options?: LoadConfigOptions<HypathiaConfigOverrides>,
): Promise<HypathiaConfig> {
  return loadConfigOf(HYPATHIA, path, known("loadHypathiaConfig", options));
}

/** As `defineConfig`, for hypathia. */
export function defineHypathiaConfig(input: HypathiaConfigInput, options?: WarningOptions): HypathiaConfig {
  return defineConfigOf(HYPATHIA, input, listener("defineHypathiaConfig", options));
}

/** As `loadConfig`, for diomira. */
export async function loadDiomiraConfig(
  path: string,
  options?: LoadConfigOptions<DiomiraConfigOverrides>,
): Promise<DiomiraConfig> {
  return loadConfigOf(DIOMIRA, path, known("loadDiomiraConfig", options));
}

/**
 * As `defineConfig`, for diomira.
 *
 * @example
 * defineDiomiraConfig({ detector_db: "new", sipm_noise_cut: 1, filter_padding: 50, trigger_type: null });
 */
export function defineDiomiraConfig(input: DiomiraConfigInput, options?: WarningOptions): DiomiraConfig {
  return defineConfigOf(DIOMIRA, input, listener("defineDiomiraConfig", options));
}

/**
 * As `loadConfig`, for whichever city has the file's keys.
 *
 * @example
 * const { city, config } = await loadAnyConfig("job.conf");
 * if (city === "hypathia") console.log(config.thr_csum_s2);
 */
export async function loadAnyConfig(
  path: string,
  options?: LoadConfigOptions<Optional<CommonInput>>,
): Promise<CityConfig> {
  return loadConfigOfAny(path, known("loadAnyConfig", options));
}

const schemaOf = (config: object): Schema => SCHEMAS[cityOfConfig(config)];

/**
 * A checked copy of any city's configuration, with some values replaced. Within a group, the other keys stay.
 *
 * @example
 * const scan = [2, 5, 10].map((tau) => copyConfig(config, { physics_params: { lifetime: ms(tau) } }));
 */
export function copyConfig(config: Config, overrides: ConfigOverrides, options?: WarningOptions): Config;
/** The same for buffy. */
export function copyConfig(
  config: BuffyConfig,
  overrides: BuffyConfigOverrides,
  options?: WarningOptions,
): BuffyConfig;
/** The same for hypathia. */
export function copyConfig(
  config: HypathiaConfig,
  overrides: HypathiaConfigOverrides,
  options?: WarningOptions,
): HypathiaConfig;
/** The same for diomira. */
export function copyConfig(
  config: DiomiraConfig,
  overrides: DiomiraConfigOverrides,
  options?: WarningOptions,
): DiomiraConfig;
/** The same for a city that the compiler does not know, with the keys that all cities have. */
export function copyConfig(
  config: AnyConfig,
  overrides: Optional<CommonInput>,
  options?: WarningOptions,
): AnyConfig;
export function copyConfig(config: AnyConfig, overrides: object, options?: WarningOptions): object {
  return defineConfigOf(schemaOf(config), config, { overrides, ...listener("copyConfig", options) });
}

/** Any city's configuration as the text of a .conf, with units, that loads back to the same values, bit for bit. */
export function formatConfig(config: AnyConfig): string {
  return formatConfigOf(schemaOf(config), config);
}

/** Any city's configuration as the rows of its `/config` table. */
export function flattenConfig(config: AnyConfig): [string, string][] {
  return flattenConfigOf(schemaOf(config), config);
}
