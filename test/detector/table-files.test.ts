// What IC runs correctly loads here too, with a warning at most; and so do the tables that pandas saves.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import {
  buildDetector,
  InputError,
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  modelConfig,
  saveTable,
} from "detsim";
import { describe, expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { scratchFolder } from "../support/data.js";
import { type Columns, writeTables } from "../support/h5.js";
import { eventsOf, lineEvents, warningLog } from "../support/runs.js";

const scratch = scratchFolder();
const detector = buildDetector({ pmts: { x: [0, 9], y: [0, 0] }, sipms: { x: [0], y: [0] } });
const floats = (...values: number[]) => Float64Array.from(values);
const PARAMETERS = { ACTIVE_rad: 50, EL_GAP: 6, sensor: "Pmt", pitch_x: 20, pitch_y: 20, pitch_z: 3 };
const S2 = { x: floats(0, 20), y: floats(0, 0), Pmt_0: floats(0.01, 0.02), Pmt_1: floats(0.03, 0.04) };
const S1 = { ...S2, z: floats(0, 100) };
const PSF = {
  dist_xy: floats(0, 1, 2, 3),
  z_m1: floats(0.8, 0.6, 0.4, 0.2),
  z_m2: floats(0.1, 0.1, 0.1, 0.1),
};

let files = 0;
function tableFile(columns: Columns, parameters = {}) {
  const [group, all] = ["dist_xy" in columns ? "PSF" : "LT", { ...PARAMETERS, ...parameters }];
  return writeTables(join(scratch, `${files++}.h5`), {
    [`${group}/LightTable`]: columns,
    [`${group}/Config`]: { parameter: Object.keys(all), value: Object.values(all).map(String) },
  });
}

test("tables of very different radii run with a warning, and each keeps its own", async () => {
  const log = warningLog();
  const config = modelConfig("new", {
    s1_lighttable: tableFile(S1, { ACTIVE_rad: 1000 }),
    s2_lighttable: tableFile(S2, { ACTIVE_rad: 1000 }),
    sipm_psf: tableFile({ ...PSF, dist_xy: floats(0, 100, 200, 300) }, { ACTIVE_rad: 100 }),
  });
  const hits = lineEvents([0, 1], 1e-3);
  hits.x[1] = 150;
  const [inside, between] = await eventsOf(config, { ...log, detector, hits, seed: 1 });
  expect(
    [inside, between].map(({ buffers: [{ pmt, sipm }] }) => [pmt.total() > 100, sipm.total() > 0]),
  ).toEqual([
    [true, true],
    [true, false],
  ]);
  expect(log.of("tables-differ")).toEqual([expect.stringMatching(/sipm_psf.* of 100 mm, but .* of 1000 mm/)]);
});

test.each([Number.NaN, -1e-9, Infinity])(
  "a cell of %d counts as 0 in every kind of table, and is named",
  async (odd) => {
    const log = warningLog();
    const s1 = await loadS1Table(tableFile({ ...S1, Pmt_1: floats(0.03, odd) }), log);
    const pmt = await loadPmtTable(tableFile({ ...S2, Pmt_0: floats(odd, odd) }), log);
    const psf = await loadSipmTable(tableFile({ ...PSF, z_m1: floats(0.8, odd, 0.4, 0.2) }), detector, log);
    expect([s1.value(20, 0, 100, 1), pmt.value(0, 0, 0), psf.value(1.5, 0, 0)]).toEqual([0, 0, 0]);
    expect([s1.value(20, 0, 100, 0), pmt.value(0, 0, 1), psf.value(2.5, 0, 0)]).toEqual([0.02, 0.03, 0.2]);
    expect(log.of("empty-table-cells")).toEqual([
      expect.stringMatching(/Pmt_1 is \S+ at x = 20, y = 0, z = 100 mm;/),
      expect.stringMatching(/Pmt_0 is \S+ at x = 0, y = 0 mm, the first of 2 such/),
      expect.stringMatching(/z_m1 is \S+ at dist_xy = 1 mm/),
    ]);
  },
);

describe("as in IC", () => {
  const atDistance = (distance: number) => async (path, options) =>
    (await loadSipmTable(path, detector, options)).value(distance, 0, 0);
  const ofPmt = async (path, options) => (await loadPmtTable(path, options)).value(20, 0, 1);
  const ofS1 = async (path, options) => (await loadS1Table(path, options)).value(0, 0, 0, 0);
  const { Pmt_0, Pmt_1, ...places } = S2;
  test.each([
    ["a value above 1 is used", { ...S2, Pmt_1: floats(0, 1.5) }, {}, ofPmt, 1.5, /Pmt_1 is 1.5 at x = 20/],
    ["spare slices are left out", PSF, { EL_GAP: 3 }, atDistance(0), 0.8, /only the first 1 are used/],
    [
      "distances may start at one step",
      { ...PSF, dist_xy: floats(1, 2, 3, 4) },
      {},
      atDistance(3.5),
      0.1,
      /begins 1, 2/,
    ],
    [
      "the first step holds for all",
      { ...PSF, dist_xy: floats(0, 2, 3, 4) },
      {},
      atDistance(3.5),
      0.3,
      /in row 2/,
    ],
    ["an S1 table may be labelled S2", S1, { signal_type: "S2" }, ofS1, 0.01, /signal_type is S2/],
    ["an S2 table may be labelled S1", S2, { signal_type: "S1" }, ofPmt, 0.04, /signal_type is S1/],
    ["an S2 table may have one z", { ...S2, z: floats(-3, -3) }, {}, ofPmt, 0.04, undefined],
    [
      "PMTs may have any name with the sensor's",
      { ...places, PmtA: Pmt_0, PmtB: Pmt_1, Pmt_total: Pmt_0 },
      {},
      ofPmt,
      0.04,
      undefined,
    ],
    [
      "slices may have any name",
      { dist_xy: PSF.dist_xy, a: PSF.z_m1, b: PSF.z_m2 },
      {},
      atDistance(0),
      0.4,
      undefined,
    ],
  ])("%s", async (_, columns, parameters, lookUp, value, doubt) => {
    const log = warningLog();
    expect(await lookUp(tableFile(columns, parameters), log)).toBe(value);
    expect(log.of("doubtful-table")).toEqual(doubt ? [expect.stringMatching(doubt)] : []);
  });

  test.each([
    ["too few slices", PSF, { EL_GAP: 9 }, atDistance(0), /2 z_m columns, but a gap of 9 mm/],
    [
      "distances with no row",
      { ...PSF, dist_xy: floats(0, 1, 5, 9) },
      {},
      atDistance(0),
      /from 1 to 5 in row 2/,
    ],
    ["an S1 table as S2", S1, {}, ofPmt, /this is an S1 table, where an S2 table is needed/],
    ["an S2 table as S1", S2, {}, ofS1, /this is an S2 table, where an S1 table is needed/],
    ["a PSF as S2", PSF, {}, ofPmt, /this is a SiPM PSF/],
  ])("there is no right result for %s", async (_, columns, parameters, lookUp, message) => {
    const attempt = lookUp(tableFile(columns, parameters), {});
    await expect(attempt).rejects.toThrow(message);
    await expect(attempt).rejects.toBeInstanceOf(InputError);
  });

  test("a table that loaded with doubts is saved as it was understood", async () => {
    const loaded = await loadSipmTable(
      tableFile({ ...PSF, z_m1: floats(0.8, Number.NaN, 0.4, 0.2) }),
      detector,
      { elGap: 3 },
    );
    const [log, path] = [warningLog(), join(scratch, "mended.h5")];
    await saveTable(path, loaded);
    const again = await loadSipmTable(path, detector, log);
    expect([again.slices, again.gap, ...[0, 1, 2].map((x) => again.value(x, 0, 0))]).toEqual([
      1, 3, 0.8, 0, 0.4,
    ]);
    expect(log.of("empty-table-cells")).toEqual([]);
  });
});

describe("pandas' tables, with their parameters and the order of their columns", () => {
  function unpacked(name: string) {
    const path = join(scratch, `${name}.h5`);
    writeFileSync(path, gunzipSync(readFileSync(join(__dirname, "fixtures", `${name}.h5.gz`))));
    return path;
  }

  test.each(["psf_table", "psf_columns", "psf_fixed", "psf_unnamed"])("%s", async (name) => {
    const log = warningLog();
    const psf = await loadSipmTable(unpacked(name), detector, log);
    expect(psf).toMatchObject({ slices: 3, gap: 6, radius: 50 });
    expect([0, 1, 2].map((slice) => 3 * psf.value(5, 0, 0, slice))).toEqual([2 / 64, 2 / 32, 2 / 16]);
    expect(log.of("doubtful-table")).toHaveLength(name === "psf_unnamed" ? 1 : 0);
  });

  test.each(["s1_table", "s1_fixed"])("%s", async (name) => {
    const s1 = await loadS1Table(unpacked(name));
    expect(s1).toMatchObject({ sensors: 3, radius: 50 });
    expect([0, 1, 2].map((pmt) => s1.value(-10, 0, 100, pmt))).toEqual([5 / 64, 5 / 32, 5 / 16]);
  });

  test("inspect and show read them too", () => {
    expect(detsim(["inspect", unpacked("psf_fixed")]).stdout).toMatch(
      /point spread function.*ACTIVE_rad +50/s,
    );
    const page = join(scratch, "psf.html");
    expect(detsim(["show", unpacked("psf_columns"), "-o", page]).status).toBe(0);
    expect(readFileSync(page, "utf8")).toContain('"distances":[0,2,4,6]');
  });
});
