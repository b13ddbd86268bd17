// A worker may be terminated at any moment, and the process lives on.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();

/** `start` begins some work in a worker, which is terminated after each of the delays in ms. `after` then runs. */
function terminating(start: string, delays: number[], after = "") {
  const prelude = `const detsim = require(${JSON.stringify(join(ROOT, "dist/index.js"))});
    const { Worker, parentPort } = require("node:worker_threads");
    const filled = (count) => Object.fromEntries(["x", "y", "t"].map((name) => [name, new Float64Array(count).fill(5)]));
    const electrons = (count, photons) => ({ ...filled(count), photons: new Int32Array(count).fill(photons) });
    const timing = { elDriftVelocity: 2.5e-3, binWidth: 1000, start: 0, length: 1e4, threads: 1 };
    const psf = async () => detsim.modelSipmTable(await detsim.loadDetector("built-in:next100"));`;
  const inWorker = `${prelude} (async () => { ${start}; parentPort.postMessage(0); })()`;
  const script = `${prelude} (async () => {
    for (const delay of ${JSON.stringify(delays)}) {
      const worker = new Worker(${JSON.stringify(inWorker)}, { eval: true });
      await require("node:events").once(worker, "message");
      await require("node:timers/promises").setTimeout(delay);
      await worker.terminate();
    }
    ${after};
    console.log("alive");
  })()`;
  const options = { encoding: "utf8", cwd: scratch, timeout: 100_000 } as const;
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, ["-e", script], options);
  return { status, signal, printed: stdout + stderr };
}

const ALIVE = { status: 0, signal: null, printed: "alive\n" };
/** Waits its turn behind whatever the workers left on the one thread. */
const NEXT_JOB = "await detsim.expectedWaveforms(electrons(1, 1), await psf(), timing)";

test.each([
  ["expectedWaveforms", "detsim.expectedWaveforms(electrons(3e5, 1000), await psf(), timing)"],
  ["sampleWaveforms", "detsim.sampleWaveforms(electrons(3e5, 1e5), await psf(), { ...timing, seed: 1 })"],
  [
    "writeHits",
    `const column = new Float64Array(2e4);
     detsim.writeHits("cut.h5", detsim.Hits.from({ event_id: column, x: column, y: column, z: column, time: column, energy: column }))`,
  ],
])("during %s", (_, start) => {
  expect(terminating(start, [0, 30], NEXT_JOB)).toEqual(ALIVE);
});

test("the work that a worker leaves is cancelled", () => {
  // Left to run, these would hold the one thread for longer than the script may last.
  const start = `const [table, many] = [await detsim.buildSipmTable({
      sensors: filled(65000), distances: [0, 500], slices: 1, values: () => 1e-9, elGap: 5, activeRadius: 50,
    }), electrons(2e6, 1)];
    for (let job = 0; job < 4; job++) detsim.expectedWaveforms(many, table, timing)`;
  expect(terminating(start, [10], NEXT_JOB)).toEqual(ALIVE);
});

const AT_WORK = `const hits = detsim.generateHits({ detector: "new", kind: "kr83m", events: 1e6, seed: 1 });
  const config = detsim.modelConfig("new", { file_out: "cut.h5", buffer_params: { pmt_width: 1 } });
  const hypathia = detsim.modelHypathiaConfig("new", { file_out: "cut.h5", pmt_wfs_rebin: 25 });
  const diomira = detsim.modelDiomiraConfig("new", { file_out: "cut.h5" });
  const { pipe } = require(${JSON.stringify(join(ROOT, "dist/entries/pipeline.js"))});
  const untilProgress = (options) => new Promise((begun, failed) =>
    detsim.run(config, { hits, ...options, onProgress: ({ eventsIn }) => eventsIn > 0 && begun() }).catch(failed));`;

test.each([
  ["a run joined to hypathia", 'await untilProgress({ hypathia, keepWaveforms: "kept.h5" })'],
  ["a run with a stage", "await untilProgress({ diomira, flow: pipe((event) => ({ ...event })) })"],
  [
    "readRaw",
    `await detsim.run({ ...config, event_range: 8 }, { hits, diomira });
     (async () => { for (;;) for await (const _ of detsim.readRaw("cut.h5")); })()`,
  ],
])("in the middle of %s", (_, start) => {
  expect(terminating(`${AT_WORK} ${start}`, [20], NEXT_JOB)).toEqual(ALIVE);
});
