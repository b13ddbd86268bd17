// Sums up hits as they go by.

import type { Hits } from "../../data/frames.js";
import { depositOf } from "./listed-events.js";
import { type Range, rangeOf, total } from "./numbers.js";

const AXES = ["x", "y", "z", "time"] as const;

export interface HitsDescription {
  readonly layout: string;
  readonly hits: number;
  /** Those with at least one hit. */
  readonly events: number;
  readonly eventIds: Range | null;
  /** Hits in each volume. */
  readonly labels: Record<string, number>;
  /** Each event's energy in ACTIVE. */
  readonly activeEnergy: { readonly range: Range; readonly mean: number } | null;
  readonly ranges: Record<(typeof AXES)[number], Range | null>;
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
      hits: total(this.#labels.values()),
      events: energies.length,
      eventIds: rangeOf(this.#ids) ?? null,
      labels: Object.fromEntries(this.#labels),
      activeEnergy: range ? { range, mean: total(energies) / energies.length } : null,
      ranges: this.#ranges,
      particles,
    };
  }
}
