import { runJob, WORK_OPTIONS, type WorkOptions } from "../../addon/work.js";
import { Waveforms } from "../../data/waveforms.js";
import {
  requireObject,
  requirePositive,
  requireWhole,
  wasTransferred,
  wrongArgument,
} from "../../libraries/arguments.js";
import { InputError } from "../../libraries/errors.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import type { Time, Velocity } from "../../libraries/units/index.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { handleOf, type LightTable } from "../tables.js";

/**
 * Electrons at the gate of the EL gap, such as an `Electrons` frame: x and y in mm, t in ns, and the photons that
 * each makes. A call copies them, so they may be changed as soon as it has returned its promise.
 */
export interface ElectronColumns {
  /** Where each electron reaches the gap, in mm. */
  readonly x: Float64Array;
  /** In mm, as `x`. */
  readonly y: Float64Array;
  /** When it reaches the gap, in ns. */
  readonly t: Float64Array;
  /** How many photons it makes while it crosses. */
  readonly photons: Int32Array;
}

/** The window in which light is recorded. Times are in ns. */
export interface Timing {
  /** In mm/ns. */
  readonly elDriftVelocity: Velocity;
  /** The width of a time bin, in ns. */
  readonly binWidth: Time;
  /** When the first bin begins. */
  readonly start: Time;
  /** The window has ceil(length / binWidth) bins. */
  readonly length: Time;
}

export const LOOP_OPTIONS = [
  "elDriftVelocity",
  "binWidth",
  "start",
  "length",
  "onWarning",
  ...WORK_OPTIONS,
] as const;

/** Checks the types and the signs. The addon checks the limits. */
export function checkTiming(timing: Timing): void {
  requireObject("the timing", timing, "an object such as { elDriftVelocity, binWidth, start, length }");
  requirePositive("elDriftVelocity", timing.elDriftVelocity);
  // The addon words a wrong number, so that a stream of slices reports it as its own failure.
  for (const name of ["binWidth", "start", "length"] as const) {
    if (typeof timing[name] !== "number") throw wrongArgument(name, timing[name], "a number of ns");
  }
}

export function checkedElectrons(electrons: ElectronColumns): ElectronColumns {
  const { x, y, t, photons } = requireObject("the electrons", electrons, "an Electrons frame");
  for (const [name, array] of Object.entries({ x, y, t, photons })) {
    const type = name === "photons" ? "Int32Array" : "Float64Array";
    if (array?.[Symbol.toStringTag] !== type) {
      throw new InputError(
        `the electrons: ${name} must be ${name === "photons" ? "an" : "a"} ${type}; Electrons.from and Electrons.fromRows convert`,
      );
    }
    if (wasTransferred(array))
      throw new InputError(`the electrons: ${name} was transferred to another thread; pass a copy`);
  }
  return { x, y, t, photons };
}

/**
 * The mean photoelectrons in each bin of each sensor, with no approximation.
 *
 * @example
 * const electrons = Electrons.from({ x: [0], y: [0], t: [2000], photons: [365] });
 * const means = await expectedWaveforms(electrons, table, { elDriftVelocity: 2.5e-3, binWidth: 25, start: 0, length: 1e4 });
 */
export async function expectedWaveforms(
  electrons: ElectronColumns,
  table: LightTable,
  timing: Timing & WorkOptions & WarningOptions,
): Promise<Waveforms<Float64Array>> {
  const [columns, handle] = [checkedElectrons(electrons), handleOf(table)];
  checkTiming(timing);
  warnOfUnknownOptions("expectedWaveforms", timing, LOOP_OPTIONS);
  return new Waveforms(await runJob(timing, (work) => work.expectedWaveforms(columns, handle, timing)));
}

/**
 * Poisson counts about `expectedWaveforms`. The same seed and input give the same counts.
 *
 * @example
 * const counts = await sampleWaveforms(electrons, table, { ...timing, seed: 1 });
 */
export async function sampleWaveforms(
  electrons: ElectronColumns,
  table: LightTable,
  timing: Timing & WorkOptions & WarningOptions & { readonly seed: number },
): Promise<Waveforms<Uint32Array>> {
  const [columns, handle] = [checkedElectrons(electrons), handleOf(table)];
  checkTiming(timing);
  warnOfUnknownOptions("sampleWaveforms", timing, [...LOOP_OPTIONS, "seed"]);
  const seed = requireWhole("the seed", timing.seed);
  return new Waveforms(await runJob(timing, (work) => work.sampleWaveforms(columns, handle, timing, seed)));
}
