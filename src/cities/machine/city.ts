// What a city must say of itself. All else exists once, in this folder.
import type { Addon } from "../../addon/addon.js";
import type { WorkOptions } from "../../addon/work.js";
import type { Detector } from "../../detector/detector.js";
import type { Tables } from "../../detector/tables.js";
import type { Warning, WarningOptions } from "../../libraries/warnings.js";
import type { Schema } from "../config/schema.js";
import type { CommonConfig } from "../config/types.js";
import type { Problems } from "./problems.js";
import type { Step } from "./steps.js";

export type Rows = readonly (readonly [variable: string, value: string])[];

/** A detector and tables that a program gives, and how to load the others. */
export interface ApparatusOptions extends WarningOptions, WorkOptions {
  /** Used in place of the configuration's `detector_db`, which may then be left out. */
  readonly detector?: Detector | undefined;
  /** Used as they are, in place of those that the configuration names, whose keys may then be left out. */
  readonly tables?: Partial<Tables> | undefined;
}

/** What a city may use while it prepares. */
export interface Context extends ApparatusOptions {
  readonly seed: number;
  readonly onWarning: (warning: Warning) => void;
  /** Independent checks report here, so that the user learns of all problems at once. */
  readonly problems: Problems;
  /** Frees the handle when the run ends. */
  hold<Handle extends { close(): void }>(handle: Handle): Handle;
}

/** Where a city's events come from: its input files, or the city that it is joined to. */
export type Upstream =
  | { readonly survey: Addon.NativeSurvey }
  | {
      readonly name: string;
      readonly config: CommonConfig;
      readonly feed: NonNullable<Addon.NativeCity["feed"]>;
    };

/** What a city takes from its input files. */
export type Reads = Omit<Addon.NativeChoice, "start" | "stop" | "allTruth">;

/** The PMTs and the SiPMs, with their positions in mm. */
export type Positions = readonly Readonly<Record<"sensor_id" | "x" | "y", ArrayLike<unknown>>>[];

/** A city whose constants are loaded. */
export interface Prepared {
  /** As it is to be recorded: it names what was really used. */
  readonly config: CommonConfig;
  /** The files that the constants came from. No output may overwrite them. */
  readonly files: readonly string[];
  /** Rows of `/config` that tell whether two runs had the same constants. */
  readonly checksums: Rows;
  readonly sensors: Positions;
  /** Any other rows of `/config`. */
  readonly rows?: Rows;
  /** Wins over the city's `reads`, for what depends on the constants. */
  readonly reads?: Reads;
  /** Checks that its input suits it, before the first event. */
  build(upstream: Upstream): Addon.NativeCity | Promise<Addon.NativeCity>;
}

export interface City<Config extends CommonConfig = CommonConfig> {
  readonly schema: Schema<Config>;
  readonly steps: readonly [Step, ...Step[]];
  /** Its filters in order, each with what it means to fail it. */
  readonly filters: Readonly<Record<string, string>>;
  /** What its `event_range` and its filters count. */
  readonly counts: "events" | "buffers";
  /** What to take from the input files, if it is the first city. */
  reads(config: Config): Reads;
  /** Gives nothing after reporting a problem. */
  prepare(config: Config, context: Context): Promise<Prepared | undefined>;
}

/** A city with its configuration, which need not be checked yet. */
export interface Leg {
  readonly city: City;
  readonly config: unknown;
}

export type Legs = readonly [first: Leg, then?: Leg];
