import type { Addon } from "../../addon/addon.js";
import { runJob, type WorkOptions } from "../../addon/work.js";
import { Waveforms } from "../../data/waveforms.js";
import { InputError } from "../../libraries/errors.js";
import type { Time, Velocity } from "../../libraries/units/index.js";
import { handleOf, type LightTable } from "../tables.js";

/**
 * Electrons at the gate of the EL gap, such as an `Electrons` frame. The arrays are read in place by other
 * threads: do not change, resize or transfer them until the call has settled.
 */
export interface ElectronColumns {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly t: Float64Array;
  readonly photons: Int32Array;
}

export interface Timing {
  readonly elDriftVelocity: Velocity;
  readonly binWidth: Time;
  /** When the first bin begins. */
  readonly start: Time;
  /** The window has ceil(length / binWidth) bins. */
  readonly length: Time;
}

function column<A extends Float64Array | Int32Array>(name: string, array: A, type: string): A {
  if (array?.[Symbol.toStringTag] !== type) {
    throw new InputError(`the electrons: ${name} must be ${type === "Int32Array" ? "an" : "a"} ${type}`);
  }
  // Shrinking a resizable buffer would pull the memory from under the threads.
  return "resizable" in array.buffer && array.buffer.resizable ? (array.slice() as A) : array;
}

function nativeElectrons(electrons: ElectronColumns): Addon.NativeElectrons {
  return {
    x: column("x", electrons?.x, "Float64Array"),
    y: column("y", electrons.y, "Float64Array"),
    t: column("t", electrons.t, "Float64Array"),
    photons: column("photons", electrons.photons, "Int32Array"),
  };
}

/** The mean photoelectrons in each bin of each sensor, with no approximation. */
export async function expectedWaveforms(
  electrons: ElectronColumns,
  table: LightTable,
  timing: Timing & WorkOptions,
): Promise<Waveforms<Float64Array>> {
  return new Waveforms(
    await runJob({ ...timing }, (work) =>
      work.expectedWaveforms(nativeElectrons(electrons), handleOf(table), timing),
    ),
  );
}

/** Poisson counts about `expectedWaveforms`. The same seed and input give the same counts. */
export async function sampleWaveforms(
  electrons: ElectronColumns,
  table: LightTable,
  timing: Timing & WorkOptions & { readonly seed: number },
): Promise<Waveforms<Uint32Array>> {
  return new Waveforms(
    await runJob({ ...timing }, (work) =>
      work.sampleWaveforms(nativeElectrons(electrons), handleOf(table), timing, timing.seed),
    ),
  );
}
