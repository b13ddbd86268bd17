// What the kinds of event share: the chamber's volumes, and the form of a deposit.

import { inDisc, type Random, uniform, type Vector3 } from "../../addon/random/index.js";
import type { Chamber } from "../../detector/built-in.js";

export interface Deposit extends Vector3 {
  readonly time: number;
  readonly energy: number;
  readonly label: "ACTIVE" | "BUFFER" | "OUTSIDE";
  readonly particle: number;
}

/** Makes one event from a stream of its own. */
export type EventMaker = (random: Random) => Deposit[];

function volumeAt({ radius, driftLength, pmtDistance }: Chamber, x: number, y: number, z: number) {
  if (x * x + y * y >= radius * radius || z < 0 || z >= pmtDistance) return "OUTSIDE";
  return z < driftLength ? "ACTIVE" : "BUFFER";
}

/** Rounds to the 32 bits that nexus stores, so that an event simulates alike from memory and from a file. */
export function depositAt(
  chamber: Chamber,
  place: Vector3,
  time: number,
  energy: number,
  particle: number,
): Deposit {
  const [x, y, z] = [Math.fround(place.x), Math.fround(place.y), Math.fround(place.z)];
  const label = volumeAt(chamber, x, y, z);
  return { x, y, z, time: Math.fround(time), energy: Math.fround(energy), label, particle };
}

/** Draws points uniformly in the active volume. */
export function activePoints({ radius, driftLength }: Chamber): (random: Random) => Vector3 {
  // Rounding to 32 bits must not carry a point over the edge.
  const inside = 1 - 2 ** -22;
  const [across, along] = [inDisc(radius * inside), uniform(0, driftLength * inside)];
  return (random) => {
    const { x, y } = random.draw(across);
    return { x, y, z: random.draw(along) };
  };
}
