import type { Diffusion, Energy, Frequency, Length, Time, Velocity } from "../../libraries/units/index.js";

export const COMPRESSIONS = ["NOCOMPR", "ZLIB1", "ZLIB4", "ZLIB5", "ZLIB9", "BLOSC5", "BLZ4HC5"] as const;
export type Compression = (typeof COMPRESSIONS)[number];

/** What an infinite lifetime resolves to. JSON has no infinity, and no electron is lost at this value. */
export const INFINITE_LIFETIME: Time = Number.MAX_VALUE;

export interface PhysicsParams {
  /** Energy per S1 photon. */
  readonly ws: Energy;
  /** Energy per ionization electron. */
  readonly wi: Energy;
  readonly fano_factor: number;
  /** The variance of the photons per electron, over `el_gain`. */
  readonly conde_policarpo_factor: number;
  readonly drift_velocity: Velocity;
  readonly el_drift_velocity: Velocity;
  readonly transverse_diffusion: Diffusion;
  readonly longitudinal_diffusion: Diffusion;
  readonly lifetime: Time;
  /** Mean photons per electron. */
  readonly el_gain: number;
}

export interface BufferParams {
  readonly pmt_width: Time;
  readonly sipm_width: Time;
  /** Hits this long after an event's first are dropped. */
  readonly max_time: Time;
  readonly length: Time;
  readonly pre_trigger: Time;
  /** Photoelectrons in one bin, summed over the PMTs, that a trigger must exceed. */
  readonly trigger_thr: number;
}

/** Positions counted across all input files. `stop` is exclusive; without it, the range runs to the end. */
export interface EventRange {
  readonly start: number;
  readonly stop?: number;
}

/** A checked configuration with its defaults filled in: frozen, plain data in mm, ns and MeV. */
export interface Config {
  /** Paths and patterns as written. */
  readonly files_in: readonly string[];
  readonly file_out?: string;
  readonly event_range: EventRange;
  readonly detector_db: string;
  readonly run_number: number;
  readonly s1_lighttable: string;
  readonly s2_lighttable: string;
  readonly sipm_psf: string;
  readonly physics_params: PhysicsParams;
  readonly buffer_params: BufferParams;
  readonly rate: Frequency;
  readonly data_mc_ratio_pmt: number;
  readonly data_mc_ratio_sipm: number;
  readonly compression: Compression;
  readonly print_mod: number;
  readonly seed?: number;
  readonly threads?: number;
  /** This and the next four override or supply the light tables' own parameters. */
  readonly el_gap?: Length;
  readonly active_radius?: Length;
  readonly pitch_x?: Length;
  readonly pitch_y?: Length;
  readonly pitch_z?: Length;
}

export type EventRangeInput = "all" | number | readonly [start: number, stop: number | "last"] | EventRange;

type Optional<T> = { readonly [K in keyof T]?: T[K] | undefined };
type WithDefaults<T, Needed extends keyof T> = Pick<T, Needed> & Optional<Omit<T, Needed>>;

type Loosened = Omit<Config, "files_in" | "event_range" | "buffer_params"> & {
  readonly files_in: string | readonly string[];
  readonly event_range: EventRangeInput;
  readonly buffer_params: WithDefaults<BufferParams, "pmt_width" | "sipm_width" | "length" | "pre_trigger">;
};

/** A configuration as a program gives it. Every `Config` is one. */
export type ConfigInput = WithDefaults<
  Loosened,
  "detector_db" | "s1_lighttable" | "s2_lighttable" | "sipm_psf" | "physics_params" | "buffer_params"
>;

/** Values that replace a file's, key by key, inside the two groups too. `undefined` replaces nothing. */
export type ConfigOverrides = Optional<Omit<ConfigInput, "physics_params" | "buffer_params">> & {
  readonly physics_params?: Optional<PhysicsParams> | undefined;
  readonly buffer_params?: Optional<BufferParams> | undefined;
};
