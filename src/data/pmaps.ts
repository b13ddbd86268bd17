// PMaps: the peaks that hypathia finds. Times are in ns and charges in photoelectrons.
import { defineFrame, type FrameOf } from "../libraries/frame/define.js";
import type { Time } from "../libraries/units/index.js";

/**
 * A peak's slices of time, in order. `time` is a slice's mean time weighted by its charge, in ns after the buffer's
 * start. `width` is its duration in ns (`bwidth` in a file), and `energy` its photoelectrons in all PMTs (`ene`).
 */
export const Slices = defineFrame("Slices", { time: "f64", width: "f64", energy: "f64" });
/** A frame of a peak's slices. */
export type Slices = FrameOf<typeof Slices>;

/**
 * The photoelectrons of each unmasked PMT in each slice of a peak, PMT by PMT. `sensor_id` is the SensorID (`npmt`
 * in a file), and `slice_row` a row of the peak's `Slices`.
 */
export const PmtCharges = defineFrame("PmtCharges", { sensor_id: "i32", slice_row: "i32", charge: "f64" });
/** A frame of the PMTs' charges in a peak. */
export type PmtCharges = FrameOf<typeof PmtCharges>;

/**
 * The photoelectrons of each kept SiPM in each slice of an S2, SiPM by SiPM, zeros included. `index` is the SiPM's
 * place in order of id, masked ones counted (`nsipm` in a file): its row in a detector's `sipms` and in the waveforms.
 * `slice_row` is a row of the peak's `Slices`.
 */
export const SipmCharges = defineFrame("SipmCharges", { index: "i32", slice_row: "i32", charge: "f64" });
/** A frame of the SiPMs' charges in an S2. */
export type SipmCharges = FrameOf<typeof SipmCharges>;

/** A peak as the PMTs see it. An S1 is no more than this. */
export interface Peak {
  /** The sum over the PMTs. */
  readonly slices: Slices;
  /** Each PMT's share. */
  readonly pmts: PmtCharges;
}

/** An S2, which the SiPMs see too. */
export interface S2Peak extends Peak {
  /** The SiPMs that it keeps, which may be none. Noise can make a charge negative. */
  readonly sipms: SipmCharges;
}

/**
 * One buffer's peaks. Each list is in order of time, and a peak's place in it is its number in a file.
 *
 * @example
 * const energies = pmap.s2.map((s2) => sum(s2.slices.energy));
 */
export interface Pmap {
  /** The buffer's number: `event` in a file's tables. */
  readonly number: number;
  /** When the buffer was triggered, in ns. */
  readonly timestamp: Time;
  /** The peaks of the first light. */
  readonly s1: readonly Peak[];
  /** The peaks of the light from the EL gap. */
  readonly s2: readonly S2Peak[];
}
