// Sums up hits as they go by.

import type { Hits } from "../../data/frames.js";
import { depositOf } from "./listed-events.js";
import { type Range, rangeOf, total } from "./numbers.js";

const AXES = ["x", "y", "z", "time"] as const;

/** A file's true hits. */
export interface HitsDescription {
  /** Which of nexus's layouts they are in, or CSV. */
  readonly layout: string;
  /** How many there are. */
  readonly hits: number;
  /** The events with at least one hit. */
  readonly events: number;
  /** The span of those events' ids. */
  readonly eventIds: Range | null;
  /** Hits in each volume. */
  readonly labels: Record<string, number>;
  /** Each event's energy in ACTIVE, in MeV. */
  readonly activeEnergy: { readonly range: Range; readonly mean: number } | null;
  /** The spans of the hits' places in mm, and of their times in ns. */
  readonly ranges: Record<"x" | "y" | "z" | "time", Range | null>;
  /** The rows of `/MC/particles`. */
  readonly particles: number;
}

export class HitCensus {
  readonly #ids: number[] = [];
  readonly #energies: number[] = [];
  readonly #labels = new Map<string, number>();
  readonly #ranges: HitsDescription["ranges"] = { x: null, y: null, z: null, time: null };

  /** Takes one event. */
  add(hits: Hits): void {
    this.#ids.push(hits.event_id[0] ?? Number.NaN);
    this.#energies.push(depositOf(hits).energy);
    for (const label of hits.label) this.#labels.set(label, (this.#labels.get(label) ?? 0) + 1);
    for (const axis of AXES) {
      this.#ranges[axis] = rangeOf([...(this.#ranges[axis] ?? []), ...(rangeOf(hits[axis]) ?? [])]) ?? null;
    }
  }

  describe(layout: string, particles: number): HitsDescription {
    const energies = this.#energies;
    const range = rangeOf(energies);
    return {
      layout,
      hits: total([...this.#labels.values()]),
      events: energies.length,
      eventIds: rangeOf(this.#ids) ?? null,
      labels: Object.fromEntries(this.#labels),
      activeEnergy: range ? { range, mean: total(energies) / energies.length } : null,
      ranges: this.#ranges,
      particles,
    };
  }
}
