import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeFile, InputError, Waveforms, writeHits } from "detsim";
import { keV, ms } from "detsim/units";
import { describe, expect, test } from "vitest";
import { pulseOf, splitPulses, summedTrace } from "../../../src/tools/inspect/pulses.js";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { hitsOf, outputOf } from "../display/outputs.js";

const folder = scratchFolder();
const hits = hitsOf(
  { event_id: 3, x: -10, energy: keV(10) },
  { event_id: 3, z: 600, label: "BUFFER" },
  { event_id: 4, z: 600, label: "BUFFER" },
  { event_id: 8, energy: keV(30) },
  { event_id: 8, energy: keV(20), time: ms(2) },
);

describe("inspect", () => {
  test("sums up a hits file, as HDF5 or as CSV", async () => {
    await writeHits(join(folder, "hits.h5"), hits);
    const rows = [...hits].map(({ event_id, x, y, z, time, energy, label }) => [
      event_id,
      x,
      y,
      z,
      time,
      energy,
      label,
    ]);
    writeFileSync(join(folder, "hits.csv"), ["event_id,x,y,z,time,energy,label", ...rows].join("\n"));
    for (const name of ["hits.h5", "hits.csv"]) {
      expect(await describeFile(join(folder, name))).toMatchObject({
        kind: "hits",
        hits: {
          hits: 5,
          events: 3,
          eventIds: [3, 8],
          labels: { ACTIVE: 3, BUFFER: 2 },
          activeEnergy: { range: [0, expect.closeTo(0.05, 6)], mean: expect.closeTo(0.02, 6) },
          ranges: { x: [-10, 50], z: [200, 600], time: [0, 2e6] },
        },
      });
    }
  });

  test("says what an output holds, and that its tables are models", async () => {
    const path = await outputOf(join(folder, "out.h5"), hits);
    const { status, stdout } = detsim(["inspect", path, "--json"]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      formatVersion: 1,
      kind: "output",
      output: {
        events: 2,
        buffers: 3,
        detector: expect.stringMatching(/new$/),
        pmt: { sensors: 12, samples: 8000, binWidth: 100 },
        sipm: { sensors: 1792, samples: 800, binWidth: 1000 },
        filters: [{ name: "active_hits", passed: 2, failed: 1 }, { name: "dark_events" }, { name: "signal" }],
        modelTables: ["s1_lighttable", "s2_lighttable", "sipm_psf"],
        configuration: { seed: "1" },
      },
      nodes: expect.arrayContaining([
        expect.objectContaining({ path: "/pmtrd", shape: [3, 12, 8000], element: "i16" }),
      ]),
    });
    expect(detsim(["inspect", path]).stdout).toMatch(/events +2, in 3 buffers\n.*model light tables/s);
  });

  test("counts apart the events that share an id", async () => {
    const path = await outputOf(join(folder, "twins.h5"), [hitsOf({}, {}), hitsOf({ energy: keV(10) })]);
    const { output, hits: truth } = await describeFile(path);
    expect([output?.events, truth?.events]).toEqual([2, 2]);
    expect(truth?.activeEnergy?.range).toEqual([expect.closeTo(0.01, 6), expect.closeTo(0.08, 6)]);
  });

  test("keeps a file's control characters from the terminal, and its JSON valid", async () => {
    const label = "A\x1b[2J\x9b\nfake  row";
    await writeHits(join(folder, "controls.h5"), hitsOf({ label }));
    const { stdout } = detsim(["inspect", "controls.h5"], { cwd: folder });
    expect(stdout).toContain("1 A\\x1b[2J\\x9b fake  row");
    const json = detsim(["inspect", "controls.h5", "--json"], { cwd: folder }).stdout;
    expect(JSON.parse(json).hits.labels).toEqual({ [label]: 1 });
  });

  test("lists the nodes of an output that was cut short, and then fails", async () => {
    const { File, ready } = await import("h5wasm/node");
    await ready;
    const file = new File(join(folder, "cut.h5"), "w");
    file.create_dataset({ name: "pmtrd", data: new Int16Array(12), shape: [2, 2, 3] });
    file.create_dataset({ name: "sipmrd", data: new Int16Array(6), shape: [1, 2, 3] });
    file.close();
    expect(detsim(["inspect", "cut.h5"], { cwd: folder })).toEqual({
      status: 2,
      stdout: expect.stringMatching(/\/pmtrd +2 × 2 × 3/),
      stderr: expect.stringMatching(/there is no \/Run\/events/),
    });
  });

  test("names a file that it cannot read", async () => {
    writeFileSync(join(folder, "text.h5"), "not HDF5");
    for (const name of ["text.h5", "absent.h5"]) {
      await expect(describeFile(join(folder, name))).rejects.toBeInstanceOf(InputError);
      expect(detsim(["inspect", name], { cwd: folder })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(name),
      });
    }
  });
});

