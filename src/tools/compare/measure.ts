// What is measured of one event. Nothing here depends on where the trigger put the buffer.
import type { Sensors } from "../../data/frames.js";
import type { Light } from "../inspect/light/light.js";
import { total } from "../inspect/numbers.js";
import { type Electronics, electronicsOf } from "./electronics.js";

/** In µs, mm and the unit of the file's charges. A quantity that the event does not have is undefined. */
export interface Quantities extends Partial<Electronics> {
  readonly pmtCharge: number;
  readonly sipmCharge: number;
  readonly s1Charge: number;
  readonly driftTime: number | undefined;
  readonly s2Width: number | undefined;
  readonly sipmDelay: number | undefined;
  readonly sipmSpread: number | undefined;
  readonly x: number | undefined;
  readonly y: number | undefined;
  readonly sipmsKept: number | undefined;
  readonly buffers: number;
  readonly s1Peaks: number;
  readonly s2Peaks: number;
}

export interface Measurement extends Pick<Light, "perPmt" | "perSipm"> {
  readonly quantities: Quantities;
  /** The buffer with the largest S2. */
  readonly brightest: Light;
}

function summed(parts: readonly Float64Array[]): Float64Array {
  return parts.reduce((sums, part) => sums.map((sum, sensor) => sum + (part[sensor] ?? 0)));
}

/**
 * Weighs each SiPM by its pairs of photoelectrons, so that stray ones far away count for nothing. The spread
 * is the number of SiPMs that would give as many such pairs if they were evenly lit.
 */
function spotOf(perSipm: Float64Array, sipms: Pick<Sensors, "x" | "y"> | undefined) {
  const [xs, ys] = [sipms?.x, sipms?.y];
  let [weight, x, y] = [0, 0, 0];
  for (let sensor = 0; sensor < perSipm.length; sensor++) {
    const count = perSipm[sensor] ?? 0;
    if (count <= 1) continue;
    const pairs = count * (count - 1);
    weight += pairs;
    x += pairs * (xs?.[sensor] ?? 0);
    y += pairs * (ys?.[sensor] ?? 0);
  }
  const charge = total(perSipm);
  return {
    sipmCharge: charge,
    sipmSpread: weight > 0 ? (charge * (charge - 1)) / weight : undefined,
    x: sipms && weight > 0 ? x / weight : undefined,
    y: sipms && weight > 0 ? y / weight : undefined,
  };
}

/** Charges are summed over the buffers, of which there must be one at least; times are the brightest's. */
export function measure(buffers: readonly Light[], sipms?: Pick<Sensors, "x" | "y">): Measurement {
  const brightest = buffers.reduce((best, part) =>
    (part.s2?.charge ?? 0) > (best.s2?.charge ?? 0) ? part : best,
  );
  const { s1, s2, inSipms, kept } = brightest;
  const perPmt = summed(buffers.map((part) => part.perPmt));
  const perSipm = summed(buffers.map((part) => part.perSipm));
  const peaks = buffers.flatMap((part) => part.peaks ?? []);
  const quantities = {
    pmtCharge: total(perPmt),
    s1Charge: total(buffers.map((part) => part.s1?.charge ?? 0)),
    // With no S1 photoelectron, S2 itself is the trigger, and the drift time cannot be known.
    driftTime: s1 && s2 && (s2.mean - s1.start) / 1000,
    s2Width: s2 && s2.rms / 1000,
    sipmDelay: s2 && inSipms && (inSipms.mean - s2.mean) / 1000,
    ...spotOf(perSipm, sipms),
    sipmsKept: kept?.length,
    buffers: buffers.length,
    s1Peaks: peaks.filter(({ kind }) => kind === "S1").length,
    s2Peaks: peaks.filter(({ kind }) => kind === "S2").length,
    ...electronicsOf(brightest),
  };
  return { quantities, perPmt, perSipm, brightest };
}
