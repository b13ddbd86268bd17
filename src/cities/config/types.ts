// What the configurations of all cities have in common.
import type { Time } from "../../libraries/units/index.js";

/** One of the four programs of IC that this package replaces. */
export type CityName = "detsim" | "buffy" | "hypathia" | "diomira";

export const COMPRESSIONS = ["NOCOMPR", "ZLIB1", "ZLIB4", "ZLIB5", "ZLIB9", "BLOSC5", "BLZ4HC5"] as const;
/** How an output is compressed: none, zlib at a level, or Blosc. */
export type Compression = (typeof COMPRESSIONS)[number];

/** What an infinite lifetime or limit resolves to. JSON has no infinity, and no result differs at this value. */
export const INFINITE = Number.MAX_VALUE;

/** Stands for a detector or a light table that a program gives in its options. */
export const GIVEN = "given";

/** Positions counted across all input files, from 0. */
export interface EventRange {
  /** The first position. */
  readonly start: number;
  /** The position after the last. Without it, the range runs to the end. */
  readonly stop?: number;
}

/** `"all"`, a number of events, a start and a stop, or an `EventRange`. */
export type EventRangeInput = "all" | number | readonly [start: number, stop: number | "last"] | EventRange;

/** The keys of every city. */
export interface CommonConfig {
  /** Paths and patterns, as written. */
  readonly files_in: readonly string[];
  /** The output's path, as written. */
  readonly file_out?: string;
  /** Which of the input's events to take. */
  readonly event_range: EventRange;
  /** A detector's name, or the path of its database. */
  readonly detector_db: string;
  /** Selects the database's rows. */
  readonly run_number: number;
  /** How the output is compressed. */
  readonly compression: Compression;
  /** Events between lines of progress, where there is no terminal. */
  readonly print_mod: number;
  /** A whole number from 0 to 2^53 - 1. Without one, each run chooses its own. */
  readonly seed?: number;
  /** From 1 to 1024. Without it, all granted CPUs are used. */
  readonly threads?: number;
}

/** How the SiPMs' quiet samples are set to 0. */
export interface SuppressionParams {
  /** In photoelectrons. A sample above it is kept. */
  readonly sipm_noise_cut: number;
  /** How many samples are kept on each side of such a sample. */
  readonly filter_padding: number;
}

/** What makes PMT samples above a threshold an S2. */
export interface S2Search {
  /** The earliest start, in ns from the buffer's. */
  readonly s2_tmin: Time;
  /** The latest end, in ns from the buffer's start. */
  readonly s2_tmax: Time;
  /** Samples this close belong to one peak. */
  readonly s2_stride: number;
  /** The least length, in samples. */
  readonly s2_lmin: number;
  /** The greatest length, in samples. */
  readonly s2_lmax: number;
  /** PMT samples in one slice of the peak. */
  readonly s2_rebin_stride: number;
}

/** `T` with every key optional. */
export type Optional<T> = { readonly [K in keyof T]?: T[K] | undefined };
/** `T` with the keys `K` optional. */
export type Defaulted<T, K extends keyof T> = Omit<T, K> & Optional<Pick<T, K>>;

/** The keys of every city, as a program gives them. */
export type CommonInput = Pick<CommonConfig, "detector_db"> &
  Optional<Omit<CommonConfig, "detector_db" | "files_in" | "event_range">> & {
    /** A path, a pattern, or a list of them. */
    readonly files_in?: string | readonly string[] | undefined;
    /** Which of the input's events to take: all by default. */
    readonly event_range?: EventRangeInput | undefined;
  };

/** A city's own keys, without those of every city. */
export type Own<Config> = Omit<Config, keyof CommonConfig>;
