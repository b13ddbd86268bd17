// diomira's configuration.
import type { Time } from "../../libraries/units/index.js";
import type { Draft } from "../config/draft.js";
import { checkLimits } from "../config/rules.js";
import { defineSchema, group, type Spec } from "../config/schema.js";
import {
  atLeast,
  fileKeys,
  MAX_INT32,
  plain,
  quantity,
  RUN_KEYS,
  S2_KEYS,
  SUPPRESSION_KEYS,
  samples,
  time,
  whole,
} from "../config/specs.js";
import type { CommonConfig, CommonInput, Optional, S2Search, SuppressionParams } from "../config/types.js";

/** What a peak must be like to fire a PMT: above each minimum, and not above any maximum. */
export interface TriggerParams {
  /** The ElecID of each PMT that the trigger looks at. */
  readonly tr_channels: readonly number[];
  /** How many of those must fire. */
  readonly min_number_channels: number;
  /** In ADC counts. Samples above it also make the peaks. */
  readonly min_height: number;
  /** In ADC counts. */
  readonly max_height: number;
  /** In ADC counts, summed over the peak. */
  readonly min_charge: number;
  /** In ADC counts, summed over the peak. */
  readonly max_charge: number;
  /** In ns. */
  readonly min_width: Time;
  /** In ns. */
  readonly max_width: Time;
  /** A factor on the limits of height and charge. */
  readonly data_mc_ratio: number;
}

/** How the trigger finds peaks in a raw waveform, whose samples are 25 ns wide. */
export interface TriggerSearch extends S2Search {
  /** The baseline is the mean of this many samples, from the first. */
  readonly n_baseline: number;
}

/** Only buffers with an S2 in enough PMTs are kept. */
export interface S2Trigger {
  /** Turns the trigger on. */
  readonly trigger_type: "S2";
  /** What fires a PMT, and how many must fire. */
  readonly trigger_params: TriggerParams;
  /** How peaks are found. */
  readonly s2_params: TriggerSearch;
}

/** Every buffer is kept. */
export interface NoTrigger {
  /** `None` in a .conf. */
  readonly trigger_type: null;
}

/** A checked configuration of diomira, with its defaults filled in: frozen, plain data. */
export type DiomiraConfig = CommonConfig & SuppressionParams & (S2Trigger | NoTrigger);

/** A configuration of diomira as a program gives it. Every `DiomiraConfig` is one. */
export type DiomiraConfigInput = CommonInput & SuppressionParams & (S2Trigger | NoTrigger);

/** Values that replace a `DiomiraConfig`'s, key by key, inside the two groups too. `undefined` replaces nothing. */
export type DiomiraConfigOverrides = Optional<CommonInput & SuppressionParams> & {
  /** `"S2"`, or `null` for no trigger. */
  readonly trigger_type?: "S2" | null | undefined;
  /** Some keys of what fires a PMT. */
  readonly trigger_params?: Optional<TriggerParams> | undefined;
  /** Some keys of how peaks are found. */
  readonly s2_params?: Optional<TriggerSearch> | undefined;
};

const OF_TRIGGER = { when: ["trigger_type", "S2"], wasFlat: true } as const;
const counts = (example: string): Spec => ({
  ...quantity(plain, "any", `${example} * adc`),
  mayBeInfinite: true,
});
const width = (example: string): Spec => ({
  ...quantity(time, "any", example),
  plausible: atLeast(50),
  mayBeInfinite: true,
});

export const DIOMIRA = defineSchema<DiomiraConfig, DiomiraConfigInput, DiomiraConfigOverrides>(
  "diomira",
  {
    ...fileKeys("waveforms/*.h5", "raw.h5"),
    ...SUPPRESSION_KEYS,
    trigger_type: { type: "choice", choices: [null, "S2"], example: "None" },
    trigger_params: group<TriggerParams>(
      {
        tr_channels: { ...whole(0, MAX_INT32, "[18, 19]"), type: "wholes" },
        min_number_channels: whole(0, MAX_INT32, "2"),
        min_height: counts("10"),
        max_height: counts("500"),
        min_charge: counts("5000"),
        max_charge: counts("50000"),
        min_width: width("2 * mus"),
        max_width: width("40 * mus"),
        data_mc_ratio: quantity(plain, "positive", "1"),
      },
      OF_TRIGGER,
    ),
    s2_params: group<TriggerSearch>(
      { ...S2_KEYS, s2_rebin_stride: samples(1, "1"), n_baseline: whole(1, MAX_INT32, "28000") },
      OF_TRIGGER,
    ),
    ...RUN_KEYS,
    seed: { ...RUN_KEYS.seed, flat: ["random_seed"] },
  },
  {
    rules(draft) {
      for (const size of ["height", "charge", "width"]) checkLimits(draft, `trigger_params.*_${size}`);
      for (const limits of ["s2_t*", "s2_l*"]) checkLimits(draft, `s2_params.${limits}`);
      checkCoincidence(draft);
    },
  },
);

function checkCoincidence(draft: Draft): void {
  const [channels, needed] = [
    draft.get("trigger_params.tr_channels"),
    draft.field("trigger_params.min_number_channels"),
  ];
  if (!Array.isArray(channels) || !needed || needed.value <= new Set(channels).size) return;
  draft.report.warn(
    "trigger-cannot-fire",
    needed.place,
    `${needed.text} is more than the PMTs in ${draft.text("trigger_params.tr_channels")}, so no buffer can pass.`,
  );
}
