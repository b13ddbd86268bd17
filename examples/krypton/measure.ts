// From PMaps to one row for each decay. Nothing here looks at the truth.
import type { Peak, Pmap, Sensors } from "detsim";
import { fromRows, mean, sum } from "detsim/frame";
import { mm, mus, type Velocity } from "detsim/units";

/** On average, S2 light is made half way across NEW's gap: 3 mm at 2.5 mm/µs. */
const HALF_CROSSING = mus(1.2);
/** SiPMs further than this from the brightest see mostly noise. */
const CLUSTER_RADIUS = mm(25);
const timeOf = ({ slices }: Peak) => mean(slices.time, slices.energy);

/** Takes the events of `simulate` or `readPmaps`. It gives x, y and z in mm, and `s2e` in photoelectrons. */
export async function measure(
  events: AsyncIterable<{ id: number; buffers: readonly Pmap[] }>,
  sipms: Sensors,
  driftVelocity: Velocity,
) {
  const pulses = [];
  const charges = [];
  for await (const { id: event, buffers } of events) {
    const [s1, s2] = [buffers[0]?.s1[0], buffers[0]?.s2[0]];
    if (!s1 || !s2) continue;
    const z = (timeOf(s2) - timeOf(s1) - HALF_CROSSING) * driftVelocity;
    pulses.push({ event, z, s2e: sum(s2.slices.energy) });
    for (const sipm of s2.sipms.groupBy("index").aggregate({ charge: "sum" }))
      charges.push({ event, ...sipm });
  }
  const positions = sipms.derive({ index: (_, row) => row });
  const lit = fromRows(charges).join(positions, { on: "index" });
  const brightest = lit.sortBy({ by: "charge", descending: true }).unique("event");
  const places = lit
    .join(brightest, { on: "event", suffix: "0" })
    .filter(({ x, y, x0, y0 }) => Math.hypot(x - x0, y - y0) < CLUSTER_RADIUS)
    .groupBy("event")
    .aggregate({ x: { mean: "x", weights: "charge" }, y: { mean: "y", weights: "charge" } });
  return fromRows(pulses).join(places, { on: "event" });
}
