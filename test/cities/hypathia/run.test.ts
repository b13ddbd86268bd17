// hypathia with modelled constants: alone, joined, and on input that does not suit it.
import { copyFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildDetector,
  ConfigError,
  check,
  formatConfig,
  InputError,
  loadDetector,
  modelConfig,
  modelHypathiaConfig,
  readPmaps,
  run,
  runHypathia,
  saveDetector,
  vectorLevels,
} from "detsim";
import { mus, ns } from "detsim/units";
import h5wasm from "h5wasm/node";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { detsim } from "../../support/cli.js";
import { scratchFolder } from "../../support/data.js";
import { columnOf, rowsOf, withFile, writeHitRows } from "../../support/h5.js";
import { asStored, PMAP_TABLES, tableDigests } from "../../support/pmaps.js";
import { eventsOf, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
// Event 2 has no active hit, 3 has two buffers, 4 has only an S1, and 5 saturates a SiPM.
const files_in = writeHitRows(at("hits.h5"), [
  { event_id: 1, energy: 0.1 },
  { event_id: 2, label: "BUFFER" },
  { event_id: 3 },
  { event_id: 3, time: 3e6 },
  { event_id: 4, x: 5000 },
  { event_id: 4, label: "BUFFER", energy: 0.2 },
  { event_id: 5, x: 5, y: 5, z: 3, energy: 40 },
  { event_id: 90_000_001 },
]);
const [waveforms, alone] = [at("waveforms.h5"), at("alone.h5")];
const first = modelConfig("new", { files_in, file_out: waveforms });
const second = (overrides = {}) =>
  modelHypathiaConfig("new", { files_in: waveforms, file_out: at("out.h5"), ...overrides });
const seed = 7;
const settingsOf = (path: string, city: string) =>
  Object.fromEntries(rowsOf(path, `config/${city}`).map((row) => [row.variable, row.value]));
const nodesIn = (path: string, group: string) => withFile(path, (file) => file.get(group).keys());

let wanted = {};
beforeAll(async () => {
  expect((await run(first, { seed })).warnings).toHaveProperty("saturated");
  await runHypathia(second({ file_out: alone }), { seed });
  wanted = await tableDigests(alone);
});

describe("one seed gives the same rows", () => {
  test.each([{ threads: 1 }, { threads: 5 }, ...vectorLevels().map((vectorLevel) => ({ vectorLevel }))])(
    "with %o",
    async (options) => {
      await runHypathia(second(), { seed, ...options });
      expect(await tableDigests(at("out.h5"))).toEqual(wanted);
    },
  );

  test("in ranges of buffers, even if one cuts an event in two", async () => {
    const ranges = [
      [0, 2],
      [2, 3],
      [3, 99],
    ];
    const parts = ranges.map(([start]) => at(`from${start}.h5`));
    for (const [part, event_range] of ranges.entries())
      await runHypathia(second({ event_range, file_out: parts[part] }), { seed });
    expect(await tableDigests(parts)).toEqual(wanted);
  });

  test("joined, with the same truth and both configurations, and no file between", async () => {
    await run(
      { ...first, file_out: at("never.h5") },
      { seed, hypathia: second({ files_in: at("absent.h5") }) },
    );
    expect(await tableDigests(at("out.h5"))).toEqual(wanted);
    expect(existsSync(at("never.h5"))).toBe(false);
    for (const node of ["Run/eventMap", "MC/hits", "MC/event_mapping"])
      expect(rowsOf(at("out.h5"), node)).toEqual(rowsOf(alone, node));
    expect(nodesIn(at("out.h5"), "Filters")).toEqual(["empty_pmap", "s12_indices"]);
    expect(settingsOf(at("out.h5"), "detsim")).toMatchObject({ seed: "7", "physics_params.el_gain": "365" });
    expect(settingsOf(at("out.h5"), "hypathia")).toMatchObject({
      seed: "7",
      cutting_function: "CutAlgo.threshold",
      "sha256.constants": "model",
    });
  });

  test("from the command, alone and joined", async () => {
    writeFileSync(at("detsim.conf"), formatConfig(first));
    writeFileSync(at("hypathia.conf"), formatConfig(second()));
    for (const command of [
      ["hypathia", "hypathia.conf"],
      ["run", "detsim.conf", "--hypathia", "hypathia.conf"],
    ]) {
      const { status, stderr } = detsim([...command, "--seed", "7", "-o", `${command[0]}.h5`], {
        cwd: scratch,
      });
      expect([status, stderr]).toEqual([0, expect.stringContaining("gains and noise are a model")]);
      expect(await tableDigests(at(`${command[0]}.h5`))).toEqual(wanted);
    }
  });

  test("as frames from simulate and from the file", async () => {
    const stored = [];
    for await (const event of readPmaps(alone)) stored.push(event);
    const plain = ({ id, buffers, truth }) => [
      id,
      truth.hits.energy,
      buffers.map(({ position: _, ...pmap }) => asStored(pmap)),
    ];
    expect(stored.map(plain)).toEqual((await eventsOf(first, { seed, hypathia: second() })).map(plain));
    expect(stored.map(({ id, buffers }) => [id, buffers.map(({ s2 }) => s2.length)])).toEqual([
      [1, [1]],
      [3, [1, 1]],
      [4, [0]],
      [5, [1]],
      [90_000_001, [1]],
    ]);
  });

  // Whatever changes these changes every user's PMaps: see COUNTS_VERSION.
  test("as when they were released", () => {
    expect(wanted).toMatchInlineSnapshot(`
      {
        "/Filters/empty_pmap": "6 rows, 9c783607972fe378",
        "/Filters/s12_indices": "6 rows, 9c783607972fe378",
        "/PMAPS/S1": "74 rows, 1fe3345fb847ca34",
        "/PMAPS/S1Pmt": "888 rows, c40951a344e3d418",
        "/PMAPS/S2": "45 rows, 90fbcdabf8fb02a6",
        "/PMAPS/S2Pmt": "540 rows, a4a9432fd4797e4e",
        "/PMAPS/S2Si": "6580 rows, 0c640c4040e05bbe",
        "/Run/events": "6 rows, 55ca478d32318603",
        "/Run/runInfo": "6 rows, 9d908ecfb6b256de",
      }
    `);
  });

  test("and another seed gives others", async () => {
    await runHypathia(second(), { seed: 8 });
    const other = await tableDigests(at("out.h5"));
    for (const node of PMAP_TABLES) expect(other[node]).not.toEqual(wanted[node]);
  });
});

test("a run above 0 has no truth, and the file keeps the input's run number", async () => {
  await runHypathia(second({ run_number: 5 }));
  expect(nodesIn(at("out.h5"), "/")).not.toContain("MC");
  expect(nodesIn(at("out.h5"), "Run")).not.toContain("eventMap");
  expect(new Set(columnOf(at("out.h5"), "Run/runInfo", "run_number"))).toEqual(new Set([0]));
});

test("every table exists when no buffer passes", async () => {
  const { filters } = await runHypathia(second({ thr_csum_s2: 1e9 }));
  expect(filters).toEqual({ s12_indices: { passed: 0, failed: 6 }, empty_pmap: { passed: 0, failed: 0 } });
  for (const node of PMAP_TABLES) expect(rowsOf(at("out.h5"), node)).toEqual([]);
  const events = await eventsOf(first, {
    hypathia: second({ s1_lmin: 40, s2_lmin: 99_999 }),
    includeFailed: true,
  });
  expect(events.slice(0, 2).map(({ failed }) => failed)).toEqual(["empty_pmap", "active_hits"]);
});

test("the input's /Trigger is copied for the buffers that are written", async () => {
  copyFileSync(waveforms, at("triggered.h5"));
  const file = new h5wasm.File(at("triggered.h5"), "a");
  const group = file.create_group("Trigger");
  const types = new Map([["trigger_type", Int32Array.of(1, 2, 0, 4, 5, 6)]]);
  group.create_dataset({ name: "trigger", data: types, shape: [6], dtype: [["trigger_type", "<i"]] });
  const channels = Int16Array.from({ length: 72 }, (_, place) => place);
  group.create_dataset({ name: "events", data: channels, shape: [6, 12] });
  file.close();
  for (const compression of ["ZLIB4", "NOCOMPR"]) {
    // Buffer 3, with only an S1, now fails.
    await runHypathia(second({ files_in: at("triggered.h5"), s1_lmin: 40, s1_tmax: mus(99), compression }));
    expect(columnOf(at("out.h5"), "Trigger/trigger", "trigger_type")).toEqual([1, 2, 5, 6]);
    expect(withFile(at("out.h5"), (out) => out.get("Trigger/events").value)).toEqual(
      channels.filter((_, place) => Math.floor(place / 12) !== 3),
    );
  }
});

test("buffers may differ in length between files", async () => {
  await run(
    modelConfig("new", {
      files_in,
      file_out: at("short.h5"),
      event_range: 1,
      buffer_params: { length: mus(300) },
    }),
  );
  expect((await runHypathia(second({ files_in: [waveforms, at("short.h5")] }))).buffers).toBe(7);
});

describe("before the first event, alone or joined", () => {
  test.each([
    [{ pmt_wfs_rebin: 25 }, /PMT bins are 25 ns wide.* set pmt_wfs_rebin = 1/],
    [
      { pmt_samp_wid: ns(50), sipm_samp_wid: mus(2) },
      /SiPM bins are 1000 ns wide, but sipm_samp_wid is 2000/,
    ],
    [{ detector_db: "model:next100" }, /12 PMTs and 1792 SiPMs, but detector_db has 60 and 3584/],
    [{ detector_db: "model" }, /names no detector/],
    [{ detector_db: "new" }, /only from IC's database, and ICTDIR is not set.*"model:new"/],
    [{ detector_db: "built-in:new" }, /just positions.*"model:new"/],
    [{ detector_db: "sensors.csv" }, /just positions.*"model:sensors.csv"/],
    [{ detector_db: at("absent.sqlite3") }, /no such file/],
    [
      { cutting_params: { thr_sipm_type: "individual", thr_sipm: 0.9, detector_db: "model:next100" } },
      /cutting_params give 3584 SiPMs/,
    ],
  ])("%o is refused", async (overrides, message) => {
    vi.stubEnv("ICTDIR", undefined);
    const hypathia = second({ ...overrides, file_out: at("refused.h5") });
    for (const attempt of [() => runHypathia(hypathia), () => run(first, { hypathia })]) {
      const error = await attempt().catch((caught) => caught);
      expect([error instanceof ConfigError || error instanceof InputError, error.message]).toEqual([
        true,
        expect.stringMatching(message),
      ]);
    }
    expect((await check(first, { hypathia })).problems.map(String).join()).toMatch(message);
    expect(existsSync(at("refused.h5"))).toBe(false);
    vi.unstubAllEnvs();
  });

  test.each([
    [{}, []],
    [{ s1_tmin: mus(9), s1_tmax: mus(11) }, [expect.stringMatching(/puts the S1 at 100000 ns/)]],
    [{ s2_tmin: mus(800) }, [expect.stringMatching(/s2_tmin is 800000 ns, but the buffers last/)]],
  ])("%o warns of a window in which no peak can be", async (overrides, messages) => {
    const { onWarning, of } = warningLog();
    await check(first, { hypathia: second(overrides), onWarning });
    expect(of("peak-window")).toEqual(messages);
  });
});

test("a detector of one's own gets modelled constants, from memory or from its file", async () => {
  const { pmts, sipms } = await loadDetector("built-in:new");
  const detector = buildDetector({
    pmts: { ...pmts.columns, sensor_id: pmts.sensor_id.map((id) => id + 20) },
    sipms,
  });
  await saveDetector(at("own.csv"), detector);
  for (const [detector_db, options] of [
    ["model", { detector }],
    [`model:${at("own.csv")}`, {}],
  ]) {
    await runHypathia(second({ detector_db, event_range: 1 }), options);
    expect(Math.min(...columnOf(at("out.h5"), "PMAPS/S2Pmt", "npmt"))).toBe(20);
  }
});
