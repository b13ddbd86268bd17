// How often `compare` says "differ", over many pairs of seeds. COMPARE_SCALE=25 runs that many times more
// pairs and prints the rates, which docs/seeing.md quotes.
import {
  type ConfigInput,
  type Hits,
  loadConfig,
  loadDetector,
  modelConfig,
  modelDiomiraConfig,
  modelHypathiaConfig,
  simulate,
} from "detsim";
import { eV } from "detsim/units";
import { describe, expect, test } from "vitest";
import { readWaveforms } from "../../../src/files/read-output.js";
import { Evidence } from "../../../src/tools/compare/evidence.js";
import { ionisationOf } from "../../../src/tools/compare/ionisation.js";
import { measure } from "../../../src/tools/compare/measure.js";
import { pmapLight } from "../../../src/tools/inspect/light/pmaps.js";
import { rawLight } from "../../../src/tools/inspect/light/raw.js";
import { trueLight } from "../../../src/tools/inspect/light/true.js";
import { shortBuffers } from "../../cities/diomira/support.js";
import { data, describeWithData } from "../../support/data.js";
import { generated, nearTheGate, smallConfig } from "../display/outputs.js";

const SCALE = Number(process.env.COMPARE_SCALE ?? 1);
const timeout = 120_000 * SCALE;

async function measured(config: ConfigInput, seed: number, hits?: Hits, joined = {}) {
  const { pmts, sipms } = await loadDetector(config.detector_db);
  const kind = "hypathia" in joined ? "pmaps" : "diomira" in joined ? "raw" : "output";
  const light = { output: trueLight, pmaps: pmapLight, raw: rawLight }[kind];
  const scene = {
    pmtWidth: kind === "output" ? config.buffer_params.pmt_width : 25,
    sipmWidth: config.buffer_params.sipm_width,
    pmts: pmts.numRows,
    sipms: sipms.numRows,
    pmtPlaces: new Map(Array.from(pmts.sensor_id, (id, at) => [id, at])),
  };
  const events = [];
  for await (const { buffers, truth } of simulate({ ...config, seed }, { hits, ...joined })) {
    const active = [...truth.hits].filter(({ label }) => label === "ACTIVE");
    const energy = active.reduce((sum, hit) => sum + hit.energy, 0);
    const energyDepth = active.reduce((sum, hit) => sum + hit.energy * hit.z, 0);
    events.push({
      kind,
      ...measure(
        buffers.map((buffer) => light(buffer, scene, "")),
        sipms,
      ),
      ionisation: ionisationOf({ energy, energyDepth }, config.physics_params),
    });
  }
  return events;
}

type Run = (seed: number) => ReturnType<typeof measured>;

/** The share of pairs that differ, at the usual 1% of false alarms and at 20%, which fewer pairs can check. */
async function rates(name: string, pairs: number, runA: Run, runB = runA) {
  const count = pairs * SCALE;
  const alarms = { usual: 0, loose: 0, byTest: {} as Record<string, number> };
  for (let pair = 0; pair < count; pair++) {
    const [a, b] = [await runA(2 * pair), await runB(2 * pair + 1)];
    expect(b.length).toBe(a.length);
    const evidence = new Evidence(b[0].kind, { pmts: a[0].perPmt.length, sipms: a[0].perSipm.length });
    for (const [at, event] of a.entries()) evidence.add(at, event, b[at], b[at].ionisation);
    const differing = (falseAlarms?: number) =>
      evidence.judge({ falseAlarms }).filter(({ result }) => result === "differs");
    for (const found of differing()) alarms.byTest[found.name] = (alarms.byTest[found.name] ?? 0) + 1;
    if (differing().length > 0) alarms.usual++;
    if (differing(0.2).length > 0) alarms.loose++;
  }
  if (SCALE > 1) console.log(`${name}: of ${count} pairs, ${JSON.stringify(alarms)}`);
  return { ...alarms, count };
}

function expectCalibrated({ usual, loose, count }: Awaited<ReturnType<typeof rates>>) {
  const most = (rate: number) => count * rate + 3 * Math.sqrt(count * rate) + 1;
  expect(usual).toBeLessThanOrEqual(most(0.01));
  expect(loose).toBeLessThanOrEqual(most(0.2));
}

