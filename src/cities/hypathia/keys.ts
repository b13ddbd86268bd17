// hypathia's configuration.
import { type Length, mus, ns, type Time } from "../../libraries/units/index.js";
import type { Draft } from "../config/draft.js";
import type { Entries } from "../config/language/values.js";
import type { Report } from "../config/report.js";
import { checkLimits } from "../config/rules.js";
import { defineSchema, group, type When } from "../config/schema.js";
import {
  fileKeys,
  length,
  MAX_INT32,
  PMT_WIDTH,
  path,
  plain,
  quantity,
  RUN_KEYS,
  RUN_NUMBER,
  S2_KEYS,
  SIPM_WIDTH,
  SUPPRESSION_KEYS,
  samples,
  searchTime,
  symbol,
  whole,
} from "../config/specs.js";
import type {
  CommonConfig,
  CommonInput,
  Defaulted,
  Optional,
  S2Search,
  SuppressionParams,
} from "../config/types.js";

/** The sensors' response and the search for peaks. Strides and lengths count PMT samples after rebinning. */
export interface PeakParams extends SuppressionParams, S2Search {
  /** The width of a PMT sample after rebinning, in ns. */
  readonly pmt_samp_wid: Time;
  /** The width of a SiPM sample, in ns: a whole number of PMT samples. */
  readonly sipm_samp_wid: Time;
  /** How many of the input's PMT bins make one sample. */
  readonly pmt_wfs_rebin: number;
  /** The spread of one photoelectron's charge in a PMT, in photoelectrons. */
  readonly pmt_pe_rms: number;
  /** Photoelectrons, summed over the PMTs, that a sample of an S1 exceeds. */
  readonly thr_csum_s1: number;
  /** The earliest start of an S1, in ns from the buffer's. */
  readonly s1_tmin: Time;
  /** The latest end of an S1, in ns from the buffer's start. */
  readonly s1_tmax: Time;
  /** Samples this close belong to one S1. */
  readonly s1_stride: number;
  /** The least length of an S1, in samples. */
  readonly s1_lmin: number;
  /** The greatest length of an S1, in samples. */
  readonly s1_lmax: number;
  /** Samples in one slice of an S1. */
  readonly s1_rebin_stride: number;
  /** Photoelectrons, summed over the PMTs, that a sample of an S2 exceeds. */
  readonly thr_csum_s2: number;
}

/** Where a choice of SiPMs finds their spectra and positions. */
export interface CutDatabase {
  /** Without it, the configuration's own `detector_db`. */
  readonly detector_db?: string;
  /** Without it, the configuration's own `run_number`. */
  readonly run_number?: number;
}

/** Keeps the SiPMs whose charge passes two thresholds. */
export interface ThresholdParams extends CutDatabase {
  /** Whether all SiPMs have one `thr_sipm`, or each its own. */
  readonly thr_sipm_type: "common" | "individual";
  /** What a slice must exceed: photoelectrons for `common`, a fraction of the SiPM's noise for `individual`. */
  readonly thr_sipm: number;
  /** Photoelectrons that a SiPM's remaining slices must add up to. */
  readonly thr_sipm_s2: number;
}

/** Keeps the brightest SiPMs, which are called seeds, and those around them. */
export interface PyrrhaParams extends CutDatabase {
  /** How the seeds are found: far enough above the median, or the `n` brightest. */
  readonly selection_method: "median_std_method" | "top_n_method";
  /** Holds the one number that the method takes. */
  readonly selection_kwargs: {
    /** For `median_std_method`: standard deviations above the median, 3 by default. */
    readonly nsigma?: number;
    /** For `top_n_method`: the number of seeds. */
    readonly n?: number;
  };
  /** A seed with no other nearer than this, in mm, is dropped. */
  readonly proximity_threshold: Length;
  /** SiPMs this near to a seed, in mm, are kept. */
  readonly padding_radius: Length;
}

/** One way of choosing the SiPMs that an S2 keeps. */
export interface SipmCut<Name, Params> {
  /** The way's name. */
  readonly cutting_function: Name;
  /** Its parameters. */
  readonly cutting_params: Params;
}

type NoCut = Defaulted<SipmCut<"no_cut", CutDatabase>, "cutting_params">;

/** A checked configuration of hypathia, with its defaults filled in: frozen, plain data in mm, ns and photoelectrons. */
export type HypathiaConfig = CommonConfig &
  PeakParams &
  (SipmCut<"threshold", ThresholdParams> | SipmCut<"pyrrha", PyrrhaParams> | NoCut);

/** A configuration of hypathia as a program gives it. Every `HypathiaConfig` is one. */
export type HypathiaConfigInput = CommonInput &
  Defaulted<PeakParams, "pmt_samp_wid" | "sipm_samp_wid"> &
  (
    | SipmCut<"threshold", ThresholdParams>
    | SipmCut<"pyrrha", Defaulted<PyrrhaParams, "selection_kwargs">>
    | NoCut
  );

/** Values that replace a `HypathiaConfig`'s, key by key, inside `cutting_params` too. `undefined` replaces nothing. */
export type HypathiaConfigOverrides = Optional<
  CommonInput &
    PeakParams &
    SipmCut<HypathiaConfig["cutting_function"], Optional<ThresholdParams & PyrrhaParams>>
>;

const THRESHOLD: When = ["cutting_function", "threshold"];
const PYRRHA: When = ["cutting_function", "pyrrha"];
const METHOD = "cutting_params.selection_method";
/** Before `cutting_function`, these stood at the top level. */
const OLDER_KEYS = ["thr_sipm_type", "thr_sipm", "thr_sipm_s2"];

