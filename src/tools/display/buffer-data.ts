// One buffer, reduced to what the page draws.

import type { Hits } from "../../data/frames.js";
import type { StoredEvent } from "../../files/read-events.js";
import type { OutputBuffer } from "../../files/read-output.js";
import { rounded, total } from "../inspect/numbers.js";
import { findPulses, type Pulse, type Pulses, pulseOf, summedTrace } from "../inspect/pulses.js";
import type { Sampling } from "../inspect/sampling.js";
import type { BufferData, HitData, PulseData, Sparse } from "./data.js";

type TrueHit = Hits extends Iterable<infer Row> ? Row : never;

export interface Clock extends Sampling {
  /** In mm/ns. */
  readonly driftVelocity: number | undefined;
}

function sparse(bins: readonly number[], counts: Iterable<number>): Sparse {
  return { steps: bins.map((bin, entry) => bin - (bins[entry - 1] ?? 0)), counts: [...counts] };
}

function inMicroseconds(pulse: Pulse | undefined): PulseData | undefined {
  if (!pulse) return undefined;
  const { start, stop, mean, rms, charge } = pulse;
  return { start: start / 1000, stop: stop / 1000, mean: mean / 1000, rms: rms / 1000, charge };
}

/**
 * An output does not say when a buffer begins. So the hits are set where their mean arrival meets the mean
 * time of S2, and an unknown drift velocity is that which takes their mean depth from S1 to there.
 */
function arrivalTimes(hits: readonly TrueHit[], { s1, s2 }: Pulses, length: number, velocity?: number) {
  const first = hits.reduce((earliest, { time }) => Math.min(earliest, time), Number.POSITIVE_INFINITY);
  const prompt = hits.filter(({ time }) => time - first < length);
  const meanOf = (value: (hit: TrueHit) => number) =>
    total(prompt.map((hit) => hit.energy * value(hit))) / total(prompt.map(({ energy }) => energy));
  const [depth, delay] = [meanOf(({ z }) => z), meanOf(({ time }) => time - first)];
  const speed = velocity ?? (s1 && s2 && depth / (s2.mean - s1.start - delay));
  if (!s2 || !speed || !(speed > 0)) return undefined;
  return (hit: TrueHit) => s2.mean + (hit.time - first - delay) + (hit.z - depth) / speed;
}

export function buffersOf(
  event: StoredEvent<OutputBuffer>,
  { pmtWidth, sipmWidth, driftVelocity }: Clock,
): BufferData[] {
  const trueHits = event.truth.hits.numRows > 0 ? [...event.truth.hits] : undefined;
  const active = trueHits
    ?.filter(({ label }) => label === "ACTIVE")
    .sort((a, b) => a.particle_id - b.particle_id || a.hit_id - b.hit_id);
  const buffers: BufferData[] = [];
  for (const { number, pmt, sipm } of event.buffers) {
    const trace = summedTrace(pmt);
    const pulses = findPulses(trace, pmtWidth, pulseOf(summedTrace(sipm), sipmWidth));
    const isWhole = event.buffers.length === 1;
    const arrival =
      active && isWhole ? arrivalTimes(active, pulses, pmt.bins * pmtWidth, driftVelocity) : undefined;
    const sipmBins: number[] = [];
    sipm.forEach((_, sensor, bin) => {
      sipmBins.push(sensor * sipm.bins + bin);
    });
    const hitData = (hit: TrueHit): HitData => ({
      x: rounded(hit.x),
      y: rounded(hit.y),
      z: rounded(hit.z),
      energy: rounded(hit.energy * 1000, 3),
      particle: hit.particle_id,
      arrival: arrival && rounded(arrival(hit) / 1000, 6),
    });
    buffers.push({
      event: event.id,
      number,
      part: [buffers.length + 1, event.buffers.length],
      pmtSum: sparse(trace.bins, trace.counts),
      perPmt: [...pmt.perSensor()],
      sipm: sparse(sipmBins, sipm.values),
      s1: inMicroseconds(pulses.s1),
      s2: inMicroseconds(pulses.s2),
      energy: active && total(active.map(({ energy }) => energy)) * 1000,
      hits: active?.map(hitData) ?? [],
    });
  }
  return buffers;
}
