// npx tsx --tsconfig tsconfig.users.json examples/krypton/main.ts
import { inUnits, ms } from "detsim/units";
import { calibrate, simulateDecays } from "./analysis.js";

async function main() {
  const production = { events: 4000, lifetime: ms(2), seed: 1 };
  const simulated = await simulateDecays(production);
  const { lifetime, resolutions } = calibrate(simulated);

  const [configured, fitted, error] = [production.lifetime, lifetime.value, lifetime.error].map((time) =>
    inUnits(time, ms).toFixed(3),
  );
  const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
  console.log(`${simulated.decays}\n`);
  console.log(`lifetime: ${fitted} ± ${error} ms, configured as ${configured} ms`);
  console.log(`resolution (FWHM), raw:            ${percent(resolutions.raw)}`);
  console.log(`  corrected for the lifetime:      ${percent(resolutions.lifetime)}`);
  console.log(`  and with the xy map:             ${percent(resolutions.lifetimeAndMap)}`);
}

void main();
