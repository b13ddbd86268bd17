import { spawnSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import {
  expectedWaveforms,
  Hits,
  loadDetector,
  modelConfig,
  modelSipmTable,
  restoreEvent,
  run,
  simulate,
} from "detsim";
import { sum } from "detsim/frame";
import { expect, test, vi } from "vitest";
import { ROOT, scratchFolder } from "../../support/data.js";
import { writeHitRows } from "../../support/h5.js";
import { digest, eventsOf, lineEvents, simulatedBuffers, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const LIBRARY = JSON.stringify(join(ROOT, "dist/index.js"));
const config = modelConfig("new", { seed: 5 });
const many = writeHitRows(
  join(scratch, "many.h5"),
  Array.from({ length: 1000 }, (_, event_id) => ({ event_id })),
);
// Each of these events takes minutes, so only cancelling lets a test end within its timeout.
const HUGE = 20_000;
const endless = writeHitRows(
  join(scratch, "endless.h5"),
  Array.from({ length: 20 }, (_, event_id) => ({ event_id, energy: HUGE })),
);
const slow = modelConfig("next100", { seed: 5, files_in: endless, buffer_params: { pmt_width: 1 } });

function openFiles() {
  if (!existsSync("/proc/self/fd")) return [];
  const target = (descriptor: string) => (existsSync(descriptor) ? readlinkSync(descriptor) : "");
  return readdirSync("/proc/self/fd")
    .map((name) => target(`/proc/self/fd/${name}`))
    .filter((path) => path.startsWith(scratch));
}

test("the event loop turns while a single event is simulated", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  const turnsAtProgress: number[] = [];
  await eventsOf(config, { hits: lineEvents([0], 100), onProgress: () => turnsAtProgress.push(turns) });
  clearInterval(timer);
  // Work on the main thread would allow one turn for each of the event's few steps.
  expect(turnsAtProgress[1] - turnsAtProgress[0]).toBeGreaterThan(30);
});

test("leaving a loop early frees the files", async () => {
  for await (const event of simulate({ ...config, files_in: many })) {
    expect(event.id).toBe(0);
    if (process.platform === "linux") expect(openFiles()).toEqual([many]);
    break;
  }
  expect(openFiles()).toEqual([]);
});

test("leaving a loop early stops the work in flight", async () => {
  const gate = new EventEmitter();
  const firstSeen = once(gate, "seen");
  let hugeTaken = false;
  async function* hits() {
    yield lineEvents([0], 0.04);
    await firstSeen;
    yield lineEvents([1], HUGE);
    hugeTaken = true;
  }
  for await (const _ of simulate(slow, { hits: hits() })) {
    gate.emit("seen");
    await vi.waitUntil(() => hugeTaken, { timeout: 60_000 });
    break;
  }
  expect(hugeTaken).toBe(true);
  expect(await eventsOf(config, { hits: lineEvents([0], 0.04) })).toHaveLength(1);
});

test("a signal stops `simulate` and `run` with its reason, frees the files and leaves no output", async () => {
  const [reason, file_out] = [new Error("enough"), join(scratch, "aborted.h5")];
  for (const start of [
    (options) => eventsOf(slow, options),
    (options) => run({ ...slow, file_out }, options),
  ]) {
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort(reason), 200);
    await expect(start({ signal: controller.signal, onProgress })).rejects.toBe(reason);
    await expect(start({ signal: controller.signal })).rejects.toBe(reason);
    expect(openFiles()).toEqual([]);
    expect(readdirSync(scratch).filter((name) => name.includes("aborted"))).toEqual([]);
  }
});

test("a signal stops the electron loop", async () => {
  const [psf, count] = [await modelSipmTable(await loadDetector("next100")), 3e6];
  const electrons = {
    x: new Float64Array(count),
    y: new Float64Array(count),
    t: new Float64Array(count),
    photons: new Int32Array(count).fill(1),
  };
  const timing = {
    elDriftVelocity: 2.5e-3,
    binWidth: 1000,
    start: 0,
    length: 1e4,
    signal: AbortSignal.timeout(5),
  };
  await expect(expectedWaveforms(electrons, psf, timing)).rejects.toMatchObject({ name: "TimeoutError" });
});

test("an endless stream of frames is read only as far as it is needed, and closed", async () => {
  let [made, closed] = [0, false];
  function* frames() {
    try {
      for (;;) yield lineEvents([made++], 0.04);
    } finally {
      closed = true;
    }
  }
  for await (const event of simulate(config, { hits: frames(), threads: 2 })) if (event.id === 20) break;
  expect(closed).toBe(true);
  expect(made).toBeLessThan(30);
});

test("a callback that throws fails the run with its own error", async () => {
  const mine = new RangeError("mine");
  const onProgress = ({ eventsIn }) => {
    if (eventsIn > 0) throw mine;
  };
  await expect(
    run({ ...config, files_in: many, file_out: join(scratch, "thrown.h5") }, { onProgress }),
  ).rejects.toBe(mine);
  expect([openFiles(), existsSync(join(scratch, "thrown.h5"))]).toEqual([[], false]);
});

