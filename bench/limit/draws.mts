// The random draws that each city's model asks for, counted from the events and then drawn alone.
import type { NumberDistribution } from "../../src/addon/random/index.js";
import type { Config, HypathiaConfig, TriggeredBuffer } from "../../src/index.js";
import { detsim, random, runJob } from "../built.mjs";
import { SEED } from "../context.mjs";
import { secondsOf, sum } from "../timing.mjs";
import type { Task } from "../workloads.mjs";

/** The sensors' noise comes from a generator of its own. */
type Noise = "normal noise" | "uniform noise";
type Draws = readonly [kind: NumberDistribution | Noise, count: number];
/** Each need can be met by any of its ways, and costs as much as the quickest. */
export type Need = readonly Draws[];

type Buffer = Pick<TriggeredBuffer, "pmt" | "sipm">;
/** Bins of 1 ns in one of diomira's samples. */
const BINS_PER_SAMPLE = 25;

const normals = (count: number): Need => [["normal noise", count]];
const uniforms = (count: number): Need => [["uniform noise", count]];

/**
 * An electron needs four normal draws: x, y, time and photons. A hit needs one each for its electrons, their
 * survival and its S1 photons. Light needs a uniform draw for each photoelectron or a Poisson draw for each
 * lit bin.
 */
async function needsOfDetsim(config: Config, visit: (buffer: Buffer) => void): Promise<Need[]> {
  let [hits, made, surviving, s1Photons] = [0, 0, 0, 0];
  const light = { pmt: { photoelectrons: 0, litBins: 0 }, sipm: { photoelectrons: 0, litBins: 0 } };
  for await (const { truth, buffers } of detsim.simulate(config, { seed: SEED, includeFailed: true })) {
    hits += truth.hits.filter(({ label }) => label === "ACTIVE").numRows;
    made += truth.electronsMade;
    surviving += truth.electronsSurviving;
    s1Photons += truth.s1Photons;
    for (const kind of ["pmt", "sipm"] as const) {
      light[kind].photoelectrons += sum([...truth[`${kind}Photoelectrons`]]);
      light[kind].litBins += sum(buffers.map((buffer) => buffer[kind].values.length));
    }
    buffers.forEach(visit);
  }
  return [
    [[random.normal(), 4 * surviving + hits]],
    [[random.binomial(Math.round(made / hits), surviving / made), hits]],
    [[random.poisson(s1Photons / hits), hits]],
    ...Object.values(light).map(
      ({ photoelectrons, litBins }): Need => [
        [random.uniform(), photoelectrons],
        [random.poisson(photoelectrons / Math.max(1, litBins)), litBins],
      ],
    ),
  ];
}

/** The groups of `rebin` PMT bins that hold light. */
function litSamples({ pmt }: Buffer, rebin: number): number {
  let [count, previous] = [0, -1];
  pmt.forEach((_, sensor, bin) => {
    const sample = sensor * pmt.bins + Math.floor(bin / rebin);
    if (sample !== previous) count++;
    previous = sample;
  });
  return count;
}

async function sipmSamplesInS2s(config: HypathiaConfig, output: string): Promise<number> {
  let slices = 0;
  for await (const { buffers } of detsim.readPmaps(output))
    slices += sum(buffers.flatMap(({ s2 }) => s2.map((peak) => peak.slices.numRows)));
  return (slices * config.s2_rebin_stride * config.pmt_samp_wid) / config.sipm_samp_wid;
}

/**
 * hypathia and diomira need a normal draw for each lit sample. hypathia adds a uniform draw for each SiPM's
 * samples within S2s, and diomira one for all its samples and two normal draws for each PMT sample. buffy needs
 * one uniform draw for each event. `output` is the task's.
 */
export async function countNeeds({ route, input, events }: Task, output: string): Promise<Need[]> {
  const [first, last = first] = route;
  const rebin = last.city === "hypathia" ? last.config.pmt_wfs_rebin : 1;
  let [lit, pmtBins, sipmSamples, sipms] = [0, 0, 0, 0];
  const visit = (buffer: Buffer) => {
    lit += litSamples(buffer, rebin) + buffer.sipm.values.length;
    pmtBins += buffer.pmt.sensors * buffer.pmt.bins;
    sipmSamples += buffer.sipm.sensors * buffer.sipm.bins;
    sipms = buffer.sipm.sensors;
  };
  const needs: Need[] = [];
  if (first.city === "buffy") needs.push([[random.uniform(), events]]);
  else if (first.city === "detsim")
    needs.push(...(await needsOfDetsim({ ...first.config, files_in: [detsim.escapePath(input)] }, visit)));
  else for await (const { buffers } of detsim.readOutput(input)) buffers.forEach(visit);

  if (last.city === "hypathia")
    needs.push(normals(lit), uniforms(sipms * (await sipmSamplesInS2s(last.config, output))));
  if (last.city === "diomira")
    needs.push(normals(lit + (2 * pmtBins) / BINS_PER_SAMPLE), uniforms(sipmSamples));
  return needs;
}

/** Small enough to stay in the cache. */
const block = new Float64Array(1 << 14);
/** More draws of a kind than this are timed by so many. */
const MOST_DRAWN = 1e7;

async function secondsToDraw([kind, count]: Draws): Promise<number> {
  const [stream, drawn] = [random.Random.seeded(SEED), Math.min(Math.ceil(count), MOST_DRAWN)];
  if (typeof kind === "string") {
    const draw = () => runJob({ threads: 1 }, (work) => work.drawNoise(kind === "normal noise", MOST_DRAWN));
    return ((await secondsOf(draw)) * count) / MOST_DRAWN;
  }
  const seconds = await secondsOf(() => {
    for (let left = drawn; left > 0; left -= block.length) stream.fill(kind, block.subarray(0, left));
  });
  return drawn && (seconds * count) / drawn;
}

export async function secondsOfDraws(needs: readonly Need[]): Promise<number> {
  let total = 0;
  for (const ways of needs) {
    const times = [];
    for (const draws of ways) times.push(await secondsToDraw(draws));
    total += Math.min(...times);
  }
  return total;
}

export const fewestDraws = (needs: readonly Need[]) =>
  sum(needs.map((ways) => Math.min(...ways.map(([, count]) => count))));
