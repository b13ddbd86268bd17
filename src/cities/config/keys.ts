// One table of keys drives reading, checking, defaults and printing.
import { eV, hertz, mm, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../libraries/units/index.js";
import {
  DIFFUSION,
  type Dimension,
  ENERGY,
  FREQUENCY,
  LENGTH,
  PLAIN,
  TIME,
  VELOCITY,
} from "./language/values.js";
import { MAX_SEED, MAX_THREADS } from "./limits.js";
import type { BufferParams, Config, PhysicsParams } from "./types.js";

/** A unit as it follows a number in a .conf, and what that does to the number. */
export type Spelling = readonly [text: string, apply: (value: number) => number];

export interface Measure {
  readonly dimension: Dimension;
  /** The units that people use, largest first. */
  readonly usual: readonly Spelling[];
  /** The unit that is exactly 1. */
  readonly base: string;
}

const plain: Measure = { dimension: PLAIN, usual: [], base: "" };
const length: Measure = { dimension: LENGTH, usual: [[" * mm", mm]], base: " * mm" };
const time: Measure = {
  dimension: TIME,
  usual: [
    [" * ms", ms],
    [" * mus", mus],
    [" * ns", ns],
  ],
  base: " * ns",
};
const energy: Measure = { dimension: ENERGY, usual: [[" * eV", eV]], base: " * MeV" };
const velocity: Measure = { dimension: VELOCITY, usual: [[" * mm / mus", mmPerMus]], base: " * mm / ns" };
const diffusion: Measure = {
  dimension: DIFFUSION,
  usual: [[" * mm / cm**0.5", mmPerSqrtCm]],
  base: " * mm**0.5",
};
const frequency: Measure = { dimension: FREQUENCY, usual: [[" * hertz", hertz]], base: " / ns" };

export interface QuantityRule {
  readonly type: "quantity";
  readonly measure: Measure;
  readonly sign: "positive" | "not negative" | "any";
  /** Sizes outside this range, given with no unit, can only be a forgotten unit. */
  readonly plausible?: readonly [low: number, high: number];
  readonly mayBeInfinite?: true;
}

export type Rule =
  | QuantityRule
  | { readonly type: "whole"; readonly min: number; readonly max: number }
  | { readonly type: "path" | "paths" | "range" | "compression" };

interface Details {
  /** A valid value, as a .conf has it, for messages. */
  readonly example: string;
  /** With neither of these, the key is required. */
  readonly fallback?: unknown;
  readonly optional?: true;
  /** Its names at the top level of older configurations. */
  readonly flat?: readonly string[];
}

type Spec = Rule & Details;
const quantity = (measure: Measure, sign: QuantityRule["sign"], example: string) =>
  ({ type: "quantity", measure, sign, example }) as const;
const whole = (min: number, max: number, example: string) => ({ type: "whole", min, max, example }) as const;
const path = (example: string) => ({ type: "path", example: `"${example}"` }) as const;
const atLeast = (low: number) => [low, Number.POSITIVE_INFINITY] as const;
const tableLength = (example: string) =>
  ({ ...quantity(length, "positive", example), optional: true }) as const;

export const DEFAULT_RATE = hertz(0.5);
export const GROUPS = ["physics_params", "buffer_params"] as const;
export type Group = (typeof GROUPS)[number];

const PHYSICS: Record<keyof PhysicsParams, Spec> = {
  ws: { ...quantity(energy, "positive", "39.2 * eV"), plausible: [0, 0.1] },
  wi: { ...quantity(energy, "positive", "22.4 * eV"), plausible: [0, 0.1] },
  fano_factor: quantity(plain, "not negative", "0.15"),
  conde_policarpo_factor: quantity(plain, "not negative", "1"),
  drift_velocity: { ...quantity(velocity, "positive", "1 * mm / mus"), plausible: [0, 0.2] },
  el_drift_velocity: {
    ...quantity(velocity, "positive", "2.5 * mm / mus"),
    plausible: [0, 0.2],
    flat: ["drift_velocity_EL"],
  },
  transverse_diffusion: quantity(diffusion, "not negative", "1.2 * mm / cm**0.5"),
  longitudinal_diffusion: quantity(diffusion, "not negative", "0.3 * mm / cm**0.5"),
  lifetime: { ...quantity(time, "positive", "12 * ms"), plausible: atLeast(mus(1)), mayBeInfinite: true },
  el_gain: quantity(plain, "not negative", "365"),
};

const BUFFER: Record<keyof BufferParams, Spec> = {
  pmt_width: {
    ...quantity(time, "positive", "25 * ns"),
    plausible: atLeast(0.2),
    flat: ["wf_pmt_bin_width"],
  },
  sipm_width: {
    ...quantity(time, "positive", "1 * mus"),
    plausible: atLeast(5),
    flat: ["wf_sipm_bin_width"],
  },
  max_time: {
    ...quantity(time, "positive", "10 * ms"),
    plausible: atLeast(mus(1)),
    fallback: ms(10),
    flat: ["max_time"],
  },
  length: {
    ...quantity(time, "positive", "800 * mus"),
    plausible: atLeast(mus(2)),
    flat: ["buffer_length", "wf_buffer_length"],
  },
  pre_trigger: {
    ...quantity(time, "not negative", "100 * mus"),
    plausible: atLeast(mus(1)),
    flat: ["pre_trigger", "pretrigger"],
  },
  trigger_thr: { ...quantity(plain, "not negative", "0"), fallback: 0, flat: ["trigger_threshold"] },
};

const FILES = {
  files_in: { type: "paths", example: '"hits/*.h5"', fallback: [] },
  file_out: { ...path("waveforms.h5"), optional: true },
  event_range: { type: "range", example: "all", fallback: { start: 0 } },
  detector_db: path("next100"),
  run_number: { ...whole(-(2 ** 31), 2 ** 31 - 1, "0"), fallback: 0 },
  s1_lighttable: path("s1_table.h5"),
  s2_lighttable: path("s2_table.h5"),
  sipm_psf: path("sipm_psf.h5"),
} satisfies Partial<Record<keyof Config, Spec>>;

const REST: Record<Exclude<keyof Config, Group | keyof typeof FILES>, Spec> = {
  rate: { ...quantity(frequency, "any", "0.5 * hertz"), plausible: [0, 0.005], fallback: DEFAULT_RATE },
  data_mc_ratio_pmt: { ...quantity(plain, "positive", "1"), fallback: 1 },
  data_mc_ratio_sipm: { ...quantity(plain, "positive", "1"), fallback: 1 },
  compression: { type: "compression", example: '"ZLIB4"', fallback: "ZLIB4" },
  print_mod: { ...whole(1, Number.MAX_SAFE_INTEGER, "1000"), fallback: 1000 },
  seed: { ...whole(0, MAX_SEED, "1"), optional: true },
  threads: { ...whole(1, MAX_THREADS, "4"), optional: true },
  el_gap: tableLength("6 * mm"),
  active_radius: tableLength("208 * mm"),
  pitch_x: tableLength("5 * mm"),
  pitch_y: tableLength("5 * mm"),
  pitch_z: tableLength("1 * mm"),
};

export type Key = Spec & {
  readonly name: string;
  readonly group: Group | undefined;
  /** The name, after its group and a dot. */
  readonly path: string;
};

function keysOf(specs: Record<string, Spec>, group?: Group): Key[] {
  return Object.entries(specs).map(([name, spec]) => ({
    ...spec,
    name,
    group,
    path: group ? `${group}.${name}` : name,
    flat: [...(group === "physics_params" ? [name] : []), ...(spec.flat ?? [])],
  }));
}

export const KEYS: readonly Key[] = [
  ...keysOf(FILES),
  ...keysOf(PHYSICS, "physics_params"),
  ...keysOf(BUFFER, "buffer_params"),
  ...keysOf(REST),
];

/** They only change what IC prints. */
export const IGNORED_KEYS = [
  "verbosity",
  "config_file",
  "print_config_only",
  "hide_config",
  "no_overrides",
  "no_files",
  "full_files",
];

/** The names by which a key may be set in `group`, or at the top level. */
export function namesOf(key: Key, group?: Group): readonly string[] {
  if (key.group === group) return [key.name];
  return group ? [] : (key.flat ?? []);
}

export function findKey(name: string, group?: Group): Key | undefined {
  const wanted = name.toLowerCase();
  return KEYS.find((key) => namesOf(key, group).some((known) => known.toLowerCase() === wanted));
}
