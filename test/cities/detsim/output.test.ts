// What an output holds besides the counts, for files as people really have them.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig, modelConfig, readWaveforms, run, version } from "detsim";
import { readHdf5 } from "detsim/frame";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { columnOf, hitColumns, rowsOf, withFile, writeHitRows, writeTables } from "../../support/h5.js";
import { warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const out = at("out.h5");

async function runModel(files_in: string | string[], more = {}) {
  const log = warningLog();
  const summary = await run(modelConfig("new", { files_in, file_out: out, seed: 1, ...more }), log);
  return { summary, warned: log.of };
}

const stringMap = (names: Record<string, number>) => ({
  "MC/string_map": { name: Object.keys(names), name_id: Int32Array.from(Object.values(names)) },
});

function labelsOf(path: string) {
  const names = new Map(rowsOf(path, "MC/string_map").map(({ name, name_id }) => [name_id, name]));
  return columnOf(path, "MC/hits", "label").map((code) => names.get(code));
}

test("files with different string maps, or none, keep the meaning of their labels", async () => {
  const two = (event_id: number, first, second) => [
    { event_id, label: first },
    { event_id, label: second },
  ];
  const files = [
    writeHitRows(at("a.h5"), two(1, 0, 1), stringMap({ ACTIVE: 0, VESSEL: 1 })),
    writeHitRows(at("b.h5"), two(2, 1, 0), stringMap({ BUFFER: 0, ACTIVE: 1 })),
    writeHitRows(at("c.h5"), two(3, "ACTIVE", "ICS")),
  ];
  await runModel(files);
  expect(labelsOf(out)).toEqual(["ACTIVE", "VESSEL", "ACTIVE", "BUFFER", "ACTIVE", "ICS"]);
  await runModel([writeHitRows(at("0.h5"), two(0, "ACTIVE", "ICS")), files[1]]);
  expect(columnOf(out, "MC/hits", "label")).toEqual(["ACTIVE", "ICS", "ACTIVE", "BUFFER"]);
});

test("ids repeated across files give a warning, and stay traceable to their file", async () => {
  const files = [
    writeHitRows(at("r1.h5"), [{ event_id: 1 }, { event_id: 2 }]),
    writeHitRows(at("r2.h5"), [{ event_id: 2, z: 50 }]),
  ];
  const { warned } = await runModel(files);
  expect(warned("repeated-event-ids")).toEqual([expect.stringMatching(/such as 2 in .*r1.h5 and .*r2.h5/)]);
  const paths = columnOf(out, "Run/inputFiles", "path");
  const origins = rowsOf(out, "MC/event_mapping").map(({ event_id, file_index }) => [
    event_id,
    paths[file_index],
  ]);
  expect(origins).toEqual([
    [1, files[0]],
    [2, files[0]],
    [2, files[1]],
  ]);
  expect((await runModel(out, { file_out: at("again.h5") })).warned("repeated-event-ids")).toHaveLength(1);
  expect((await runModel(files[0])).warned("repeated-event-ids")).toEqual([]);
});

test("extra columns, wide times and long names are kept", async () => {
  const label = "V".repeat(150);
  const columns = {
    ...hitColumns([{ event_id: 1 }, { event_id: 1, label }]),
    time: Float64Array.of(1e11 + 0.5, 1e11),
    weight: Float32Array.of(3, 4),
  };
  await runModel([
    writeHitRows(at("plain.h5"), [{ event_id: 0 }]),
    writeTables(at("wide.h5"), { "MC/hits": columns }),
  ]);
  const kept = rowsOf(out, "MC/hits").map((row) => [row.time, row.weight, row.label]);
  expect(kept).toEqual([
    [0, Number.NaN, "ACTIVE"],
    [1e11 + 0.5, 3, "ACTIVE"],
    [1e11, 4, label],
  ]);
});

test("a later stage's output works as an input, and of its /config only a user's own tables are copied", async () => {
  const settings = (value: string) => ({ variable: ["origin"], value: [value] });
  const later = writeHitRows(at("irene.h5"), [{ event_id: 5 }], {
    "Run/eventMap": { evt_number: BigInt64Array.of(65n), nexus_evt: BigInt64Array.of(5n) },
    "config/detsim": settings("old"),
    "config/hypathia": settings("later"),
    "config/irene": settings("later"),
    "config/notes": settings("=kept"),
    "PMAPS/S2": { event: Int32Array.of(65) },
  });
  await runModel(later, { run_number: -7 });
  expect(withFile(out, (file) => file.get("config").keys())).toEqual(["detsim", "notes"]);
  expect(rowsOf(out, "config/notes")).toEqual([{ variable: "origin", value: "=kept" }]);
  expect(columnOf(out, "config/detsim", "variable")).not.toContain("origin");
  expect(rowsOf(out, "config/detsim")).toContainEqual({ variable: "sha256.sipm_psf", value: "model" });
  expect(rowsOf(out, "Run/eventMap")).toEqual([{ evt_number: 65, nexus_evt: 5 }]);
  expect(rowsOf(out, "Run/runInfo")).toEqual([{ run_number: -7 }]);
});

test("buffer numbers pass 32 bits, and light in no buffer is counted and reported", async () => {
  const far = writeHitRows(at("far.h5"), [
    { event_id: 2 ** 31, z: 20 },
    { event_id: 2 ** 31, z: 140 },
  ]);
  const { summary, warned } = await runModel(far, { buffer_params: { length: 200e3, pre_trigger: 100e3 } });
  expect(columnOf(out, "Run/events", "evt_number")).toEqual([2 ** 31 * 50]);
  const kept = (await readWaveforms(out, 0)).pmt.total();
  expect(summary.lightOutside.pmt / kept).toBeCloseTo(1, 0);
  expect(warned("light-outside-buffers")).toEqual([
    expect.stringContaining(`${summary.lightOutside.pmt} PMT`),
  ]);
});

describeWithData("outputs of the reference files", () => {
  async function runReal(files_in: string | string[], conf = "new/detsim.conf") {
    const log = warningLog();
    const summary = await run(
      await loadConfig(data(conf), { overrides: { files_in, file_out: out, seed: 1 } }),
      log,
    );
    return { summary, warned: log.of };
  }

  test("every file of hits runs, and h5wasm reads the counts that we do", async () => {
    const names = readdirSync(data("hits"));
    expect(names.length).toBeGreaterThan(7);
    for (const name of names) {
      const { summary } = await runReal(data(`hits/${name}`), `${name.split("_")[0]}/detsim.conf`);
      expect(summary.eventsOut, name).toBeGreaterThanOrEqual(summary.eventsIn / 2);
      const [last, ours] = [summary.buffers - 1, await readWaveforms(out, summary.buffers - 1)];
      for (const kind of ["pmt", "sipm"]) {
        const theirs = withFile(out, (file) => file.get(`${kind}rd`).slice([[last, last + 1]]));
        expect(ours[kind].total(), name).toBeGreaterThan(0);
        expect(
          ours[kind].toDense().every((count, bin) => count === theirs[bin]),
          name,
        ).toBe(true);
      }
    }
  });

  test("the edge cases come out as the model says", async () => {
    const { summary, warned } = await runReal(data("hits/new_edge_cases.h5"));
    expect(columnOf(out, "Run/events", "evt_number")).toEqual([0, 52, 53, 65, 91]);
    expect(columnOf(out, "Run/eventMap", "nexus_evt")).toEqual([0, 4, 4, 5, 7]);
    const filter = async (name: string) =>
      [...(await readHdf5(out, `/Filters/${name}`))]
        .map(({ event, passed }) => `${passed ? "+" : "-"}${event}`)
        .join(" ");
    expect(await filter("active_hits")).toBe("+0 -1 +2 +3 +4 +5 -6 +7");
    expect(await filter("dark_events")).toBe("+0 -2 +3 +4 +5 +7");
    expect(await filter("signal")).toBe("+0 -3 +4 +5 +7");
    expect(warned("delayed-hits")).toEqual([expect.stringContaining("event 5:")]);
    expect(summary).toMatchObject({
      eventsIn: 8,
      eventsOut: 4,
      buffers: 5,
      filters: { dark_events: { passed: 5, failed: 1 } },
    });

    const timestamps = columnOf(out, "Run/events", "timestamp");
    expect(timestamps.map((time) => Math.floor(time / 2e9))).toEqual([0, 4, 4, 5, 7]);
    expect(Math.abs(timestamps[2] - timestamps[1] - 3e6)).toBeLessThanOrEqual(500);
    const written = rowsOf(data("hits/new_edge_cases.h5"), "MC/hits").filter(({ event_id }) =>
      [0, 4, 5, 7].includes(event_id),
    );
    expect(rowsOf(out, "MC/hits")).toEqual(written);
    expect(columnOf(out, "MC/event_mapping", "event_id")).toEqual([0, 4, 5, 7]);
  });

  test("truth of 2018 is written in the layout of 2020", async () => {
    const source = data("hits/new_kr83m_2018.h5");
    await runReal(source);
    expect(rowsOf(out, "MC/hits")).toEqual(rowsOf(data("hits/new_kr83m.h5"), "MC/hits"));
    const [old, last] = [
      rowsOf(source, "MC/particles").at(-1),
      (await readHdf5(out, "/MC/particles")).row(25),
    ];
    expect(last).toMatchObject({
      ...{ event_id: 9n, particle_name: old.particle_name, mother_id: old.mother_indx, length: Number.NaN },
      ...{
        initial_z: old.initial_vertex[2],
        final_t: old.final_vertex[3],
        initial_momentum_y: old.momentum[1],
      },
    });
    const renamed = {
      "/Geometry/PmtR11410/binning": "PmtR11410_binning",
      "/Geometry/SiPMSensl/binning": "SiPM_binning",
    };
    expect(rowsOf(out, "MC/configuration")).toEqual(
      rowsOf(source, "MC/configuration").map(({ param_key, param_value }) => ({
        param_key: renamed[param_key] ?? param_key,
        param_value,
        file_index: 0,
      })),
    );
  });

  test("a first file with empty, mistyped sensor tables leaves room for the next one's", async () => {
    const sensors = writeHitRows(at("z.h5"), [{ event_id: 900 }, { event_id: 901, label: "ICS" }], {
      "MC/sns_positions": {
        sensor_id: Uint32Array.of(3),
        sensor_name: ["PmtR11410"],
        x: Float32Array.of(1),
        y: Float32Array.of(2),
        z: Float32Array.of(3),
      },
      "MC/sns_response": {
        event_id: BigInt64Array.of(901n, 900n),
        sensor_id: Uint32Array.of(3, 3),
        time_bin: Uint32Array.of(1, 2),
        charge: Uint32Array.of(5, 6),
      },
    });
    writeFileSync(at("y.h5"), readFileSync(data("hits/new_tl208.h5")));
    await runReal([at("y.h5"), sensors]);
    expect(rowsOf(out, "MC/sns_positions")).toEqual([
      { sensor_id: 3, sensor_name: "PmtR11410", x: 1, y: 2, z: 3 },
    ]);
    expect(rowsOf(out, "MC/sns_response")).toEqual([{ event_id: 900, sensor_id: 3, time_bin: 2, charge: 6 }]);
  });

  test("the settings hold the version and each table's checksum", async () => {
    await runReal(data("hits/new_kr83m.h5"));
    const settings = Object.fromEntries(rowsOf(out, "config/detsim").map(Object.values));
    const checksum = createHash("sha256")
      .update(readFileSync(data("new/sipm_psf.h5")))
      .digest("hex");
    expect(settings).toMatchObject({
      version,
      counts_version: "1",
      format_version: "1",
      seed: "1",
      "physics_params.el_gain": "365",
      "sha256.sipm_psf": checksum,
    });
  });

  test("no events give a valid output with no buffers, and a warning", async () => {
    const { warned } = await runReal(data("awkward/no_events.h5"));
    expect(withFile(out, (file) => [file.get("pmtrd").shape, file.get("MC/hits").shape])).toEqual([
      [0, 12, 8000],
      [0],
    ]);
    expect(warned("no-events")).toHaveLength(1);
  });

  test("counts beyond int16 are held at 32767, with a warning", async () => {
    const { warned } = await runReal(data("awkward/saturating.h5"));
    const counts = withFile(out, (file) => file.get("pmtrd").value).toSorted();
    expect([counts[0], counts.at(-1)]).toEqual([0, 32767]);
    expect(warned("saturated")).toHaveLength(1);
  });
});
