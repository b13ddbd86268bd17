// From waveforms to one row for each decay. Nothing here looks at the truth.
import type { Config, Sensors, TriggeredBuffer } from "detsim";
import { defineFrame, type FrameOf, mean, type Row, sum } from "detsim/frame";
import { type Length, mm, mus, type Time } from "detsim/units";

/** Positions are in mm, and `s2e` in photoelectrons. */
export const Decays = defineFrame("Decays", { event: "f64", x: "f64", y: "f64", z: "f64", s2e: "f64" });
export type Decays = FrameOf<typeof Decays>;
export type Measurement = Omit<Row<Decays["schema"]>, "event">;

/** S2 lies within this of its peak: the gap's crossing, and several widths of diffusion. */
const S2_REACH = mus(12);
/** SiPMs further than this from the brightest see mostly reflected light. */
const CLUSTER_RADIUS = mm(25);

export interface Setup {
  readonly config: Config;
  readonly sipms: Sensors;
  readonly gap: Length;
}

/** The first light is S1, and the brightest is S2. They cannot be told apart very near the gate. */
function findPulses(summed: Float64Array, binWidth: Time) {
  const s1 = summed.findIndex((count) => count > 0);
  const peak = summed.reduce((best, count, bin) => (count > (summed[best] ?? 0) ? bin : best), 0);
  const reach = Math.ceil(S2_REACH / binWidth);
  if (s1 < 0 || s1 >= peak - reach) return undefined;
  const s2 = summed.subarray(peak - reach, peak + reach + 1);
  const sinceS1 = s2.map((_, bin) => (peak - reach + bin - s1) * binWidth);
  return { s2e: sum(s2), delay: mean(sinceS1, s2) };
}

function barycentre({ x, y }: Sensors, charges: Float64Array) {
  const brightest = charges.indexOf(Math.max(...charges));
  const distance = (sipm: number) =>
    Math.hypot((x[sipm] ?? 0) - (x[brightest] ?? 0), (y[sipm] ?? 0) - (y[brightest] ?? 0));
  const cluster = charges.map((charge, sipm) => (charge > 0 && distance(sipm) < CLUSTER_RADIUS ? charge : 0));
  return sum(cluster) > 0 ? { x: mean(x, cluster), y: mean(y, cluster) } : undefined;
}

/** Gives nothing for a buffer without separate S1 and S2, or without light in the SiPMs. */
export function measure(
  { pmt, sipm }: TriggeredBuffer,
  { config, sipms, gap }: Setup,
): Measurement | undefined {
  const { drift_velocity, el_drift_velocity } = config.physics_params;
  const pulses = findPulses(pmt.perBin(), config.buffer_params.pmt_width);
  const place = barycentre(sipms, sipm.perSensor());
  if (!pulses || !place) return undefined;
  // On average, light is made half way across the gap.
  const driftTime = pulses.delay - gap / 2 / el_drift_velocity;
  return { ...place, z: driftTime * drift_velocity, s2e: pulses.s2e };
}
