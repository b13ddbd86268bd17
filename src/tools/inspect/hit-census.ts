// Sums up hits as they go by.
import { type Range, rangeOf, total } from "./numbers.js";
import { isActive, type TrueHit } from "./truth.js";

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
  readonly #energyOfId = new Map<number, number>();
  readonly #labels = new Map<string, number>();
  readonly #ranges: HitsDescription["ranges"] = { x: null, y: null, z: null, time: null };

  readonly add = (hit: Omit<TrueHit, "particle" | "index">): void => {
    this.#energyOfId.set(
      hit.event,
      (this.#energyOfId.get(hit.event) ?? 0) + (isActive(hit) ? hit.energy : 0),
    );
    this.#labels.set(hit.label, (this.#labels.get(hit.label) ?? 0) + 1);
    for (const axis of AXES) {
      const value = hit[axis];
      const [low, high] = this.#ranges[axis] ?? [value, value];
      if (Number.isFinite(value)) this.#ranges[axis] = [Math.min(low, value), Math.max(high, value)];
    }
  };

  /** `energies` are those of the events, where ids alone do not tell them apart. */
  describe(layout: string, particles: number, energies = [...this.#energyOfId.values()]): HitsDescription {
    const range = rangeOf(energies);
    return {
      layout,
      hits: total(this.#labels.values()),
      events: energies.length,
      eventIds: rangeOf(this.#energyOfId.keys()) ?? null,
      labels: Object.fromEntries(this.#labels),
      activeEnergy: range ? { range, mean: total(energies) / energies.length } : null,
      ranges: this.#ranges,
      particles,
    };
  }
}
