// hypathia's entries, with spoilt arguments.

import { calibration, keeping, output, search, wholeRun } from "./runs.js";
import { survives, work } from "./setting.js";

const pmapSettings = {
  ...{ pmtWidth: 25, sipmWidth: 1000, pmtRebin: 1, pmtSpread: 0.4, noiseCut: 1, padding: 50 },
  ...{ s1: search, s2: search, selection: { method: "common", threshold: 1, perPeak: 2 } },
};

async function pmapRun(settings, constants, seed = 1, options = keeping, add?) {
  const steps = await work.prepareHypathia(settings, constants);
  try {
    const given = {
      inputs: [{ name: output }],
      choice: { start: 0, buffers: { truth: true }, allTruth: true },
      options,
    };
    return await wholeRun({ ...given, city: steps.city(seed, true, true) }, options.steps === undefined, add);
  } finally {
    steps.close();
  }
}
for (const selection of [
  pmapSettings.selection,
  { method: "individual", fraction: 0.9, noise: calibration.noise, perPeak: 2 },
  { method: "pyrrha", largest: 9, deviations: 3, proximity: 20, radius: 20, sipms: calibration.sipms },
]) {
  const making = "Work.prepareHypathia NativeHypathia.city NativeHypathia.close";
  survives(making, [{ ...pmapSettings, selection }, calibration, 1], pmapRun, 80);
}
const pmapSteps = await work.prepareHypathia(pmapSettings, calibration);
survives("NativeHypathia.checkShapes", [12, 400, 1792, 10], (...given) => pmapSteps.checkShapes(...given));
for (const steps of [1, 2, 3, 4]) {
  const [{ events }] = await pmapRun(pmapSettings, calibration, 1, { ...keeping, steps });
  const goOn = (state) =>
    pmapRun(pmapSettings, calibration, 1, keeping, (engine) => engine.addEvent(events[0].ticket, state));
  survives("NativeRun.addEvent", [events[0].content], goOn, 60);
}
