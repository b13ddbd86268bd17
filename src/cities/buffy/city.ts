// Detected photons to true waveforms.
import { addon, nativeSync } from "../../addon/addon.js";
import { sha256OfSensors } from "../../detector/detector.js";
import type { City, Upstream } from "../machine/city.js";
import { checkNexusPositions } from "../machine/other-sensors.js";
import { detectorAsUsed, detectorFor } from "../machine/sensors.js";
import { stepsIn } from "../machine/steps.js";
import { SIGNAL_FILTER, trigger } from "../machine/triggering.js";
import { checkSensors, readoutFor } from "./fit.js";
import { BUFFY, type BuffyConfig } from "./keys.js";
import { binPhotons } from "./steps.js";

export const buffy: City<BuffyConfig> = {
  schema: BUFFY,
  steps: stepsIn(binPhotons, trigger),
  filters: { detected_events: "no PMT, or no SiPM, detected a photon", ...SIGNAL_FILTER },
  counts: "events",
  reads: (config) => ({ photons: true, labelsAsText: config.labels === "text" }),

  async prepare(config, context) {
    const detector = await detectorFor(config, context);
    const sensors = [detector.pmts, detector.sipms];
    return {
      config: context.detector ? { ...config, detector_db: detectorAsUsed(detector) } : config,
      files: [detector.path ?? []].flat(),
      checksums: [["sha256.sensors", sha256OfSensors(detector)]],
      sensors,
      async build({ survey }: Extract<Upstream, { survey: unknown }>) {
        checkSensors(detector, survey);
        await checkNexusPositions({ name: detector.name, sensors }, survey, context);
        const readout = readoutFor(config, survey, context);
        const [pmts, sipms] = [detector.pmts.sensor_id, detector.sipms.sensor_id];
        return nativeSync(() =>
          addon().buffyCity(readout, pmts, sipms, survey.sensors, context.seed, config.run_number),
        );
      },
    };
  },
};
