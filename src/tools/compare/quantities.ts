// The quantities that are compared event by event, and how much each may be expected to scatter.
import { KINDS, type OutputKind } from "../inspect/output.js";
import type { Quantities } from "./measure.js";

/** What the true hits say of an event's ionisation. */
export interface Ionisation {
  readonly electrons: number;
  /** The variance of the number that shine, over its square. */
  readonly relativeVariance: number;
}

export interface EventPair {
  readonly id: number;
  readonly a: Quantities;
  readonly b: Quantities;
  /** The variance of the ratio of its two numbers of electrons, halved. Unknown without true hits. */
  readonly electronVariance: number | undefined;
}

export interface Quantity {
  readonly key: keyof Quantities;
  readonly name: string;
  readonly unit: string;
  /** Whether its difference is told as a fraction. */
  readonly relative: boolean;
  /** Whether `spread` is right in size, given the ionisation, or only weighs the events against each other. */
  readonly predicted: boolean;
  /** Whether the file holds it only to `ROUNDING`. */
  readonly isRounded?: boolean;
  /** That of b − a, from the mean of the two values. `dispersion` is a charge's variance over its mean. */
  readonly spread: (mean: number, pair: EventPair, dispersion: number) => number;
}

const ofCharge: Quantity["spread"] = (mean, { electronVariance = 0 }, dispersion) =>
  Math.sqrt(2 * mean * dispersion + 2 * mean ** 2 * electronVariance);
const perRoot = (key: "pmtCharge" | "sipmCharge", { a, b }: EventPair) =>
  1 / Math.sqrt(Math.abs(a[key] + b[key]));
const lengthOfS2 = ({ a, b }: EventPair) => (a.s2Width ?? 0) + (b.s2Width ?? 0);

const scaled = { relative: true, predicted: false };
const offset = { relative: false, predicted: false };
const position = {
  ...offset,
  unit: "mm",
  spread: (_: number, pair: EventPair) => perRoot("sipmCharge", pair),
};
const even = { ...scaled, spread: () => 1 };

const SHAPES: readonly Quantity[] = [
  { key: "driftTime", name: "Drift time", unit: "µs", ...scaled, spread: Math.sqrt },
  {
    key: "s2Width",
    name: "S2 width",
    unit: "µs",
    ...scaled,
    spread: (mean, pair) => mean * perRoot("pmtCharge", pair),
  },
  {
    key: "sipmDelay",
    name: "SiPM delay",
    unit: "µs",
    ...offset,
    spread: (_, pair) => lengthOfS2(pair) * perRoot("sipmCharge", pair),
  },
  {
    key: "sipmSpread",
    name: "SiPM spread",
    unit: "SiPMs",
    ...scaled,
    spread: (mean, pair) => mean * perRoot("sipmCharge", pair),
  },
  { key: "x", name: "Position x", ...position },
  { key: "y", name: "Position y", ...position },
];

const OWN: Readonly<Record<OutputKind, readonly Quantity[]>> = {
  output: [],
  pmaps: [{ key: "sipmsKept", name: "SiPMs kept", unit: "SiPMs", ...scaled, spread: Math.sqrt }],
  raw: [
    { key: "rawOverIdeal", name: "Raw over ideal", unit: "", ...even },
    {
      key: "undershoot",
      name: "Undershoot",
      unit: "",
      ...scaled,
      spread: (_, pair) => perRoot("pmtCharge", pair),
    },
    { key: "pmtBaseline", name: "PMT baseline", unit: "ADC", ...even, relative: false },
    { key: "pmtNoise", name: "PMT noise", unit: "ADC", ...even },
    { key: "sipmBaseline", name: "SiPM baseline", unit: "ADC", ...even, relative: false },
    { key: "sipmNoise", name: "SiPM noise", unit: "ADC", ...even },
    { key: "sipmShareLeft", name: "Unsuppressed", unit: "", ...even },
  ],
};

export function quantitiesOf(kind: OutputKind): Quantity[] {
  // Noise and thresholds add a scatter to the small charges that nothing predicts.
  const charge = { unit: KINDS[kind].unit, relative: true, predicted: kind === "output" };
  const quantities: Quantity[] = [
    { key: "pmtCharge", name: "PMT charge", ...charge, predicted: true, spread: ofCharge },
    { key: "sipmCharge", name: "SiPM charge", ...charge, spread: (mean, pair) => ofCharge(mean, pair, 1) },
    { key: "s1Charge", name: "S1 charge", ...charge, spread: (mean) => Math.sqrt(2 * mean) },
    ...SHAPES,
    ...OWN[kind],
  ];
  return quantities.map((quantity) => ({ ...quantity, isRounded: kind === "pmaps" }));
}

/** PMaps are stored to 7 digits, so smaller differences are rounding: as a fraction, and in µs or mm. */
export const ROUNDING = { relative: 1e-6, absolute: 1e-4 };

/** The events in which both outputs have the quantity. */
export function valuesOf(
  { key, spread, relative, isRounded }: Quantity,
  events: readonly EventPair[],
  dispersion = 1,
) {
  return events.flatMap((pair) => {
    const [a, b] = [pair.a[key], pair.b[key]];
    if (a === undefined || b === undefined) return [];
    const isSame =
      isRounded && Math.abs(b - a) <= (relative ? ROUNDING.relative * Math.abs(a) : ROUNDING.absolute);
    return { id: pair.id, a, b: isSame ? a : b, spread: spread(Math.abs(a + b) / 2, pair, dispersion) };
  });
}
