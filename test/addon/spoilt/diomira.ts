// diomira's entries, with spoilt arguments.
import { modelConfig, run } from "detsim";
import { lineEvents } from "../../support/runs.js";
import { calibration, keeping, search, wholeRun } from "./runs.js";
import { at, detector, entries, survives, work } from "./setting.js";

const fine = at("fine.h5");
const buffer_params = { pmt_width: 1, length: 20_000, pre_trigger: 2000 };
await run(modelConfig("new", { file_out: fine, buffer_params }), { hits: lineEvents([1], 0.01), seed: 1 });
const electronics = {
  pmts: Array.from(detector.pmts.sensor_id, (id) => ({
    id,
    channel: id,
    gain: 23,
    sigma: 9,
    beta: 1.6e-3,
    gamma: 3e-6,
    masked: false,
    frontEnd: 0,
  })),
  ...{ frequencies: [300, 600], magnitudes: [[0.02, 0.01]], warnings: [] },
};
const trigger = {
  ...{ channels: [0, 1], minChannels: 0, peaks: search, dataMcRatio: 1, baselineSamples: 50 },
  ...{ maxHeight: 1e3, minCharge: 0, maxCharge: 1e6, minWidth: 0, maxWidth: 1e5 },
};
const rawSettings = [{ noiseCut: 1, padding: 50, seed: 1, trigger }, electronics, calibration, 20_000];
async function rawRun([settings, pmts, sipms, bins], options = keeping, add?) {
  const steps = await work.prepareDiomira(settings, pmts, sipms);
  try {
    const given = {
      inputs: [{ name: fine }],
      choice: { start: 0, buffers: { truth: true }, allTruth: true },
      options,
    };
    return await wholeRun(
      { ...given, city: steps.city(bins, 20, true, true) },
      options.steps === undefined,
      add,
    );
  } finally {
    steps.close();
  }
}
survives(
  "Work.prepareDiomira NativeDiomira.city NativeDiomira.close",
  rawSettings,
  (...given) => rawRun(given),
  150,
);
for (const steps of [1, 3]) {
  const [{ events }] = await rawRun(rawSettings, { ...keeping, steps });
  const goOn = (state) => rawRun(rawSettings, keeping, (engine) => engine.addEvent(events[0].ticket, state));
  survives("NativeRun.addEvent", [events[0].content], goOn, 30);
}
survives("restorePulse", [Int16Array.of(2500, 2400, 0), 1.6e-3, 3e-6, 2], entries.restorePulse);
