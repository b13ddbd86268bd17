// How much an event's number of electrons varies from run to run, which adds to the scatter of its charge.

import { eV } from "../../libraries/units/index.js";
import type { Deposit } from "../inspect/listed-events.js";
import type { Ionisation } from "./quantities.js";

/** In mm, ns and MeV. What no configuration records is taken to be as in clean xenon. */
export interface Gas {
  readonly wi?: number | undefined;
  readonly fano_factor?: number | undefined;
  readonly drift_velocity?: number | undefined;
  readonly lifetime?: number | undefined;
}

/** Stands for the scatter of the gain and of the light table, and for attachment where that is unknown. */
const LESSER_CAUSES = 0.05;

export function ionisationOf(
  deposit: Pick<Deposit, "energy" | "energyDepth"> | undefined,
  gas: Gas,
): Ionisation | undefined {
  if (!deposit || !(deposit.energy > 0)) return undefined;
  const { wi = eV(22.4), fano_factor = 0.15, drift_velocity, lifetime } = gas;
  const made = deposit.energy / wi;
  const depth = Math.max(0, deposit.energyDepth / deposit.energy);
  const survival = drift_velocity && lifetime ? Math.exp(-depth / drift_velocity / lifetime) : 1;
  return {
    electrons: made * survival,
    relativeVariance: (fano_factor + 1 / survival - 1 + LESSER_CAUSES) / made,
  };
}
