// buffy's configuration.
import type { Frequency, Time } from "../../libraries/units/index.js";
import { checkPreTrigger, correctMaxTime, correctRate } from "../config/rules.js";
import { defineSchema } from "../config/schema.js";
import { BUFFERING, fileKeys, LABELS, RUN_KEYS } from "../config/specs.js";
import type { CommonConfig, CommonInput, Defaulted, Optional, Own } from "../config/types.js";

/** A checked configuration of buffy, with its defaults filled in: frozen, plain data in ns. */
export interface BuffyConfig extends CommonConfig {
  /** Photons this many ns after an event's first are dropped. */
  readonly max_time: Time;
  /** A buffer's length, in ns. */
  readonly buffer_length: Time;
  /** The part of a buffer before its trigger, in ns. */
  readonly pre_trigger: Time;
  /** Photoelectrons in one bin, summed over the PMTs, that a trigger must exceed. */
  readonly trigger_threshold: number;
  /** Events per ns, for the timestamps. */
  readonly rate: Frequency;
  /** `"text"` writes the truth's labels as text even if the inputs have integer codes, which IC's diomira spoils. */
  readonly labels?: "input" | "text";
}

/** A configuration of buffy as a program gives it. Every `BuffyConfig` is one. */
export type BuffyConfigInput = CommonInput &
  Defaulted<Own<BuffyConfig>, "max_time" | "trigger_threshold" | "rate">;

/** Values that replace a `BuffyConfig`'s. `undefined` replaces nothing. */
export type BuffyConfigOverrides = Optional<BuffyConfigInput>;

export const BUFFY = defineSchema<BuffyConfig, BuffyConfigInput, BuffyConfigOverrides>(
  "buffy",
  {
    ...fileKeys("nexus/*.h5", "waveforms.h5"),
    max_time: BUFFERING.maxTime,
    buffer_length: BUFFERING.length,
    pre_trigger: BUFFERING.preTrigger,
    trigger_threshold: BUFFERING.threshold,
    rate: BUFFERING.rate,
    labels: LABELS,
    ...RUN_KEYS,
  },
  {
    rules(draft) {
      correctRate(draft);
      checkPreTrigger(draft, "pre_trigger", "buffer_length");
      correctMaxTime(draft, "max_time", "buffer_length");
    },
  },
);