describe("pulses", () => {
  const trace = (...bins: number[]) => ({ bins, counts: bins.map(() => 2) });

  test("are found in the sum over the sensors", () => {
    const [offsets, litBins, values] = [
      [0, 2, 4],
      [10, 500, 11, 500],
      [3, 1, 1, 4],
    ].map((list) => Uint32Array.from(list));
    const summed = summedTrace(new Waveforms({ bins: 1000, offsets, litBins, values }));
    expect(summed).toEqual({ bins: Float64Array.of(10, 11, 500), counts: Float64Array.of(3, 1, 5) });
    expect(splitPulses(summed, 100, undefined)).toMatchObject({
      s1: { start: 1000, stop: 1200, charge: 4, mean: 1075 },
      s2: { start: 50_000, charge: 5, rms: 0 },
    });
  });

  test("have a wide S1 if it is faint, as when krypton's second transition is late", () => {
    expect(splitPulses({ bins: [10, 22, 500], counts: [7, 3, 900] }, 100, undefined).s1?.charge).toBe(10);
  });

  test("have an S1 that lights a SiPM, if it is both narrow and faint", () => {
    const light = { bins: [10, 500], counts: [7, 900] };
    expect(splitPulses(light, 100, pulseOf(trace(1, 50), 1000)).s1?.charge).toBe(7);
  });

  test("have no S1 if the first light is wide and bright, or lights the SiPMs", () => {
    expect(splitPulses(trace(10, 20, 30, 500), 100, undefined)).toMatchObject({
      s1: undefined,
      s2: { charge: 8 },
    });
    expect(splitPulses(trace(10, 500), 100, pulseOf(trace(1), 1000)).s1).toBeUndefined();
    expect(splitPulses(trace(), 100, undefined)).toEqual({ s1: undefined, s2: undefined });
  });
});

describeWithData("inspect, on the reference data", () => {
  test("finds the same hits in all three layouts", async () => {
    const names = ["new_kr83m", "new_kr83m_2018", "new_kr83m_string_map"];
    const found = await Promise.all(
      names.map(async (name) => (await describeFile(data(`hits/${name}.h5`))).hits),
    );
    expect(found.map((hits) => hits?.layout)).toEqual(["2020", "2018", "2020 with a string map"]);
    expect(found[0]).toMatchObject({ hits: 75, events: 10, labels: { ACTIVE: 75 } });
    for (const hits of found) expect({ ...hits, layout: "" }).toEqual({ ...found[0], layout: "" });
  });

  test.each([
    ["new/s1_table.h5", { kind: "S1", rows: 9018, channels: 12, axes: { z: { distinct: 27 } } }],
    ["next100/s2_table.h5", { kind: "S2", channels: 60, parameters: { EL_GAP: "10.0" } }],
    ["new/sipm_psf.h5", { kind: "PSF", channels: 6, axes: { dist_xy: { range: [0, 198] } } }],
    ["awkward/s1_table_pandas_no_config.h5", { kind: "S1", channels: 12 }],
    ["awkward/sipm_psf_garbled_config.h5", { kind: "PSF", rows: 230 }],
  ])("describes the table %s", async (name, table) => {
    expect(await describeFile(data(name))).toMatchObject({ kind: "table", table });
  });

  test("does not guess what IC's output leaves unrecorded", async () => {
    expect((await describeFile(data("expected/production_new_kr83m.h5"))).output).toMatchObject({
      writer: "IC",
      runNumber: -6400,
      detector: null,
      detectorByCounts: "new",
      pmt: { samples: 800_000, binWidth: null },
    });
  });

  test("describes files with no events, and of no known kind", async () => {
    expect(detsim(["inspect", data("awkward/no_events.h5")]).stdout).toMatch(/0 in 0 events/);
    expect((await describeFile(data("expected/kernel_new.h5"))).kind).toBe("unknown");
  });
});
