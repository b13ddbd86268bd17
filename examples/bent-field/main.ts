// Simulates Kr-83m decays in a bent drift field, and finds the bend again from the SiPMs' waveforms.
import { generateHits, loadDetector, modelConfig, simulate } from "detsim";
import { max, mean, sum } from "detsim/frame";
import { cm } from "detsim/units";
import { bentField } from "./bend.js";

/** Fits (radius seen − true radius) = bend × true radius × drift length, and gives the bend per mm. */
export async function measureBend(perMm: number, events: number): Promise<number> {
  const { sipms } = await loadDetector("new");
  const hits = generateHits({ detector: "new", kind: "kr83m", events, seed: 1 });
  let [product, square] = [0, 0];
  for await (const { buffers, truth } of simulate(modelConfig("new"), {
    hits,
    flow: bentField(perMm),
    seed: 1,
  })) {
    const [radius, z] = [Math.hypot(mean(truth.hits.x), mean(truth.hits.y)), mean(truth.hits.z)];
    const sipm = buffers[0]?.sipm;
    // Near the wall, a part of the light is lost.
    if (!sipm || radius > cm(14)) continue;
    // The faint glow on distant SiPMs would pull the centre towards the axis.
    const all = sipm.perSensor();
    const floor = 0.2 * max(all);
    const charge = all.map((q) => Math.max(0, q - floor));
    const centre = (place: Float64Array) => sum(charge.map((q, at) => q * (place[at] ?? 0))) / sum(charge);
    product += radius * z * (Math.hypot(centre(sipms.x), centre(sipms.y)) - radius);
    square += (radius * z) ** 2;
  }
  return product / square;
}

if (require.main === module) {
  void measureBend(1e-4, 1000).then((bend) =>
    console.log(`Put in 1.00e-4 per mm, found ${bend.toExponential(2)}`),
  );
}
