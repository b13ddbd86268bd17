// The jobs that are timed, with their targets. Every section that runs a city takes them from here.
import { join } from "node:path";
import type { BuiltInDetector, CityConfig } from "../src/index.js";
import { detsim, expandPath } from "./built.mjs";
import { isMissing, type Missing, SEED, type Setting } from "./context.mjs";
import { databaseIn, type Simulation } from "./simulations.mjs";

export interface WorkloadSpec {
  readonly name: string;
  readonly detector: BuiltInDetector;
  /** "detsim", or a configuration of the real data. The first one's `files_in` is the input. */
  readonly cities: readonly [string] | readonly [string, string];
  /** The input is this many events made by detsim instead, with PMT bins of 1 ns. */
  readonly simulatedInput?: number;
  /** The short run holds the input this many times, and the long run ten times as often. */
  readonly copies: number;
  /** IC takes only the input's first events. */
  readonly icEvents: number;
  /** The least for IC's time per event over ours. */
  readonly speedUp?: number;
  readonly mostBytes: number;
}

export const WORKLOADS = {
  tracks: {
    name: "detsim, NEXT-100 tracks",
    detector: "next100",
    cities: ["detsim"],
    copies: 3,
    icEvents: 2,
    speedUp: 500,
    mostBytes: 250e6,
  },
  krypton: {
    name: "detsim, NEW Kr-83m at 1 ns",
    detector: "new",
    cities: ["detsim"],
    copies: 1,
    icEvents: 10,
    speedUp: 300,
    mostBytes: 250e6,
  },
  hypathia: {
    name: "hypathia, NEXT-100 tracks",
    detector: "next100",
    cities: ["next100/hypathia.conf"],
    copies: 2,
    icEvents: 3,
    speedUp: 75,
    mostBytes: 300e6,
  },
  "tracks-pmaps": {
    name: "hits to PMaps, NEXT-100 tracks",
    detector: "next100",
    cities: ["detsim", "next100/hypathia.conf"],
    copies: 2,
    icEvents: 2,
    speedUp: 750,
    mostBytes: 300e6,
  },
  "krypton-pmaps": {
    name: "hits to PMaps, NEW Kr-83m at 1 ns",
    detector: "new",
    cities: ["detsim", "new/hypathia.conf"],
    copies: 1,
    icEvents: 10,
    speedUp: 1000,
    mostBytes: 300e6,
  },
  diomira: {
    name: "diomira, NEW Kr-83m",
    detector: "new",
    cities: ["new/diomira.conf"],
    copies: 2,
    icEvents: 6,
    speedUp: 50,
    mostBytes: 300e6,
  },
  "diomira-tracks": {
    name: "diomira, NEXT-100 tracks",
    detector: "next100",
    cities: ["new/diomira.conf"],
    simulatedInput: 5,
    copies: 1,
    icEvents: 2,
    mostBytes: 300e6,
  },
  buffy: {
    name: "buffy, NEW Kr-83m",
    detector: "new",
    cities: ["new/buffy.conf"],
    copies: 20,
    icEvents: 10,
    speedUp: 300,
    mostBytes: 300e6,
  },
} as const satisfies Record<string, WorkloadSpec>;

export type WorkloadId = keyof typeof WORKLOADS;
export const WORKLOAD_IDS = Object.keys(WORKLOADS) as WorkloadId[];

/** A city, or two joined. */
export type Route = readonly [CityConfig] | readonly [CityConfig, CityConfig];

/** A route on the first events of a file. */
export interface Task {
  readonly route: Route;
  readonly input: string;
  readonly events: number;
}

export interface Workload {
  readonly id: WorkloadId;
  readonly name: string;
  /** The input as it is, for the events that IC takes. */
  readonly alike: Task;
  /** The same as IC must be told it; none if IC cannot be given the built-in models. */
  readonly forIc: Task | undefined;
  readonly short: Task;
  readonly long: Task;
}

/** In ns. */
const PMAP_SAMPLE_WIDTH = 25;
/** A quick run keeps this many of an input's events. */
const QUICK_EVENTS = { next100: 1, new: 3 };

/** A configuration of the real data, on the given database. */
export async function cityOn(database: string, conf: string): Promise<CityConfig> {
  const loaded = await detsim.loadAnyConfig(conf);
  const detector_db = detsim.escapePath(database);
  if (loaded.city === "hypathia" && loaded.config.cutting_function !== "no_cut") {
    const config = detsim.copyConfig(loaded.config, { detector_db, cutting_params: { detector_db } });
    return { city: "hypathia", config };
  }
  return { ...loaded, config: detsim.copyConfig(loaded.config, { detector_db }) } as CityConfig;
}

export function inputOf({
  config: {
    files_in: [path, ...others],
  },
}: CityConfig): string {
  if (path !== undefined && others.length === 0) return expandPath(path, "files_in");
  throw new Error("the suite's configurations must each name one file in files_in");
}

export async function prepareWorkload(
  id: WorkloadId,
  simulation: Simulation,
  { data, python, plan, scratch }: Setting,
): Promise<Workload | Missing> {
  const spec: WorkloadSpec = WORKLOADS[id];
  if (isMissing(python)) return python;
  if (data === undefined && spec.cities[0] !== "detsim") return { missing: "it needs --data" };
  const routeWith = async (config: Simulation["config"]): Promise<Route> => {
    const city = async (conf: string): Promise<CityConfig> => {
      if (conf === "detsim") return { city: "detsim", config };
      if (data !== undefined) return cityOn(databaseIn(data, spec.detector), join(data, conf));
      const pmt_wfs_rebin = PMAP_SAMPLE_WIDTH / config.buffer_params.pmt_width;
      return { city: "hypathia", config: detsim.modelHypathiaConfig(spec.detector, { pmt_wfs_rebin }) };
    };
    const [first, then] = spec.cities;
    return then === undefined ? [await city(first)] : [await city(first), await city(then)];
  };
  const route = await routeWith(simulation.config);

  const most = plan.quick ? QUICK_EVENTS[spec.detector] : undefined;
  const input = spec.simulatedInput ? join(scratch, `${id}-input.h5`) : inputOf(route[0]);
  if (spec.simulatedInput) {
    const overrides = {
      file_out: detsim.escapePath(input),
      event_range: most ?? spec.simulatedInput,
      buffer_params: { pmt_width: 1 },
    };
    await detsim.run(detsim.copyConfig(simulation.config, overrides), { seed: SEED });
  }
  const repeated = async (size: string, copies: number): Promise<Task> => {
    const target = join(scratch, `${id}-${size}-input.h5`);
    const events = await python.call<number>("inputs.repeat", { source: input, target, copies, most });
    return { route, input: target, events };
  };
  const copies = plan.quick ? 1 : spec.copies;
  const [short, long] = [await repeated("short", copies), await repeated("long", 10 * copies)];
  const alike = { route, input, events: Math.min(plan.icEvents ?? spec.icEvents, short.events / copies) };
  const icConfig = data === undefined && route.length > 1 ? undefined : simulation.icConfig;
  const forIc = icConfig && { ...alike, route: await routeWith(icConfig) };
  return { id, name: spec.name, alike, forIc, short, long };
}
