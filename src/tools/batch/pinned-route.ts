// A batch's configurations, in a form that needs no working directory and no variable.
import {
  type CityConfig,
  type CityName,
  defineConfigOf,
  escapePath,
  expandPath,
  flattenConfigOf,
  SCHEMAS,
  type Schema,
} from "../../cities/config/index.js";
import type { Route } from "../../cities/route.js";
import { BUILT_IN_PREFIX, builtInNamed } from "../../detector/built-in.js";
import { MODEL_PREFIX, modelledDetector } from "../../detector/calibration.js";
import { loadDetector } from "../../detector/detector.js";
import { absolutePath } from "../../files/safe-output.js";

/** The settings that decide a city's output, with its seed. They name no input and no output. */
export interface PinnedCity {
  readonly city: CityName;
  readonly config: { readonly seed: number; readonly print_mod?: number };
}

export type PinnedRoute = Route<PinnedCity>;

export const citiesOf = <Stop>({ first, joined }: Route<Stop>): Stop[] =>
  joined ? [first, joined] : [first];

/** The keys, after their groups and dots, that name the files of a city's constants. */
export const constantKeys = (city: CityName): string[] =>
  SCHEMAS[city].keys.flatMap(({ type, path }) => (type === "path" && path !== "file_out" ? path : []));

const isModel = (value: unknown) => typeof value === "string" && value.trim().toLowerCase() === "model";
const pinnedPath = (path: string) => escapePath(absolutePath(path));

async function pinnedDetector(written: string, runNumber: number, hasModels: boolean): Promise<string> {
  const modelled = modelledDetector(written);
  if (modelled !== undefined)
    return (
      MODEL_PREFIX + (builtInNamed(modelled) ? modelled : await pinnedDetector(modelled, runNumber, false))
    );
  const { name, path } = await loadDetector(written, { runNumber });
  if (path === undefined) return `${BUILT_IN_PREFIX}${builtInNamed(name)}`;
  // A model is chosen by the detector's name, which the path of its database would hide.
  return hasModels && builtInNamed(name) ? name : pinnedPath(path);
}

async function pinnedCity({ city, config }: CityConfig, seed: number): Promise<PinnedCity> {
  const { files_in: _in, file_out: _out, threads: _threads, ...kept } = structuredClone(config);
  const hasModels = Object.values(kept).some(isModel);
  for (const key of constantKeys(city)) {
    const [name = "", group] = key.split(".").reverse();
    const holder: Record<string, unknown> = Object(group ? Reflect.get(kept, group) : kept);
    const written = holder[name];
    if (typeof written !== "string") continue;
    const runNumber = Number(holder.run_number ?? config.run_number);
    if (isModel(written)) holder[name] = "model";
    else if (name !== "detector_db") holder[name] = pinnedPath(expandPath(written, key));
    else holder[name] = await pinnedDetector(expandPath(written, key), runNumber, hasModels);
  }
  return { city, config: { ...kept, seed } };
}

/** As in one run, a city without a seed takes the other's. If neither has one, `seeds` gives one for each. */
export async function pinnedRoute({ first, joined }: Route, seeds: readonly number[]): Promise<PinnedRoute> {
  const shared = first.config.seed ?? joined?.config.seed;
  const [seed = 0, secondSeed = seed] = shared === undefined ? seeds : [shared];
  // The range of a second city is not used.
  const second =
    joined && ({ ...joined, config: { ...joined.config, event_range: { start: 0 } } } as CityConfig);
  return {
    first: await pinnedCity(first, seed),
    joined: second && (await pinnedCity(second, second.config.seed ?? secondSeed)),
  };
}

/** Each setting that decides the output, as text. It throws if a configuration is not valid. */
export function settingsOfRoute(route: PinnedRoute): Map<string, string> {
  const rows = citiesOf(route).flatMap(({ city, config }, place) => {
    const schema: Schema = SCHEMAS[city];
    return flattenConfigOf(schema, defineConfigOf(schema, config))
      .filter(([key]) => key !== "print_mod")
      .map(([key, value]): [string, string] => [place === 0 ? key : `${city}.${key}`, value]);
  });
  return new Map(rows);
}

/** As in `detsim and hypathia`. */
export const nameOfRoute = (cities: readonly { readonly city: CityName }[]): string =>
  cities.map(({ city }) => city).join(" and ");
