// detsim's configuration.
import {
  type Diffusion,
  type Energy,
  type Frequency,
  type Length,
  mus,
  type Time,
  type Velocity,
} from "../../libraries/units/index.js";
import type { Draft } from "../config/draft.js";
import { checkPreTrigger, correctMaxTime, correctRate } from "../config/rules.js";
import { defineSchema, group } from "../config/schema.js";
import {
  atLeast,
  BUFFERING,
  diffusion,
  energy,
  fileKeys,
  LABELS,
  length,
  PMT_WIDTH,
  path,
  plain,
  quantity,
  RUN_KEYS,
  SIPM_WIDTH,
  time,
  velocity,
} from "../config/specs.js";
import type { CommonConfig, CommonInput, Defaulted, Optional, Own } from "../config/types.js";

/** The gas and its fields. */
export interface PhysicsParams {
  /** Energy per S1 photon, in MeV. */
  readonly ws: Energy;
  /** Energy per ionization electron, in MeV. */
  readonly wi: Energy;
  /** The variance of the number of electrons, over its mean. */
  readonly fano_factor: number;
  /** The variance of the photons per electron, over `el_gain`. */
  readonly conde_policarpo_factor: number;
  /** In the drift volume, in mm/ns. */
  readonly drift_velocity: Velocity;
  /** In the electroluminescence gap, in mm/ns. */
  readonly el_drift_velocity: Velocity;
  /** The spread across the drift, over the square root of its length, in mm/√mm. */
  readonly transverse_diffusion: Diffusion;
  /** The spread along the drift, over the square root of its length, in mm/√mm. */
  readonly longitudinal_diffusion: Diffusion;
  /** The electrons' mean life, in ns. An infinite one is held as `Number.MAX_VALUE`. */
  readonly lifetime: Time;
  /** Mean photons per electron. */
  readonly el_gain: number;
}

/** How light is binned in time and cut into buffers. */
export interface BufferParams {
  /** The width of a PMT bin, in ns. */
  readonly pmt_width: Time;
  /** The width of a SiPM bin, in ns. */
  readonly sipm_width: Time;
  /** Hits this many ns after an event's first are dropped. */
  readonly max_time: Time;
  /** A buffer's length, in ns. */
  readonly length: Time;
  /** The part of a buffer before its trigger, in ns. */
  readonly pre_trigger: Time;
  /** Photoelectrons in one bin, summed over the PMTs, that a trigger must exceed. */
  readonly trigger_thr: number;
}

/** A checked configuration of detsim, with its defaults filled in: frozen, plain data in mm, ns and MeV. */
export interface Config extends CommonConfig {
  /** The path of the PMTs' S1 table, or `"model"`. */
  readonly s1_lighttable: string;
  /** The path of the PMTs' S2 table, or `"model"`. */
  readonly s2_lighttable: string;
  /** The path of the SiPMs' point-spread function, or `"model"`. */
  readonly sipm_psf: string;
  /** The gas and its fields. */
  readonly physics_params: PhysicsParams;
  /** The bins and the trigger. */
  readonly buffer_params: BufferParams;
  /** Events per ns, for the timestamps. */
  readonly rate: Frequency;
  /** A factor on the PMTs' S2 light. */
  readonly data_mc_ratio_pmt: number;
  /** A factor on the SiPMs' light. */
  readonly data_mc_ratio_sipm: number;
  /** The electroluminescence gap, in mm, in place of the light tables' own. */
  readonly el_gap?: Length;
  /** The active volume's radius, in mm, in place of the light tables' own. */
  readonly active_radius?: Length;
  /** The tables' step in x, in mm, in place of their own. */
  readonly pitch_x?: Length;
  /** The tables' step in y, in mm, in place of their own. */
  readonly pitch_y?: Length;
  /** The thickness of one slice of the gap, in mm, in place of the SiPM table's own. */
  readonly pitch_z?: Length;
  /** `"text"` writes the truth's labels as text even if the inputs have integer codes, which IC's diomira spoils. */
  readonly labels?: "input" | "text";
}

