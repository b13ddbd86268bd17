// The tables that the simulation passes from step to step. Lengths are in mm, times in ns.
import { defineFrame, type FrameOf } from "../libraries/frame/define.js";

/** Each row's place, from 0, among the rows of its event. */
export function countWithin(eventIds: Float64Array): Int32Array {
  const counts = new Map<number, number>();
  return Int32Array.from(eventIds, (id) => {
    const count = counts.get(id) ?? 0;
    counts.set(id, count + 1);
    return count;
  });
}

/**
 * Energy deposits, in MeV. `event_id` holds whole numbers, which may be too large for an i32.
 * Where they are left out, `label` is ACTIVE, `particle_id` is 0, and `hit_id` counts from 0 in each event.
 *
 * @example
 * ```ts
 * Hits.fromRows([{ event_id: 0, x: 0, y: 0, z: 250, time: 0, energy: 0.0415 }]);
 * ```
 */
export const Hits = defineFrame(
  "Hits",
  {
    event_id: "f64",
    x: "f64",
    y: "f64",
    z: "f64",
    time: "f64",
    energy: "f64",
    label: "text",
    particle_id: "i32",
    hit_id: "i32",
  },
  { defaults: { label: "ACTIVE", particle_id: 0, hit_id: ({ event_id }) => countWithin(event_id) } },
);
export type Hits = FrameOf<typeof Hits>;

/** Ionisation electrons as they reach the EL gap, and the photons that each makes there. */
export const Electrons = defineFrame("Electrons", { x: "f64", y: "f64", t: "f64", photons: "i32" });
export type Electrons = FrameOf<typeof Electrons>;

/** The positions of one kind of sensor. */
export const Sensors = defineFrame("Sensors", { sensor_id: "i32", x: "f64", y: "f64" });
export type Sensors = FrameOf<typeof Sensors>;

/** The hits of one event as the physics sees them, in mm, ns and MeV. `label` is ACTIVE or BUFFER. */
export const Deposits = defineFrame("Deposits", {
  x: "f64",
  y: "f64",
  z: "f64",
  time: "f64",
  energy: "f64",
  label: "text",
});
/** A frame of deposits. */
export type Deposits = FrameOf<typeof Deposits>;

/** Ionisation electrons before they drift: where and when they were made, in mm and ns, and how many. */
export const Clouds = defineFrame("Clouds", { x: "f64", y: "f64", z: "f64", time: "f64", electrons: "u32" });
/** A frame of clouds. */
export type Clouds = FrameOf<typeof Clouds>;
