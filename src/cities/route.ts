// A run of any city, or of two joined, for the tools that do not know which until they run.
import { ConfigError } from "../libraries/errors.js";
import { buffy } from "./buffy/city.js";
import type { CityConfig } from "./config/cities.js";
import type { CityName, CommonConfig } from "./config/types.js";
import { detsim } from "./detsim/city.js";
import { diomira } from "./diomira/city.js";
import { hypathia } from "./hypathia/city.js";
import { type CheckReport, checkLegs, type OutputCheckOption } from "./machine/check.js";
import type { City, Leg, Legs } from "./machine/city.js";
import { type LegsOptions, runLegs } from "./machine/run.js";
import { pipeOf } from "./machine/steps.js";
import type { Summary } from "./machine/summary.js";

export const CITIES: Readonly<Record<CityName, City>> = { detsim, buffy, hypathia, diomira };

/** The first city reads `files_in`, and the last writes `file_out`. Only hypathia and diomira can be joined. */
export interface Route<Stop = CityConfig> {
  readonly first: Stop;
  readonly joined?: Stop | undefined;
}

/** Its configurations need not be checked yet. */
export type RouteInput = Route<{ readonly city: CityName; readonly config: unknown }>;

export function legsOf({ first, joined }: RouteInput): Legs {
  const legOf = ({ city, config }: RouteInput["first"]): Leg => ({ city: CITIES[city], config });
  const legs = [legOf(first), joined && legOf(joined)] as const;
  if (legs[1] && (legs[0].city.counts !== "events" || legs[1].city.counts !== "buffers"))
    throw new ConfigError(
      `${joined?.city} cannot follow ${first.city}; hypathia and diomira follow detsim or buffy`,
    );
  return legs;
}

/** The configuration that names the output. */
export const lastConfig = ({ first, joined }: Route): CommonConfig => (joined ?? first).config;

export const runRoute = async (route: RouteInput, options: LegsOptions = {}): Promise<Summary<string>> =>
  runLegs(legsOf(route), options);

export const checkRoute = async (
  route: RouteInput,
  options: LegsOptions & OutputCheckOption = {},
): Promise<CheckReport> => checkLegs(legsOf(route), options);

/** The cities' steps, as a Mermaid flowchart. */
export function graphOf(route: RouteInput): string {
  const steps = legsOf(route).flatMap((leg) => leg?.city.steps ?? []);
  return pipeOf(...steps)
    .sink(() => {}, "compress, and write with the filters and the truth")
    .toMermaid({ source: steps[0]?.from.state });
}