/**
 * A configuration of detsim as a program gives it. Every `Config` is one. It may leave out `detector_db` and the
 * light tables, if the run's options give `detector` and `tables`.
 */
export type ConfigInput = Optional<CommonInput & Omit<Own<Config>, "physics_params" | "buffer_params">> &
  Pick<Config, "physics_params"> & {
    /** The bins and the trigger. */
    readonly buffer_params: Defaulted<BufferParams, "max_time" | "trigger_thr">;
  };

/** Values that replace a `Config`'s, key by key, inside the two groups too. `undefined` replaces nothing. */
export type ConfigOverrides = Optional<Omit<ConfigInput, "physics_params" | "buffer_params">> & {
  /** Some keys of the gas and its fields. */
  readonly physics_params?: Optional<PhysicsParams> | undefined;
  /** Some keys of the bins and the trigger. */
  readonly buffer_params?: Optional<BufferParams> | undefined;
};

const pathOrGiven = (example: string) => ({ ...path(example), mayBeGiven: true }) as const;
const tableLength = (example: string) =>
  ({ ...quantity(length, "positive", example), optional: true }) as const;

export const DETSIM = defineSchema<Config, ConfigInput, ConfigOverrides>(
  "detsim",
  {
    ...fileKeys("hits/*.h5", "waveforms.h5"),
    detector_db: pathOrGiven("next100"),
    s1_lighttable: pathOrGiven("s1_table.h5"),
    s2_lighttable: pathOrGiven("s2_table.h5"),
    sipm_psf: pathOrGiven("sipm_psf.h5"),
    physics_params: group<PhysicsParams>(
      {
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
        lifetime: {
          ...quantity(time, "positive", "12 * ms"),
          plausible: atLeast(mus(1)),
          mayBeInfinite: true,
        },
        el_gain: quantity(plain, "not negative", "365"),
      },
      { wasFlat: true },
    ),
    buffer_params: group<BufferParams>({
      pmt_width: { ...PMT_WIDTH, flat: ["wf_pmt_bin_width"] },
      sipm_width: { ...SIPM_WIDTH, flat: ["wf_sipm_bin_width"] },
      max_time: { ...BUFFERING.maxTime, flat: ["max_time"] },
      length: { ...BUFFERING.length, flat: ["buffer_length", "wf_buffer_length"] },
      pre_trigger: { ...BUFFERING.preTrigger, flat: ["pre_trigger", "pretrigger"] },
      trigger_thr: { ...BUFFERING.threshold, flat: ["trigger_threshold"] },
    }),
    rate: BUFFERING.rate,
    data_mc_ratio_pmt: { ...quantity(plain, "positive", "1"), fallback: 1 },
    data_mc_ratio_sipm: { ...quantity(plain, "positive", "1"), fallback: 1 },
    labels: LABELS,
    ...RUN_KEYS,
    el_gap: tableLength("6 * mm"),
    active_radius: tableLength("208 * mm"),
    pitch_x: tableLength("5 * mm"),
    pitch_y: tableLength("5 * mm"),
    pitch_z: tableLength("1 * mm"),
  },
  {
    rules(draft) {
      correctRate(draft);
      checkPreTrigger(draft, "buffer_params.pre_trigger", "buffer_params.length");
      checkBins(draft, "buffer_params.pmt_width");
      checkBins(draft, "buffer_params.sipm_width");
      correctMaxTime(draft, "buffer_params.max_time", "buffer_params.length");
    },
  },
);

function checkBins(draft: Draft, widthPath: string): void {
  const [width, length] = [draft.field(widthPath), draft.field("buffer_params.length")];
  if (!width) return;
  if (length && length.value < width.value) {
    draft.report.problem(
      length.place,
      `${length.text} is shorter than one bin of ${width.text}. Lengthen it, or check the units.`,
    );
    return;
  }
  for (const span of [length, draft.field("buffer_params.pre_trigger")]) {
    const bins = span ? span.value / width.value : 0;
    if (span && bins % 1 > 1e-6) {
      draft.report.warn(
        "partial-bin",
        span.place,
        `${span.text} is not a whole number of bins of ${width.text}: it is rounded down to ${Math.floor(bins)}.`,
      );
    }
  }
}