export const HYPATHIA = defineSchema<HypathiaConfig, HypathiaConfigInput, HypathiaConfigOverrides>(
  "hypathia",
  {
    ...fileKeys("waveforms/*.h5", "pmaps.h5"),
    pmt_samp_wid: { ...PMT_WIDTH, fallback: ns(25) },
    sipm_samp_wid: { ...SIPM_WIDTH, fallback: mus(1) },
    pmt_wfs_rebin: samples(1, "1"),
    pmt_pe_rms: quantity(plain, "not negative", "0.4"),
    ...SUPPRESSION_KEYS,
    thr_csum_s1: quantity(plain, "any", "0.5 * pes"),
    s1_tmin: searchTime("99 * mus"),
    s1_tmax: searchTime("101 * mus"),
    s1_stride: samples(0, "4"),
    s1_lmin: samples(0, "4"),
    s1_lmax: samples(0, "40"),
    s1_rebin_stride: samples(1, "1"),
    thr_csum_s2: quantity(plain, "any", "2 * pes"),
    ...S2_KEYS,
    s2_rebin_stride: whole(1, MAX_INT32, "40"),
    cutting_function: {
      ...symbol("CutAlgo", "threshold", "pyrrha", "no_cut"),
      fallback: (draft: Draft) =>
        OLDER_KEYS.some((name) => draft.isWritten(`cutting_params.${name}`)) ? "threshold" : undefined,
    },
    cutting_params: group<ThresholdParams | PyrrhaParams>(
      {
        thr_sipm_type: {
          ...symbol("SiPMThreshold", "common", "individual"),
          when: THRESHOLD,
          flat: ["thr_sipm_type"],
        },
        thr_sipm: { ...quantity(plain, "any", "1 * pes"), when: THRESHOLD, flat: ["thr_sipm"] },
        thr_sipm_s2: { ...quantity(plain, "any", "5 * pes"), when: THRESHOLD, flat: ["thr_sipm_s2"] },
        selection_method: {
          ...symbol("SiPMSelectionMethod", "median_std_method", "top_n_method"),
          when: PYRRHA,
        },
        selection_kwargs: group<PyrrhaParams["selection_kwargs"]>(
          {
            nsigma: { ...quantity(plain, "any", "3"), fallback: 3, when: [METHOD, "median_std_method"] },
            n: { ...whole(1, MAX_INT32, "10"), when: [METHOD, "top_n_method"] },
          },
          { when: PYRRHA },
        ),
        proximity_threshold: {
          ...quantity(length, "not negative", "20 * mm"),
          when: PYRRHA,
          mayBeInfinite: true,
        },
        padding_radius: { ...quantity(length, "not negative", "20 * mm"), when: PYRRHA, mayBeInfinite: true },
        detector_db: { ...path("next100"), optional: true },
        run_number: { ...RUN_NUMBER, optional: true },
      },
      { when: ["cutting_function", "threshold", "pyrrha"] },
    ),
    ...RUN_KEYS,
  },
  {
    ignore: withoutOlderKeys,
    rules(draft) {
      for (const limits of ["s1_t*", "s1_l*", "s2_t*", "s2_l*"]) checkLimits(draft, limits);
      checkSlices(draft);
      checkPadding(draft);
      checkFraction(draft);
    },
  },
);

function withoutOlderKeys(written: Entries, helpers: ReadonlySet<string>, report: Report): Entries {
  const names = [...written.keys()];
  if (!names.some((name) => name.toLowerCase() === "cutting_function")) return written;
  const older = names.filter((name) => OLDER_KEYS.includes(name.toLowerCase()));
  const unused = older.filter((name) => !helpers.has(name));
  if (unused[0]) {
    report.warn(
      "ignored-key",
      written.get(unused[0])?.place,
      `cutting_function is set, so these older keys are ignored: ${unused.join(", ")}. Remove them, or move them into cutting_params.`,
    );
  }
  return new Map([...written].filter(([name]) => !older.includes(name)));
}

/** An S2's slices must line up with the SiPMs' samples. */
function checkSlices(draft: Draft): void {
  const [pmt, sipm, stride] = ["pmt_samp_wid", "sipm_samp_wid", "s2_rebin_stride"].map((key) =>
    draft.field(key),
  );
  if (!pmt || !sipm) return;
  const ratio = Math.round(sipm.value / pmt.value);
  if (!(Math.abs(sipm.value / pmt.value - ratio) < 1e-9 * ratio)) {
    draft.report.problem(
      sipm.place ?? pmt.place,
      `${sipm.text} must be a whole number of ${pmt.text}, so that PMT and SiPM samples line up.`,
    );
  } else if (stride && stride.value % ratio !== 0) {
    draft.report.problem(
      stride.place,
      `${stride.text} must be a multiple of ${ratio}, the number of PMT samples in a SiPM sample. Use ${Math.ceil(stride.value / ratio) * ratio}, for example.`,
    );
  }
}

function checkPadding(draft: Draft): void {
  const [padding, cut] = [draft.field("filter_padding"), draft.field("sipm_noise_cut")];
  if (padding?.value !== 0 || !cut || cut.value <= 0) return;
  draft.report.warn(
    "no-padding",
    padding.place,
    `filter_padding is 0 and ${cut.text} is above 0, so each SiPM's baseline is taken from samples above the cut, and much of its charge is lost. Productions use filter_padding = 50.`,
  );
}

function checkFraction(draft: Draft): void {
  const fraction = draft.field("cutting_params.thr_sipm");
  if (draft.get("cutting_params.thr_sipm_type") !== "individual" || !fraction) return;
  if (fraction.value > 0 && fraction.value < 1) return;
  draft.report.warn(
    "not-a-fraction",
    fraction.place,
    `with individual thresholds, ${fraction.text} is the fraction of a SiPM's noise to cut, not a charge. Give a value between 0 and 1, such as 0.99.`,
  );
}
