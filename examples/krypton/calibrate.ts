// Kr-83m always leaves 41.5 keV, so any trend in its S2 energy is the detector's, and can be divided out.
import { type Columns, mean, std, sum } from "detsim/frame";
import type { Length, Time, Velocity } from "detsim/units";
import { Decays } from "./measure.js";

export interface Lifetime {
  readonly value: Time;
  readonly error: Time;
}

/** Fits s2e = e₀ exp(−z / v / lifetime), as a straight line through the logarithms. */
export function fitLifetime(
  { z, s2e }: Columns<{ z: "f64"; s2e: "f64" }>,
  driftVelocity: Velocity,
): Lifetime {
  const centred = (values: Float64Array) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  };
  const [times, logs] = [centred(z.map((depth) => depth / driftVelocity)), centred(s2e.map(Math.log))];
  const spread = sum(times.map((time) => time * time));
  const slope = sum(times.map((time, row) => time * (logs[row] ?? 0))) / spread;
  const residuals = logs.map((log, row) => log - slope * (times[row] ?? 0));
  return { value: -1 / slope, error: std(residuals) / Math.sqrt(spread) / slope ** 2 };
}

/** The share of the light that is left of a decay, or nothing where that is not known. */
export type Response = (place: { x: Length; y: Length; z: Length }) => number | undefined;

export const attachment =
  (lifetime: Time, driftVelocity: Velocity): Response =>
  ({ z }) =>
    Math.exp(-z / driftVelocity / lifetime);

/** The mean energy in each square of the xy plane, over the mean of all. */
export function xyMap(decays: Decays, pitch: Length): Response {
  const cellOf = ({ x, y }: { x: Length; y: Length }) => `${Math.round(x / pitch)},${Math.round(y / pitch)}`;
  const overall = mean(decays.s2e);
  const cells = decays
    .derive({ cell: ["text", cellOf] })
    .groupBy("cell")
    .aggregate({ response: (group) => mean(group.s2e) / overall });
  const responses = new Map(Array.from(cells, ({ cell, response }) => [cell, response]));
  return (place) => responses.get(cellOf(place));
}

/** The full width at half maximum of a Gaussian with the energies' spread, over their mean. */
export const resolution = ({ s2e }: Columns<{ s2e: "f64" }>): number => (2.355 * std(s2e)) / mean(s2e);

/** Divides the response out of the energies, and drops the decays where it is not known. */
export function corrected(decays: Decays, response: Response): Decays {
  const divided = decays.derive({ s2e: (decay) => decay.s2e / (response(decay) ?? Number.NaN) });
  return Decays.select(divided.filter(({ s2e }) => Number.isFinite(s2e)));
}
