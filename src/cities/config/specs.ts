// The makings of a table of keys, and the keys that several cities have.
import { eV, hertz, mm, mmPerMus, mmPerSqrtCm, ms, mus, ns } from "../../libraries/units/index.js";
import { DIFFUSION, ENERGY, FREQUENCY, LENGTH, PLAIN, TIME, VELOCITY } from "./language/values.js";
import { MAX_SEED, MAX_THREADS } from "./limits.js";
import type { Measure, QuantityRule, Spec } from "./schema.js";
import { COMPRESSIONS } from "./types.js";

export const plain: Measure = { dimension: PLAIN, usual: [], base: "" };
export const length: Measure = { dimension: LENGTH, usual: [[" * mm", mm]], base: " * mm" };
export const time: Measure = {
  dimension: TIME,
  usual: [
    [" * ms", ms],
    [" * mus", mus],
    [" * ns", ns],
  ],
  base: " * ns",
};
export const energy: Measure = { dimension: ENERGY, usual: [[" * eV", eV]], base: " * MeV" };
export const velocity: Measure = {
  dimension: VELOCITY,
  usual: [[" * mm / mus", mmPerMus]],
  base: " * mm / ns",
};
export const diffusion: Measure = {
  dimension: DIFFUSION,
  usual: [[" * mm / cm**0.5", mmPerSqrtCm]],
  base: " * mm**0.5",
};
const frequency: Measure = { dimension: FREQUENCY, usual: [[" * hertz", hertz]], base: " / ns" };

export const MAX_INT32 = 2 ** 31 - 1;
export const quantity = (measure: Measure, sign: QuantityRule["sign"], example: string) =>
  ({ type: "quantity", measure, sign, example }) as const;
export const whole = (min: number, max: number, example: string) =>
  ({ type: "whole", min, max, example }) as const;
/** A number of samples, where less than `min` acts as `min` does, and no waveform reaches the greatest. */
export const samples = (min: number, example: string) =>
  ({ ...whole(min, MAX_INT32, example), clamped: true }) as const;
export const path = (example: string) => ({ type: "path", example: `"${example}"` }) as const;
export const atLeast = (low: number) => [low, Number.POSITIVE_INFINITY] as const;
/** One of IC's bare names. */
export const symbol = (symbols: string, ...choices: [string, ...string[]]) =>
  ({ type: "choice", symbols, choices, example: choices[0] }) as const;

export const RUN_NUMBER = whole(-MAX_INT32 - 1, MAX_INT32, "0");

/** What every city reads and writes. */
export const fileKeys = (input: string, output: string) =>
  ({
    files_in: { type: "paths", example: `"${input}"`, fallback: [] },
    file_out: { ...path(output), optional: true },
    event_range: { type: "range", example: "all", fallback: { start: 0 } },
    detector_db: path("next100"),
    run_number: { ...RUN_NUMBER, fallback: 0 },
  }) satisfies Record<string, Spec>;

/** How every city runs. */
export const RUN_KEYS = {
  compression: { type: "choice", choices: COMPRESSIONS, example: '"ZLIB4"', fallback: "ZLIB4" },
  print_mod: { ...whole(1, Number.MAX_SAFE_INTEGER, "1000"), fallback: 1000 },
  seed: { ...whole(0, MAX_SEED, "1"), optional: true },
  threads: { ...whole(1, MAX_THREADS, "4"), optional: true },
} satisfies Record<string, Spec>;

export const DEFAULT_RATE = hertz(0.5);

/** What detsim and buffy need to cut light into buffers. Each has its own names for them. */
export const BUFFERING = {
  rate: { ...quantity(frequency, "any", "0.5 * hertz"), plausible: [0, 0.005], fallback: DEFAULT_RATE },
  maxTime: { ...quantity(time, "positive", "10 * ms"), plausible: atLeast(mus(1)), fallback: ms(10) },
  length: { ...quantity(time, "positive", "800 * mus"), plausible: atLeast(mus(2)) },
  preTrigger: { ...quantity(time, "not negative", "100 * mus"), plausible: atLeast(mus(1)) },
  threshold: { ...quantity(plain, "not negative", "0"), fallback: 0 },
} satisfies Record<string, Spec>;

/** How detsim and buffy store the truth's labels. */
export const LABELS = {
  type: "choice",
  choices: ["input", "text"],
  example: '"text"',
  optional: true,
} satisfies Spec;

export const PMT_WIDTH = { ...quantity(time, "positive", "25 * ns"), plausible: atLeast(0.2) };
export const SIPM_WIDTH = { ...quantity(time, "positive", "1 * mus"), plausible: atLeast(5) };

/** How hypathia and diomira suppress the SiPMs' quiet samples. */
export const SUPPRESSION_KEYS = {
  sipm_noise_cut: quantity(plain, "any", "1 * pes"),
  filter_padding: whole(0, MAX_INT32, "50"),
} satisfies Record<string, Spec>;

/** One end of the time in which peaks are sought. */
export const searchTime = (example: string): Spec => ({
  ...quantity(time, "any", example),
  plausible: atLeast(mus(1)),
  mayBeInfinite: true,
});

export const S2_KEYS = {
  s2_tmin: searchTime("101 * mus"),
  s2_tmax: searchTime("799 * mus"),
  s2_stride: samples(0, "40"),
  s2_lmin: samples(0, "80"),
  s2_lmax: samples(0, "100000"),
} satisfies Record<string, Spec>;
