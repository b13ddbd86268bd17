// Kr-83m always leaves 41.5 keV, so any trend in its S2 energy is the detector's, and can be divided out.
import { lookup, mean, std, sum } from "detsim/frame";
import { mm, type Velocity } from "detsim/units";
import type { measure } from "./measure.js";

type Decays = Awaited<ReturnType<typeof measure>>;

/** Nearer the wall, electrons diffuse out as they drift, which would pass for a shorter lifetime. */
const RADIUS = mm(180);
const KRYPTON_KEV = 41.5;

/** Fits log(s2e) = a − z / length by least squares. */
function fitAttachment({ z, s2e }: Decays) {
  const [logs, centre] = [s2e.map(Math.log), mean(z)];
  const dz = z.map((depth) => depth - centre);
  const length = -sum(dz, dz) / sum(dz, logs);
  const scatter = std(z.map((depth, row) => depth / length + (logs[row] ?? 0)));
  return { length, error: (length ** 2 * scatter) / Math.sqrt(sum(dz, dz)) };
}

export function calibrate(decays: Decays, driftVelocity: Velocity) {
  const fiducial = decays.filter(({ x, y }) => Math.hypot(x, y) < RADIUS);
  // A map always flatters the events that it was made from, so it is judged on others.
  const training = fiducial.filter(({ event }) => event % 2 === 0);
  const mapFor = (length: number) =>
    training
      .derive({ atGate: ({ z, s2e }) => s2e * Math.exp(z / length) })
      .profile2d("x", "y", "atGate", { bins: 12, range: [-RADIUS, RADIUS] });

  // The trend in x and y blurs the first fit, so the second has it divided out.
  const rough = lookup(mapFor(fitAttachment(training).length), "mean");
  const flat = fiducial.derive({ s2e: ({ x, y, s2e }) => s2e / rough(x, y) });
  const { length, error } = fitAttachment(flat.filter(({ s2e }) => s2e > 0));
  const map = mapFor(length);
  const response = lookup(map, "mean");
  const control = fiducial
    .filter(({ event, x, y }) => event % 2 === 1 && response(x, y) > 0)
    .derive({ atGate: ({ z, s2e }) => s2e * Math.exp(z / length) })
    .derive({ keV: ({ x, y, atGate }) => (KRYPTON_KEV * atGate) / response(x, y) });
  return { lifetime: length / driftVelocity, error: error / driftVelocity, map, control };
}

/** The full width at half maximum of a Gaussian with the energies' spread, over their mean. */
export const resolution = (energies: Float64Array) => (2.355 * std(energies)) / mean(energies);
