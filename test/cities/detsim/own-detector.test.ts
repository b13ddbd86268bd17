import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildDetector,
  buildPmtTable,
  ConfigError,
  check,
  loadDetector,
  loadPmtTable,
  modelConfig,
  modelSipmTable,
  OutputError,
  run,
  saveDetector,
  saveTable,
} from "detsim";
import { expect, test } from "vitest";
import { loadApparatus } from "../../../src/cities/detsim/apparatus.js";
import { Problems } from "../../../src/cities/machine/problems.js";
import { scratchFolder } from "../../support/data.js";
import { rowsOf } from "../../support/h5.js";
import { ownDetector } from "../../support/own-detector.js";
import { eventsOf, lineEvents, simulatedBuffers, storedBuffers, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const { detector, tables, config } = await ownDetector();
const hits = lineEvents([0, 1], 0.04, 3, 90);
const expected = await simulatedBuffers(config, { detector, tables, hits });

async function settingsAfter(base, options) {
  await run({ ...base, file_out: at("settings.h5") }, { hits, ...options });
  return Object.fromEntries(
    rowsOf(at("settings.h5"), "config/detsim").map((row) => [row.variable, row.value]),
  );
}

test("a detector built in memory simulates and writes a file, with no keys for it and no other file", async () => {
  const [{ buffers }] = await eventsOf(config, { detector, tables, hits: lineEvents([0], 4) });
  expect([buffers[0].pmt.sensors, buffers[0].sipm.sensors, expected.length]).toEqual([3, 25, 2]);
  const [first, , third] = buffers[0].pmt.perSensor();
  expect(third / first).toBeCloseTo(3, 1);

  mkdirSync(at("own"));
  await run({ ...config, file_out: at("own/out.h5") }, { detector, tables, hits });
  expect(readdirSync(at("own"))).toEqual(["out.h5"]);
  expect(await storedBuffers(at("own/out.h5"))).toEqual(expected);
});

test("what is neither named nor given is asked for, all at once", async () => {
  const { problems } = await check(config, { tables: { s1: tables.s1 }, hits, output: false });
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringMatching(/lacks detector_db.*option detector/),
    expect.stringMatching(/lacks s2_lighttable.*tables.pmt/),
    expect.stringMatching(/lacks sipm_psf.*tables.sipm/),
  ]);
});

test.each(["sqlite3", "csv", "tsv"])(
  "saved tables and sensors (.%s) give the same counts",
  async (extension) => {
    const names = { s1_lighttable: at("s1.h5"), s2_lighttable: at("s2.h5"), sipm_psf: at("psf.h5") };
    await saveTable(names.s1_lighttable, tables.s1);
    await saveTable(names.s2_lighttable, tables.pmt);
    await saveTable(names.sipm_psf, tables.sipm);
    const detector_db = at(`sensors.${extension}`);
    await saveDetector(detector_db, detector);
    const loaded = await loadDetector(detector_db, { runNumber: -(2 ** 31) });
    expect([loaded.pmts.columns, loaded.sipms.columns]).toEqual([
      detector.pmts.columns,
      detector.sipms.columns,
    ]);
    const log = warningLog();
    expect(await simulatedBuffers({ ...config, ...names, detector_db }, { ...log, hits })).toEqual(expected);
    expect([...log.of("tables-differ"), ...log.of("doubtful-table")]).toEqual([]);
  },
);

test("a saved table includes its ratio and its overrides, and never replaces or outlives its source", async () => {
  await saveTable(at("plain.h5"), tables.pmt);
  const changed = await loadPmtTable(at("plain.h5"), { ratio: 0.7, activeRadius: 80 });
  await saveTable(at("changed.h5"), changed);
  expect((await loadPmtTable(at("changed.h5"))).value(70, 5, 2)).toBe(0.7 * tables.pmt.value(40, 0, 2));
  await expect(saveTable(at("plain.h5"), changed)).rejects.toThrow(OutputError);
  await saveTable(at("plain.h5"), tables.s1);
  await expect(saveTable(at("again.h5"), changed)).rejects.toThrow(/has changed since the table was loaded/);
});

