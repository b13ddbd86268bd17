// What `compareFiles` takes and gives. `detsim compare --json` prints the same.
import type { SensorOptions } from "../../files/place-sensors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import type { ProgressOptions } from "../inspect/listed-events.js";
import type { SamplingOptions } from "../inspect/sampling.js";

/** When two outputs are said to differ. */
export interface Criteria {
  /** The most often that two runs of one model may be said to differ, as a fraction. By default 0.01. */
  readonly falseAlarms?: number | undefined;
  /** Relative differences up to this fraction pass, however significant. By default 0. */
  readonly tolerance?: number | undefined;
}

/** The options of `compareFiles`. The bin widths serve only an output that records none. */
export interface CompareOptions
  extends Criteria,
    SamplingOptions,
    SensorOptions,
    ProgressOptions,
    WarningOptions {
  /** The most events to read, evenly spaced. By default, all. */
  readonly limit?: number | undefined;
  /** Where to write the page of overlaid plots. By default there is none. */
  readonly page?: string | undefined;
}

/** One test of a comparison. */
export interface ComparisonTest {
  /** Such as `PMT charge`. */
  readonly name: string;
  /** The events that it rests on. */
  readonly events: number;
  /** The mean in each output, or the number of events. Beside `plainMeans`, they are weighted as in `shift`, and leave out extreme events. */
  readonly means?: { readonly a: number; readonly b: number; readonly unit: string };
  /** Only if a few events pull the plain means away from what `shift` finds: those means, and the event that pulls most. */
  readonly plainMeans?: {
    readonly a: number;
    readonly b: number;
    readonly furthest: { readonly id: number; readonly a: number; readonly b: number };
  };
  /** B − A, as a fraction of A if `relative`, or else in the means' unit. */
  readonly shift?: { readonly difference: number; readonly error: number; readonly relative: boolean };
  /** For a pattern: its χ² for each degree of freedom. */
  readonly chiSquarePerDegree?: number;
  /** The most that two runs of one model would give for that on average. */
  readonly expectedPerDegree?: number;
  /** The position in the file of the sensor that differs most. */
  readonly sensor?: number;
  /** The sensors among which it is the worst. `p` allows for that choice. */
  readonly among?: number;
  /** For the brightest SiPM: the events in which the other output has it dark. */
  readonly missed?: number;
  /** The chance that two runs of one model differ as much. Null if there was too little to test. */
  readonly p: number | null;
  /** The `p` below which the outputs differ: this test's share of the false alarms. */
  readonly threshold: number;
  /** `tolerated` is a significant difference that is within the tolerance. */
  readonly result: "agrees" | "differs" | "tolerated" | "untested";
}

/** Whether two outputs agree, and why. */
export interface Comparison {
  /** Raised if a field changes its meaning. */
  readonly formatVersion: 1;
  /** The first file. */
  readonly a: string;
  /** The second file. */
  readonly b: string;
  /** What both hold. `output` is true waveforms. */
  readonly kind: "output" | "pmaps" | "raw";
  /** Whether no test differs. */
  readonly agree: boolean;
  /** The option, or its default. */
  readonly falseAlarms: number;
  /** The option, or its default. */
  readonly tolerance: number;
  /** The events that both have, those of them that were read, and those that only one run was given. */
  readonly events: {
    readonly common: number;
    readonly compared: number;
    readonly unmatched: { a: number; b: number };
  };
  /** Which tests there are depends on `kind`. */
  readonly tests: readonly ComparisonTest[];
  /** Each key that both record, with its value in A and in B, where those differ. */
  readonly settings: readonly (readonly [string, string, string])[];
  /** What in either file is modelled, or was altered by a user's flow. */
  readonly warnings: readonly string[];
  /** What was assumed or left out. */
  readonly notes: readonly string[];
}
