// `inspect` and `show` for PMaps, raw waveforms and buffy's files.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  describeFile,
  loadDiomiraConfig,
  modelHypathiaConfig,
  readOutput,
  readPmaps,
  readRaw,
  run,
  runDiomira,
  runHypathia,
  writePage,
} from "detsim";
import { sum } from "detsim/frame";
import { detect, drift, ionize, pipe, select, trigger } from "detsim/pipeline";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { dataOfPage, hitsOf, joinedOutput, nearTheGate, smallConfig } from "./outputs.js";

const folder = scratchFolder();
const at = (name: string) => join(folder, name);

async function shown(path: string, options = {}) {
  await writePage(path, at("page.html"), options);
  return dataOfPage(at("page.html"));
}

async function firstBuffer(file) {
  for await (const { buffers } of file) return buffers[0];
}

/** A copy whose `/config` has another name, so that it records no settings, as IC's older files do not. */
function withoutSettings(path: string) {
  writeFileSync(`${path}.bare.h5`, readFileSync(path, "latin1").replace("config\0", "confiq\0"), "latin1");
  return `${path}.bare.h5`;
}

describe("PMaps", () => {
  beforeAll(async () => {
    const hits = hitsOf({ z: 100 }, { z: 300, x: -60 }, { event_id: 1 });
    await joinedOutput("pmaps", at("pmaps.h5"), hits, {}, {}, { keepWaveforms: at("true.h5") });
  });

  test("are described with their peaks, both cities' settings and their models", async () => {
    const { kind, output, peaks, hits } = await describeFile(at("pmaps.h5"));
    expect([kind, hits.hits]).toEqual(["pmaps", 3]);
    expect(peaks).toMatchObject({ s1: { peaks: 2, buffers: 2 }, s2: { peaks: 3, buffers: 2 } });
    expect(output).toMatchObject({
      city: "hypathia",
      pmt: { sensors: 12, samples: null, binWidth: 25 },
      modelTables: ["s1_lighttable", "s2_lighttable", "sipm_psf"],
      modelConstants: ["hypathia"],
      alteredBy: {},
      configuration: { s2_stride: "40" },
      earlierCities: { detsim: { seed: "1" } },
    });
    expect(detsim(["inspect", at("pmaps.h5")]).stdout).toMatch(
      /: PMaps, .*modelled constants.*S2 peaks +3 in 2 buffers.*configuration of detsim/s,
    );
  });

  test("are drawn with all their charge, where the true light was", async () => {
    const page = await shown(at("pmaps.h5"));
    const [{ peaks, pmtSum, perPmt, sipm, kept }] = page.buffers;
    const { s1, s2 } = await firstBuffer(readPmaps(at("pmaps.h5")));
    const charges = [...s1, ...s2].map(({ slices }) => sum(slices.energy));
    expect(peaks.map(({ charge }) => charge)).toEqual(charges.map((charge) => expect.closeTo(charge, 6)));
    expect(sum(pmtSum.counts)).toBeCloseTo(sum(charges), 0);
    expect(sum(perPmt)).toBeCloseTo(charges[1] + charges[2], 0);
    expect(sum(sipm.counts)).toBeCloseTo(sum(s2.map(({ sipms }) => sum(sipms.charge))), 1);
    expect(new Set(kept)).toEqual(new Set(s2.flatMap(({ sipms }) => [...sipms.index])));
    expect([page.length, page.placed, page.notes]).toEqual([800, true, []]);

    // A peak begins and ends with a sample that has light, and the file does not say which those are.
    const light = (await firstBuffer(readOutput(at("true.h5")))).pmt.perBin();
    const edges = peaks.flatMap(({ start, stop }) => [
      Math.round(start / 0.025),
      Math.round(stop / 0.025) - 1,
    ]);
    expect(edges.filter((sample) => light[sample] === 0)).toEqual([]);
  });

  test("call a model of the constants that, and not a light table", async () => {
    const { configuration } = await shown(at("pmaps.h5"));
    expect(configuration).toContainEqual([
      "sha256.constants",
      "model (a formula, not the detector's calibration)",
    ]);
    expect(configuration).toContainEqual(["s2_tmin", "101 µs"]);
  });

  test("say that a flow altered the waveforms that they were made of", async () => {
    const flow = pipe(select, ionize, drift, (event) => event, detect, trigger);
    await run(smallConfig({ file_out: at("altered.h5"), buffer_params: { pmt_width: 25 } }), {
      hits: hitsOf({}),
      flow,
    });
    await runHypathia(modelHypathiaConfig("new", { files_in: at("altered.h5"), file_out: at("later.h5") }));
    for (const path of [at("altered.h5"), at("later.h5")]) {
      expect((await shown(path)).warnings).toContainEqual(expect.stringMatching(/^Altered by a user's flow/));
      expect(Object.keys((await describeFile(path)).output.alteredBy)).toEqual(["detsim"]);
      expect(detsim(["inspect", path]).stdout).toMatch(/Altered by a user's flow/);
    }
  });

  test("that record no settings say what is assumed", async () => {
    const { notes, buffers } = await shown(withoutSettings(at("pmaps.h5")));
    expect(notes.join()).toMatch(/assumed to be new, which has 12 PMTs.*PMT bins 25 ns/);
    expect(buffers[0].peaks).toEqual((await shown(at("pmaps.h5"))).buffers[0].peaks);
  });

  test("refuse a detector with other PMTs", async () => {
    await expect(shown(at("pmaps.h5"), { detector: "next100" })).rejects.toThrow(
      /has 12 PMTs, but next100 has 60 PMTs/,
    );
  });
});

describe("raw waveforms", () => {
  beforeAll(async () => {
    await joinedOutput(
      "raw",
      at("raw.h5"),
      await nearTheGate(2),
      {},
      {},
      { keepWaveforms: at("true-raw.h5") },
    );
  });

  test("are described", async () => {
    expect(await describeFile(at("raw.h5"))).toMatchObject({
      kind: "raw",
      output: {
        city: "diomira",
        pmt: { sensors: 12, samples: 4000, binWidth: 25 },
        sipm: { sensors: 1792, samples: 100, binWidth: 1000 },
        modelConstants: ["diomira"],
      },
    });
  });

  test("show the brightest PMT's samples, restored to the charge of its ideal pulse", async () => {
    const [{ rawPmt, perPmt, s2 }] = (await shown(at("raw.h5"))).buffers;
    const { pmt, idealPmt } = await firstBuffer(readRaw(at("raw.h5")));
    const first = Math.round(rawPmt.start / 0.025);
    expect([rawPmt.isRestored, perPmt[rawPmt.sensor]]).toEqual([true, Math.max(...perPmt)]);
    expect(rawPmt.raw).toEqual([...pmt.sensor(rawPmt.sensor).subarray(first, first + rawPmt.raw.length)]);
    const length = Math.round(s2.stop / 0.025) - first;
    const ideal = sum(idealPmt.sensor(rawPmt.sensor).subarray(first, first + length));
    expect(sum(rawPmt.pulse.slice(0, length)) / ideal).toBeCloseTo(1, 1);
  });

  test("show the SiPMs that truly saw most, with their charge", async () => {
    const [{ sipm }] = (await shown(at("raw.h5"))).buffers;
    const charges = new Float64Array(1792);
    let place = 0;
    for (const [entry, step] of sipm.steps.entries()) {
      place += step;
      charges[place % 1792] += sipm.counts[entry];
    }
    const truth = (await firstBuffer(readOutput(at("true-raw.h5")))).sipm.perSensor();
    const bright = [...truth.keys()].filter((sensor) => truth[sensor] > 15);
    expect(
      sum(bright.map((sensor) => charges[sensor])) / sum(bright.map((sensor) => 17 * truth[sensor])),
    ).toBeCloseTo(1, 1);
    expect(charges.filter(Boolean).length).toBeLessThan(40);
  });
});

describeWithData("IC's files", () => {
  test("PMaps are shown, with the detector that they name or else that which fits", async () => {
    const { kind, sipms, buffers, facts } = await shown(data("pmaps/next100_pyrrha.h5"));
    expect([kind, sipms.x.length, facts[0]]).toEqual(["pmaps", 3584, "PMaps, written by IC"]);
    expect(buffers[0].kept.length).toBeGreaterThan(20);
  });

  test("buffy's have their S1, and their city's settings", async () => {
    const path = data("expected/buffy_new_kr83m.h5");
    expect((await describeFile(path)).output).toMatchObject({ city: "buffy", pmt: { binWidth: 1 } });
    const { buffers, configuration } = await shown(path);
    expect(buffers.filter(({ s2 }) => s2.rms > 3)).toEqual([]);
    expect(configuration).toContainEqual(["buffer_length", "800 µs"]);
  });

  test("raw waveforms that record no constants take the database's, or else show the ideal pulse", async () => {
    const overrides = { file_out: at("real.h5"), event_range: 1, detector_db: data("new/localdb.sqlite3") };
    await runDiomira(await loadDiomiraConfig(data("new/diomira.conf"), { overrides }));
    const recorded = (await shown(at("real.h5"))).buffers[0].rawPmt;
    const bare = withoutSettings(at("real.h5"));

    const restored = await shown(bare, { detector: overrides.detector_db });
    expect(restored.buffers[0].rawPmt).toEqual(recorded);
    expect(restored.notes.join()).toMatch(/does not record coeff_blr and coeff_c.*taken from .*localdb/);
    const ideal = await shown(bare);
    expect(ideal.buffers[0].rawPmt.isRestored).toBe(false);
    expect(ideal.notes.join()).toMatch(/ideal pulse of \/RD\/pmtblr is shown instead/);
  });
});
