// The four cities' schemas, and how to tell which one a configuration is for.
import { BUFFY, type BuffyConfig } from "../buffy/keys.js";
import { type Config, DETSIM } from "../detsim/keys.js";
import { DIOMIRA, type DiomiraConfig } from "../diomira/keys.js";
import { HYPATHIA, type HypathiaConfig } from "../hypathia/keys.js";
import { fromData } from "./language/values.js";
import { entriesOf } from "./read-file.js";
import { Report } from "./report.js";
import { findGroup, findKey, type Schema } from "./schema.js";
import type { CityName } from "./types.js";

export const SCHEMAS = {
  detsim: DETSIM,
  buffy: BUFFY,
  hypathia: HYPATHIA,
  diomira: DIOMIRA,
} satisfies Record<CityName, Schema>;

/** A configuration, and the city that it is for. */
export interface ForCity<Name extends CityName, C> {
  /** The city's name. */
  readonly city: Name;
  /** Its checked configuration. */
  readonly config: C;
}

/** A configuration of any city. Testing `city` tells the compiler the type of `config`. */
export type CityConfig =
  | ForCity<"detsim", Config>
  | ForCity<"buffy", BuffyConfig>
  | ForCity<"hypathia", HypathiaConfig>
  | ForCity<"diomira", DiomiraConfig>;

/** A checked configuration of any city. */
export type AnyConfig = CityConfig["config"];

/** The city that knows the most of these top-level names. Where none knows more than `likeliest`, it is that. */
export function cityOfNames(written: Iterable<string>, likeliest?: CityName): CityName {
  const names = [...written];
  const known = (schema: Schema) =>
    names.filter((name) => findKey(schema, name) ?? findGroup(schema, name)).length;
  // All of buffy's keys are older keys of detsim too, but a file for detsim has others besides.
  const hasBuffers = names.some((name) => /^(?:buffer_length|pre_trigger|trigger_threshold)$/i.test(name));
  const first = likeliest ?? (hasBuffers ? "buffy" : "detsim");
  const all: Schema[] = Object.values(SCHEMAS);
  return all.reduce((best, next) => (known(next) > known(best) ? next : best), SCHEMAS[first]).city;
}

/** Which city a configuration is for, checked or not, from its keys. */
export function cityOfConfig(config: object): CityName {
  return cityOfNames(entriesOf(fromData(config, 1), new Report()).keys());
}
