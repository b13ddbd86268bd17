// The random draws that the model asks for, counted from the events' truth and then drawn alone.

import type { NumberDistribution } from "../../src/addon/random/index.js";
import type { Config } from "../../src/index.js";
import { detsim, random } from "../built.mjs";
import { SEED } from "../context.mjs";
import { secondsOf, sum } from "../timing.mjs";

interface Light {
  photoelectrons: number;
  litBins: number;
}

export interface Needs {
  hits: number;
  electronsMade: number;
  electrons: number;
  s1Photons: number;
  readonly pmt: Light;
  readonly sipm: Light;
}

export async function countNeeds(config: Config): Promise<Needs> {
  const dark = () => ({ photoelectrons: 0, litBins: 0 });
  const needs = { hits: 0, electronsMade: 0, electrons: 0, s1Photons: 0, pmt: dark(), sipm: dark() };
  for await (const { truth, buffers } of detsim.simulate(config, { seed: SEED, includeFailed: true })) {
    needs.hits += truth.hits.filter(({ label }) => label === "ACTIVE").numRows;
    needs.electronsMade += truth.electronsMade;
    needs.electrons += truth.electronsSurviving;
    needs.s1Photons += truth.s1Photons;
    for (const kind of ["pmt", "sipm"] as const) {
      needs[kind].photoelectrons += sum([...truth[`${kind}Photoelectrons`]]);
      needs[kind].litBins += sum(buffers.map((buffer) => buffer[kind].values.length));
    }
  }
  return needs;
}

/** Small enough to stay in the cache. */
const block = new Float64Array(1 << 14);

function secondsToDraw(distribution: NumberDistribution, count: number): Promise<number> {
  const stream = random.Random.seeded(SEED);
  return secondsOf(() => {
    for (let left = count; left > 0; left -= block.length) stream.fill(distribution, block.subarray(0, left));
  });
}

/**
 * An electron needs four normal draws: x, y, time and photons. A hit needs one each for its electrons, their
 * survival and its S1 photons. Light needs a uniform draw for each photoelectron or a Poisson draw for each
 * lit bin, whichever is quicker.
 */
export async function secondsOfDraws(needs: Needs): Promise<number> {
  const { hits, electronsMade, electrons, s1Photons } = needs;
  const survival = random.binomial(Math.round(electronsMade / hits), electrons / electronsMade);
  const ofLight = async ({ photoelectrons, litBins }: Light) =>
    Math.min(
      await secondsToDraw(random.uniform(), photoelectrons),
      await secondsToDraw(random.poisson(photoelectrons / Math.max(1, litBins)), litBins),
    );
  return sum([
    await secondsToDraw(random.normal(), 4 * electrons + hits),
    await secondsToDraw(survival, hits),
    await secondsToDraw(random.poisson(s1Photons / hits), hits),
    await ofLight(needs.pmt),
    await ofLight(needs.sipm),
  ]);
}
