// The photons of a full optical simulation: what buffy takes.
import { defineFrame, type FrameOf } from "../libraries/frame/define.js";
import type { Travelling } from "./flow-events.js";

/** The filters of buffy, in order. */
export type BuffyFilterName = "detected_events" | "signal";

/**
 * Each row says that a sensor detected `charge` photons in `time_bin`, which counts that sensor's bins from nexus's
 * time 0. Rows may come in any order, and those of one bin add up. `time_bin` is a bigint, since a decay may be late.
 */
export const Photons = defineFrame("Photons", { sensor_id: "i32", time_bin: "i64", charge: "u32" });
/** A frame of detected photons. */
export type Photons = FrameOf<typeof Photons>;

/** An event as buffy reads it: what `binPhotons` takes. */
export interface PhotonsEvent extends Travelling<"photons"> {
  /** All of its rows. */
  readonly photons: Photons;
}