describe("two runs of one model", { timeout }, () => {
  const runOf =
    (config: ConfigInput, hits: Hits): Run =>
    (seed) =>
      measured(config, seed, hits);

  test("of ten krypton events rarely differ, but not never", async () => {
    const found = await rates("10 Kr-83m", 80, runOf(smallConfig(), await generated("kr83m", 10)));
    expectCalibrated(found);
    expect(found.loose).toBeGreaterThan(0.02 * found.count);
  });

  test("rarely differ when half of the events trigger on S2", async () => {
    const run = runOf(smallConfig({ physics_params: { ws: eV(700) } }), await generated("kr83m", 10));
    const seen = (await run(0))
      .concat(await run(1))
      .filter(({ quantities }) => quantities.driftTime !== undefined);
    expect(seen.length).toBeGreaterThan(2);
    expect(seen.length).toBeLessThan(18);
    expectCalibrated(await rates("10 Kr-83m, faint S1", 40, run));
  });

  test("of ten tracks rarely differ", async () => {
    expectCalibrated(await rates("10 tracks", 12, runOf(modelConfig("new"), await generated("track", 10))));
  });

  test("of a thousand events rarely differ", async () => {
    expectCalibrated(await rates("1000 Kr-83m", 4, runOf(smallConfig(), await generated("kr83m", 1000))));
  });
});

describe.each([
  ["PMaps", 8, modelConfig("new"), (seed) => ({ hypathia: modelHypathiaConfig("new", { seed }) })],
  ["raw waveforms", 4, shortBuffers(), (seed) => ({ diomira: modelDiomiraConfig("new", { seed }) })],
])("two files of %s of ten krypton events", { timeout }, (name, pairs, config, joined) => {
  test("rarely differ, if they come from the same hits", async () => {
    const hits = await nearTheGate(10);
    expectCalibrated(
      await rates(`${name}, same hits`, pairs, (seed) => measured(config, seed, hits, joined(seed))),
    );
  });

  test("rarely differ, if they come from the same waveforms", async () => {
    const hits = await nearTheGate(10);
    const run = (seed) => measured(config, seed >> 1, hits, joined(seed));
    expectCalibrated(await rates(`${name}, same waveforms`, pairs, run));
  });
});

describeWithData("two runs of real hits and tables", () => {
  test.each([
    ["ten 2.5 MeV tracks", "next100/detsim.conf", "hits/next100_e2500keV.h5", 4],
    ["757 Kr-83m events, some at the wall", "new/detsim.conf", "hits/new_kr83m_757.h5", 4],
  ])("rarely differ: %s", { timeout }, async (name, conf, hits, pairs) => {
    const config = await loadConfig(data(conf), { overrides: { files_in: data(hits) } });
    expectCalibrated(await rates(name, pairs, (seed) => measured(config, seed)));
  });
});

describeWithData("IC's production of ten krypton events, against our runs of its hits", () => {
  const path = data("expected/production_new_kr83m.h5");
  const ours = async (physics_params = {}): Promise<Run> => {
    const config = await loadConfig(data("new/detsim_1ns.conf"), {
      overrides: { files_in: path, physics_params },
    });
    return (seed) => measured(config, seed);
  };
  let stored: ReturnType<Run> | undefined;
  const production: Run = () => {
    const read = async (position: number) => ({
      ...measure(
        [trueLight(await readWaveforms(path, position), { pmtWidth: 1, sipmWidth: 1000 })],
        (await loadDetector("new")).sipms,
      ),
      ionisation: undefined,
    });
    stored ??= Promise.all(Array.from({ length: 10 }, (_, position) => read(position)));
    return stored;
  };

  test("agrees for nearly every seed", { timeout }, async () => {
    const { usual, count } = await rates("production", 20, production, await ours());
    expect(usual).toBeLessThanOrEqual(0.05 * count);
  });

  test.each([
    ["a gain 5% high", { el_gain: 365 * 1.05 }, "PMT charge"],
    ["a gain 5% low", { el_gain: 365 * 0.95 }, "PMT charge"],
    ["a drift 1% fast", { drift_velocity: 1.01e-3 }, "Drift time"],
    ["longitudinal diffusion 20% high", { longitudinal_diffusion: (1.2 * 0.3) / Math.sqrt(10) }, "S2 width"],
    ["twice the transverse diffusion", { transverse_diffusion: (2 * 1.2) / Math.sqrt(10) }, "SiPM spread"],
  ])("differs from %s", { timeout }, async (name, physics, cause) => {
    const { byTest, count } = await rates(name, 8, production, await ours(physics));
    expect(byTest[cause]).toBeGreaterThanOrEqual(0.85 * count);
  });
});
