// The Kr-83m calibration of a xenon TPC. It writes three plots into the working directory.
import { generateHits, loadDetector, modelConfig, modelHypathiaConfig, simulate } from "detsim";
import { writePlot } from "detsim/plot";
import { inUnits, ms } from "detsim/units";
import { calibrate, resolution } from "./calibrate.js";
import { measure } from "./measure.js";

async function main() {
  const config = modelConfig("new", { seed: 1, physics_params: { lifetime: ms(2) } });
  const hits = generateHits({ detector: "new", kind: "kr83m", events: 3000, seed: 1 });
  const events = simulate(config, { hits, hypathia: modelHypathiaConfig("new") });
  const { drift_velocity } = config.physics_params;
  const decays = await measure(events, (await loadDetector("new")).sipms, drift_velocity);
  const { lifetime, error, map, control } = calibrate(decays, drift_velocity);

  console.log(`lifetime: ${inUnits(lifetime, ms).toFixed(3)} ± ${inUnits(error, ms).toFixed(3)} ms`);
  for (const energy of ["s2e", "atGate", "keV"] as const)
    console.log(`resolution (FWHM) of ${energy}: ${(100 * resolution(control[energy])).toFixed(1)}%`);

  const pes = "S2 energy (pes)";
  await writePlot("kr-drift.svg", control.profile("z", "s2e"), { xLabel: "z (mm)", yLabel: pes });
  await writePlot("kr-map.svg", map, { xLabel: "x (mm)", yLabel: "y (mm)", colourLabel: pes });
  await writePlot("kr-spectrum.svg", control.histogram("keV"), { xLabel: "Energy (keV)", yLabel: "Decays" });
}

void main();
