// The threads, the engine, and the cities that make true waveforms, with spoilt arguments.

import { choice, hits, keeping, outputOptions, physics, readout, target, wholeRun } from "./runs.js";
import { entries, survives } from "./setting.js";

survives("Work Work.cancel", [2, "baseline"], (threads, level) => new entries.Work(threads, level).cancel());

const simulating =
  "detsimCity NativeCity.close NativeRun NativeRun.addReader NativeRun.endSources NativeRun.collect NativeRun.close";
survives(
  simulating,
  [{ physics, readout, seed: 1, run: 0, options: { ...keeping, steps: 5 } }],
  (given) => wholeRun(given, false),
  1200,
);
survives(
  "Work.openInputs NativeReader.close",
  [{ inputs: [{ name: "hits", hits }], choice }],
  (given) => wholeRun(given, true),
  1200,
);
const writing = "Work.createOutput NativeWriter.finish NativeWriter.close";
survives(writing, [{ readout, target, outputOptions }], (given) => wholeRun(given, true), 300);
for (const steps of [0, 1, 2, 3, 4, 5]) {
  const [{ events, verdicts }] = await wholeRun({ options: { ...keeping, steps } }, false);
  const goOn = (ticket, state, earlier) =>
    wholeRun({}, steps > 3, (engine) =>
      engine.addVerdicts(earlier).then(() => engine.addEvent(ticket, state)),
    );
  survives(
    "NativeRun.addEvent NativeRun.addVerdicts",
    [events[0].ticket, events[0].content, verdicts],
    goOn,
    200,
  );
}

const seen = [{ id: 1001, width: 500, lit: true, input: 0 }];
const photons = {
  sensor_id: Int32Array.of(0, 1000, 1001),
  time_bin: BigInt64Array.of(9n, 2n, 2n ** 63n - 1n),
  charge: Uint32Array.of(3, 4, 5),
};
const [{ events: withTicket }] = await wholeRun({ options: { ...keeping, steps: 0 } }, false);
survives(
  "buffyCity",
  [readout, Int32Array.of(0, 1), Int32Array.of(1000, 1001), seen, 1, 0, photons],
  (...given) =>
    wholeRun({ city: entries.buffyCity(...given.slice(0, 6)) }, true, (engine) =>
      engine.addEvent(withTicket[0].ticket, { state: "photons", photons: given[6] }),
    ),
);