test("simulations at once, here and in workers, give what each gives alone, and can be sent between threads", async () => {
  const configs = [1, 2, 3].map((seed) => ({ ...config, seed, files_in: many, event_range: 300 }));
  const alone = [];
  for (const one of configs) alone.push(await simulatedBuffers(one));
  const source = `
    const { parentPort, workerData } = require("node:worker_threads");
    (async () => {
      const events = [];
      for await (const event of require(${LIBRARY}).simulate(workerData)) events.push(event);
      parentPort.postMessage(events);
    })();`;
  const inWorker = (workerData) =>
    new Promise((resolve, reject) =>
      new Worker(source, { eval: true, workerData }).on("message", resolve).on("error", reject),
    );
  const [here, sent] = await Promise.all([
    Promise.all(configs.map((one) => simulatedBuffers(one))),
    Promise.all(configs.map(inWorker)),
  ]);
  expect(here).toEqual(alone);
  const described = (buffer) => [buffer.number, buffer.timestamp, digest(buffer)];
  expect(sent.map((events) => events.flatMap((event) => restoreEvent(event).buffers.map(described)))).toEqual(
    alone,
  );
  expect(restoreEvent(sent[0][7]).truth.hits.row(0)).toMatchObject({ event_id: 7, z: 100, label: "ACTIVE" });
});

function runScript(script: string) {
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, ["-e", script], {
    encoding: "utf8",
    cwd: scratch,
    timeout: 100_000,
  });
  return { status, signal, printed: stdout + stderr };
}

test("ending a worker, or the process, in the middle of a run harms nothing", () => {
  const inWorker = `require(${LIBRARY}).run(${JSON.stringify({ ...config, files_in: many, file_out: "cut.h5" })},
    { onProgress: ({ eventsIn }) => eventsIn > 0 && require("node:worker_threads").parentPort?.postMessage(0) })`;
  const script = `(async () => {
    for (let round = 0; round < 5; round++) {
      const worker = new (require("node:worker_threads").Worker)(${JSON.stringify(inWorker)}, { eval: true });
      await require("node:events").once(worker, "message");
      await worker.terminate();
    }
    require(${LIBRARY}).simulate(${JSON.stringify(slow)}).next();
    setTimeout(() => process.exit(7), 500);
  })()`;
  expect(runScript(script)).toEqual({ status: 7, signal: null, printed: "" });
});

test("the library never prints or exits, and lets the process end", () => {
  const script = `const { run } = require(${LIBRARY}), config = ${JSON.stringify({ ...config, files_in: many, file_out: "quiet.h5" })};
    require("node:fs").writeFileSync("broken.h5", require("node:fs").readFileSync(config.files_in).subarray(0, 3000));
    run(config).then(() => run({ ...config, files_in: "broken.h5" })).catch((error) => console.log(error.name));`;
  expect(runScript(script)).toEqual({ status: 0, signal: null, printed: "InputError\n" });
});

test("warnings and progress come through callbacks, and the generator returns the summary", async () => {
  const [log, progress] = [warningLog(), []];
  const events = simulate(
    { ...config, files_in: many, rate: 0 },
    { ...log, onProgress: ({ eventsIn, eventsTotal }) => progress.push([eventsIn, eventsTotal]) },
  );
  let next = await events.next();
  while (!next.done) next = await events.next();
  expect([progress[0], progress.at(-1)]).toEqual([
    [0, 1000],
    [1000, 1000],
  ]);
  expect(log.of("model-table")).toHaveLength(1);
  expect(next.value).toMatchObject({ seed: 5, eventsOut: 1000, warnings: { "model-table": 1 } });
  expect(Object.keys(next.value.warnings).join()).toMatch(/rate/);
});

test("each event offers its truth", async () => {
  const outside = Hits.fromRows([{ ...lineEvents([3], 1).row(0), label: "ICS" }]);
  const hits = Hits.concat([lineEvents([9], 0.5, 10, 400), outside]);
  const [failed, { truth, buffers }] = await eventsOf(config, { hits, electrons: true, includeFailed: true });
  expect(failed).toMatchObject({ id: 3, failed: "active_hits", buffers: [], truth: { electronsMade: 0 } });
  expect(await eventsOf(config, { hits })).toHaveLength(1);

  expect([...truth.hits]).toEqual([...hits.slice(0, 10)]);
  expect(truth.electronsMade / (0.5 / 22.4e-6)).toBeCloseTo(1, 1);
  expect(truth.electronsSurviving / truth.electronsMade).toBeCloseTo(Math.exp(-200 / 12_000), 2);
  expect(truth.s1Photons / (0.5 / 39.2e-6)).toBeCloseTo(1, 1);
  expect([truth.electrons.numRows, sum(truth.electrons.photons)]).toEqual([
    truth.electronsSurviving,
    truth.elPhotons,
  ]);
  expect([truth.pmtPhotoelectrons, truth.sipmPhotoelectrons]).toEqual([
    buffers[0].pmt.perSensor(),
    buffers[0].sipm.perSensor(),
  ]);
  expect(buffers[0].offset).toBe(-config.buffer_params.pre_trigger);
});
