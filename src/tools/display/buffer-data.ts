// One buffer, reduced to what the page draws.

import type { Hits } from "../../data/frames.js";
import type { Coupling } from "../../data/raw.js";
import type { StoredEvent } from "../../files/read-events.js";
import type { Light } from "../inspect/light/light.js";
import { rounded, total } from "../inspect/numbers.js";
import type { Pulse, Pulses } from "../inspect/pulses.js";
import type { BufferData, HitData, Sparse } from "./data.js";
import { rawPmtOf } from "./raw-pmt.js";

type TrueHit = Hits extends Iterable<infer Row> ? Row : never;

export interface Knowledge {
  /** In mm/ns. */
  readonly driftVelocity: number | undefined;
  /** Of a buffer, in ns, if the file tells. */
  readonly length: number | undefined;
  readonly couplings: readonly Coupling[] | undefined;
}

/** Whole counts stay exact. */
const brief = (charge: number) => (Number.isInteger(charge) ? charge : rounded(charge));

function sparse(bins: ArrayLike<number>, counts: ArrayLike<number>): Sparse {
  return {
    steps: Array.from(bins, (bin, entry) => bin - (bins[entry - 1] ?? 0)),
    counts: Array.from(counts, brief),
  };
}

function inMicroseconds<Shape extends Pulse>(pulse: Shape): Shape {
  const { start, stop, mean, rms } = pulse;
  return { ...pulse, start: start / 1000, stop: stop / 1000, mean: mean / 1000, rms: rms / 1000 };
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
  event: StoredEvent<Light>,
  { driftVelocity, length, couplings }: Knowledge,
): BufferData[] {
  const trueHits = event.truth.hits.numRows > 0 ? [...event.truth.hits] : undefined;
  const active = trueHits
    ?.filter(({ label }) => label === "ACTIVE")
    .sort((a, b) => a.particle_id - b.particle_id || a.hit_id - b.hit_id);
  const buffers: BufferData[] = [];
  for (const light of event.buffers) {
    const { number, trace, s1, s2, perPmt, perSipm, peaks, kept } = light;
    const isWhole = event.buffers.length === 1;
    const arrival =
      active && isWhole ? arrivalTimes(active, light, length ?? s2?.stop ?? 0, driftVelocity) : undefined;
    const [sipmBins, sipmCharges]: [number[], number[]] = [[], []];
    light.forEachSipmBin((charge, sensor, bin) => {
      sipmBins.push(bin * perSipm.length + sensor);
      sipmCharges.push(charge);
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
      perPmt: Array.from(perPmt, brief),
      sipm: sparse(sipmBins, sipmCharges),
      s1: s1 && inMicroseconds(s1),
      s2: s2 && inMicroseconds(s2),
      energy: active && total(active.map(({ energy }) => energy)) * 1000,
      hits: active?.map(hitData) ?? [],
      peaks: peaks?.map(inMicroseconds),
      kept,
      rawPmt: rawPmtOf(light, couplings),
    });
  }
  return buffers;
}
