// The tables that the simulation passes from step to step. Lengths are in mm, times in ns.
import { defineFrame, type FrameOf } from "../libraries/frame/define.js";

/** Energy deposits, in MeV. `event_id` holds whole numbers, which may be too large for an i32. */
export const Hits = defineFrame("Hits", {
  event_id: "f64",
  x: "f64",
  y: "f64",
  z: "f64",
  time: "f64",
  energy: "f64",
  label: "text",
  particle_id: "i32",
  hit_id: "i32",
});
export type Hits = FrameOf<typeof Hits>;

/** Ionisation electrons as they reach the EL gap, and the photons that each makes there. */
export const Electrons = defineFrame("Electrons", { x: "f64", y: "f64", t: "f64", photons: "i32" });
export type Electrons = FrameOf<typeof Electrons>;

/** The positions of one kind of sensor. */
export const Sensors = defineFrame("Sensors", { sensor_id: "i32", x: "f64", y: "f64" });
export type Sensors = FrameOf<typeof Sensors>;
