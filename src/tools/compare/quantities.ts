// The quantities that are compared event by event, and how much each may be expected to scatter.
import type { Quantities } from "./measure.js";

/** What the true hits say of an event's ionisation. */
export interface Ionisation {
  readonly electrons: number;
  /** The variance of the number that shine, over its square. */
  readonly relativeVariance: number;
}

export interface EventPair {
  readonly a: Quantities;
  readonly b: Quantities;
  readonly ionisation: Ionisation | undefined;
}

export interface Quantity {
  readonly key: keyof Quantities;
  readonly name: string;
  readonly unit: string;
  /** Whether its difference is told as a fraction. */
  readonly relative: boolean;
  /** Whether `spread` is right in size, given the ionisation, or only weighs the events against each other. */
  readonly predicted: boolean;
  /** That of b − a, from the mean of the two values. */
  readonly spread: (mean: number, pair: EventPair) => number;
}

const ofCharge = (mean: number, { ionisation }: EventPair) =>
  Math.sqrt(2 * mean + 2 * mean ** 2 * (ionisation?.relativeVariance ?? 0));
const perRootCharge = ({ a, b }: EventPair, key: "pmtCharge" | "sipmCharge") =>
  1 / Math.sqrt(a[key] + b[key]);
const lengthOfS2 = ({ a, b }: EventPair) => (a.s2Width ?? 0) + (b.s2Width ?? 0);

const counted = { unit: "pe", relative: true, predicted: true };
const scaled = { relative: true, predicted: false };
const offset = { relative: false, predicted: false };
const position = {
  ...offset,
  unit: "mm",
  spread: (_: number, pair: EventPair) => perRootCharge(pair, "sipmCharge"),
};

export const QUANTITIES: readonly Quantity[] = [
  { key: "pmtCharge", name: "PMT charge", ...counted, spread: ofCharge },
  { key: "sipmCharge", name: "SiPM charge", ...counted, spread: ofCharge },
  { key: "s1Charge", name: "S1 charge", ...counted, spread: (mean) => Math.sqrt(2 * mean) },
  { key: "driftTime", name: "Drift time", unit: "µs", ...scaled, spread: (mean) => Math.sqrt(mean) },
  {
    key: "s2Width",
    name: "S2 width",
    unit: "µs",
    ...scaled,
    spread: (mean, pair) => mean * perRootCharge(pair, "pmtCharge"),
  },
  {
    key: "sipmDelay",
    name: "SiPM delay",
    unit: "µs",
    ...offset,
    spread: (_, pair) => lengthOfS2(pair) * perRootCharge(pair, "sipmCharge"),
  },
  {
    key: "sipmSpread",
    name: "SiPM spread",
    unit: "SiPMs",
    ...scaled,
    spread: (mean, pair) => mean * perRootCharge(pair, "sipmCharge"),
  },
  { key: "x", name: "Position x", ...position },
  { key: "y", name: "Position y", ...position },
];

/** The events in which both outputs have the quantity. */
export function valuesOf({ key, spread }: Quantity, events: readonly EventPair[]) {
  return events.flatMap((pair) => {
    const [a, b] = [pair.a[key], pair.b[key]];
    return a === undefined || b === undefined ? [] : [{ a, b, spread: spread((a + b) / 2, pair) }];
  });
}