test("what IC would misread or not find is said when it is saved", async () => {
  const log = warningLog();
  const spec = { sensors: 1, x: [0, 10], y: [0, 30], pitchX: 10, pitchY: 30, elGap: 5, activeRadius: 50 };
  await saveTable(at("oblong.csv"), await buildPmtTable({ ...spec, values: () => 0.1 }), log);
  expect([log.of("doubtful-table"), log.of("misleading-name")]).toEqual([
    [expect.stringMatching(/IC misreads/)],
    [expect.stringMatching(/oblong.csv is written as HDF5/)],
  ]);
  const lowIds = buildDetector({ pmts: detector.pmts, sipms: { x: [0], y: [0], sensor_id: [2] } });
  await expect(saveDetector(at("low.sqlite3"), lowIds)).rejects.toThrow(/sensor_id 2.*SiPMs above 100/);
  await expect(saveDetector(at("low.csv"), lowIds)).rejects.toThrow(/a PMT and a SiPM with the sensor_id 2/);
});

test("an output names the tables that were used, and not the configuration's", async () => {
  await saveTable(at("used.h5"), tables.pmt);
  const checksum = createHash("sha256")
    .update(readFileSync(at("used.h5")))
    .digest("hex");
  const pmt = await loadPmtTable(at("used.h5"), { ratio: 0.5, activeRadius: 45 });
  const given = { detector, tables: { ...tables, pmt } };
  await expect(run({ ...config, file_out: at("used.h5") }, { ...given, hits })).rejects.toThrow(
    /overwrite the input/,
  );
  writeFileSync(at("used.h5"), "changed since");

  const [log, unused] = [warningLog(), { s1_lighttable: "a.h5", s2_lighttable: "b.h5", sipm_psf: "model" }];
  const settings = await settingsAfter(
    { ...config, ...unused, detector_db: "new", data_mc_ratio_pmt: 0.9 },
    { ...given, ...log },
  );
  expect(settings).toMatchObject({
    detector_db: "given",
    s1_lighttable: "given",
    s2_lighttable: at("used.h5"),
    sipm_psf: "given",
    data_mc_ratio_pmt: "0.5",
    "s2_lighttable.active_radius": "45",
    "sha256.s2_lighttable": checksum,
    "sha256.sipm_psf": expect.stringMatching(/^[0-9a-f]{64}$/),
  });
  expect(settings["sha256.s1_lighttable"]).not.toBe(settings["sha256.sipm_psf"]);
  expect(log.of("model-table")).toEqual([]);
  expect(log.of("tables-differ")[0]).toMatch(
    /data_mc_ratio_pmt is 0.9, but tables.pmt is used as it is, with 0.5/,
  );
});

test("a given model is reported, and a given detector keeps its name only while it is unchanged", async () => {
  const [log, builtIn] = [warningLog(), await loadDetector("built-in:new")];
  const base = modelConfig("new", { sipm_psf: "real.h5", detector_db: "next100" });
  const options = { ...log, detector: builtIn, tables: { sipm: await modelSipmTable(builtIn) } };
  const settings = await settingsAfter(base, options);
  expect(settings).toMatchObject({
    detector_db: "built-in:new",
    sipm_psf: "model",
    "sha256.sipm_psf": "model",
  });
  expect(log.of("model-table")).toEqual([expect.stringContaining("sipm_psf")]);

  builtIn.sipms.x[0] += 1;
  expect((await settingsAfter(base, options)).detector_db).toBe("given");
  expect(log.of("tables-differ")).toEqual([expect.stringContaining("SiPMs at other positions")]);
});

test("closing an apparatus frees the tables that it loaded, and not those that it was given", async () => {
  const sipm = await modelSipmTable(await loadDetector("new"));
  const apparatus = await loadApparatus(modelConfig("new"), { tables: { sipm } }, new Problems());
  apparatus.close();
  expect(() => apparatus.tables.pmt.value(0, 0, 0)).toThrow(/has been freed/);
  expect(() => apparatus.tables.s1.value(0, 0, 0, 0)).toThrow(/has been freed/);
  expect(sipm.value(0, 0, 0)).toBe(0);
});

test.each([
  [{ detector: "new" }, /the detector is "new"; it must be a detector/],
  [{ detector: Promise.resolve(detector) }, /the detector is a Promise; await it/],
  [{ tables: tables.pmt }, /tables is .*any of \{ s1, pmt, sipm \}/],
  [{ tables: { ...tables, s1: tables.pmt } }, /tables.s1 is .*loadS1Table/],
  [{ tables: { ...tables, sipm: "psf.h5" } }, /tables.sipm is "psf.h5"/],
])("a wrong option is named (%#)", async (slip, message) => {
  const attempt = eventsOf(config, { detector, tables, hits, ...slip });
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(ConfigError);
});
