// Makes any city's configuration from its sources: a file or an object, then `set`, then `overrides`.
import { ConfigError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { type CityConfig, cityOfNames, SCHEMAS } from "./cities.js";
import { Scope } from "./language/scope.js";
import { fromData } from "./language/values.js";
import { entriesOf, readConfigFile } from "./read-file.js";
import { type Place, Report } from "./report.js";
import { isResolved, resolve } from "./resolve.js";
import { findGroup, findKey, type Schema } from "./schema.js";
import { readAssignment } from "./set.js";
import { Settings } from "./settings.js";
import type { CommonInput, Optional } from "./types.js";

/** Changes to make before a configuration is checked. */
export interface ChangeOptions<Overrides> extends WarningOptions {
  /** Values that replace the configuration's, key by key. They win over `set`. */
  readonly overrides?: Overrides | undefined;
  /** Assignments in the language of a .conf, such as `"physics_params.lifetime=5 * ms"`. Later ones win. */
  readonly set?: readonly string[] | undefined;
}

/** Checks an object. A configuration that is already checked, and has no changes, is returned as it is. */
export function defineConfigOf<C extends object, Input, Overrides>(
  schema: Schema<C, Input, Overrides>,
  input: NoInfer<Input>,
  options: ChangeOptions<NoInfer<Overrides>> = {},
): C {
  if (!options.overrides && !options.set && isResolved(schema, input, options)) return input;
  const scope = new Scope(new Report(options));
  for (const [name, entry] of entriesOf(fromData(input), scope.report)) scope.assigned.set(name, entry);
  return withChanges(schema, scope, options);
}

/** Reads a .conf or JSON file, without running it and without opening any file that it names but its includes. */
export async function loadConfigOf<C extends object, Input, Overrides>(
  schema: Schema<C, Input, Overrides>,
  path: string,
  options: ChangeOptions<NoInfer<Overrides>> = {},
): Promise<C> {
  const scope = new Scope(new Report(options));
  return withChanges(schema, scope, options, await readConfigFile(path, scope, [schema]));
}

/** As `loadConfigOf`, for the city whose keys the file has. */
export async function loadConfigOfAny(
  path: string,
  options: ChangeOptions<Optional<CommonInput>> = {},
): Promise<CityConfig> {
  const scope = new Scope(new Report(options));
  const file = await readConfigFile(path, scope, Object.values(SCHEMAS));
  const city = cityOfNames(scope.assigned.keys());
  // The compiler cannot see that the schema is the city's own.
  return { city, config: withChanges<object>(SCHEMAS[city], scope, options, file) } as CityConfig;
}

function withChanges<C extends object>(
  schema: Schema<C>,
  scope: Scope,
  options: ChangeOptions<unknown>,
  file?: Place,
): C {
  const { report } = scope;
  const set = options.set ?? [];
  if (!Array.isArray(set) || set.some((assignment) => typeof assignment !== "string"))
    throw new ConfigError('set must be a list of texts, such as ["run_number=7"].');
  refuseOtherCity(schema, scope, file);
  // Read first, since a name that one of them uses is a helper.
  const assignments = set.map((assignment) => readAssignment(assignment, schema, scope));
  const settings = new Settings(schema, report);
  settings.add(scope.assigned, scope.used);
  for (const assignment of assignments) settings.add(assignment);
  settings.add(entriesOf(fromData(options.overrides ?? {}), report, "overrides"));
  return resolve(schema, settings, file);
}

/** One problem says more here than one for each key would. */
function refuseOtherCity(schema: Schema, { assigned, used, report }: Scope, file?: Place): void {
  const foreign = [...assigned.keys()].filter(
    (name) => !used.has(name) && !findKey(schema, name) && !findGroup(schema, name),
  );
  const city = foreign.length > 0 ? cityOfNames(assigned.keys(), schema.city) : schema.city;
  const telling = foreign.filter((name) => findKey(SCHEMAS[city], name) ?? findGroup(SCHEMAS[city], name));
  if (city === schema.city || telling.length === 0) return;
  report.stop(
    file,
    `this is a configuration of ${city}, not of ${schema.city}, which has no ${telling.slice(0, 3).join(", ")}. Give it to ${city}, or name another.`,
  );
}
