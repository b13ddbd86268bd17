import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  InputError,
  loadDetector,
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  modelPmtTable,
  modelS1Table,
  modelSipmTable,
} from "detsim";
import { afterEach, expect, test, vi } from "vitest";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { rowsOf } from "../support/h5.js";
import { warningLog } from "../support/runs.js";

const scratch = scratchFolder();
afterEach(() => vi.unstubAllEnvs());

test("without IC's database, only the built-in detectors load, and they say so", async () => {
  vi.stubEnv("ICTDIR", scratch);
  const log = warningLog();
  const { pmts, sipms, path } = await loadDetector("next100", log);
  expect([pmts.numRows, sipms.numRows, path]).toEqual([60, 3584, undefined]);
  expect(log.of("built-in-positions")).toEqual([expect.stringContaining("NEXT100DB.sqlite3 does not exist")]);
  await expect(loadDetector("demopp")).rejects.toThrow(/needs IC's database.*DEMOPPDB/);
  await expect(loadDetector("next10")).rejects.toThrow(/no known detector \(new, next100/);
});

test("a list of sensors needs both kinds", async () => {
  writeFileSync(join(scratch, "pmts.csv"), "sensor_id,type,x,y\n0,PMT,0,0\n1,PMT,5,5\n");
  await expect(loadDetector(join(scratch, "pmts.csv"))).rejects.toThrow(/pmts.csv: there are no SiPMs/);
});

describeWithData("real detectors and tables", () => {
  test.each(["new", "next100"])("the built-in %s has the database's sensors", async (name) => {
    vi.stubEnv("ICTDIR", "");
    const [builtIn, stored] = [await loadDetector(name), await loadDetector(data(`${name}/localdb.sqlite3`))];
    expect(builtIn.sipms.columns).toEqual(stored.sipms.columns);
    expect(builtIn.pmts.sensor_id).toEqual(stored.pmts.sensor_id);
    for (const { sensor_id, x, y } of stored.pmts) {
      expect(Math.hypot(x - builtIn.pmts.x[sensor_id], y - builtIn.pmts.y[sensor_id])).toBeLessThan(1e-3);
    }
  });

  test("a name means IC's database, and the run chooses its rows", async () => {
    const folder = join(scratch, "IC/invisible_cities/database");
    mkdirSync(folder, { recursive: true });
    copyFileSync(data("new/localdb.sqlite3"), join(folder, "localdb.DEMOPPDB.sqlite3"));
    vi.stubEnv("ICTDIR", join(scratch, "IC"));
    const firstX = async (runNumber: number) => (await loadDetector("demopp", { runNumber })).sipms.x[0];
    expect([await firstX(0), await firstX(-3000), await firstX(2999), await firstX(-5)]).toEqual([
      -235, -235, 235, 235,
    ]);
    writeFileSync(join(folder, "localdb.NEWDB.sqlite3"), "version https://git-lfs.github.com/spec/v1");
    await expect(loadDetector("new")).rejects.toThrow(/NEWDB.sqlite3: this is a Git LFS pointer/);
    expect((await loadDetector("built-in:new")).sipms.numRows).toBe(1792);
    await expect(firstX(200_000)).rejects.toThrow(/no PMTs for run 200000/);
  });

  test.each(["new", "next100"])("the models of %s have roughly the real yields", async (name) => {
    const detector = await loadDetector(name);
    const summed = (table, value) =>
      Array.from({ length: table.sensors }, (_, sensor) => value(table, sensor)).reduce((a, b) => a + b);
    const pairs = [
      [
        await modelPmtTable(detector),
        await loadPmtTable(data(`${name}/s2_table.h5`)),
        (table, sensor) => table.value(50, 30, sensor),
      ],
      [
        await modelS1Table(detector),
        await loadS1Table(data(`${name}/s1_table.h5`)),
        (table, sensor) => table.value(50, 30, 300, sensor),
      ],
      [
        await modelSipmTable(detector),
        await loadSipmTable(data(`${name}/sipm_psf.h5`), detector),
        (table, sensor) => table.value(50, 30, sensor, 3),
      ],
    ];
    for (const [model, real, value] of pairs) {
      expect(model.radius).toBe(real.radius);
      expect(Math.abs(Math.log(summed(model, value) / summed(real, value)))).toBeLessThan(0.25);
    }
  });

  test("an override that differs from the file wins with a warning, and the ratio scales", async () => {
    const [log, path] = [warningLog(), data("new/s2_table.h5")];
    const [plain, changed] = [
      await loadPmtTable(path, { ...log, elGap: 6 }),
      await loadPmtTable(path, { ...log, activeRadius: 250, ratio: 2 }),
    ];
    expect(log.of("table-parameter-overridden")).toEqual([
      expect.stringMatching(/s2_table.h5: ACTIVE_rad is 208 mm.*250/),
    ]);
    expect([plain.value(230, 0, 0), changed.value(230, 0, 0)]).toEqual([0, 2 * plain.value(195, 0, 0)]);
    const psf = loadSipmTable(data("new/sipm_psf.h5"), await loadDetector("new"), { elGap: 9 });
    await expect(psf).rejects.toThrow(/6 z_m columns, but a gap of 9 mm/);
  });

  test("a table saved by pandas loads once its radius is given", async () => {
    const path = data("awkward/s1_table_pandas_no_config.h5");
    await expect(loadS1Table(path)).rejects.toThrow(/no number for ACTIVE_rad; give active_radius/);
    const table = await loadS1Table(path, { activeRadius: 208 });
    const row = rowsOf(path, "LightTable/table").find(({ x, y, z }) => x === 92 && y === -48 && z === 300);
    expect(table.sensors).toBe(12);
    expect(table.value(100, -50, 305, 7)).toBeCloseTo(row.PmtR11410_7, 15);
  });

  test("a garbled Config is named, and the table loads once its parameters are given", async () => {
    const [path, detector] = [data("awkward/sipm_psf_garbled_config.h5"), await loadDetector("new")];
    await expect(loadSipmTable(path, detector)).rejects.toThrow(InputError);
    await expect(loadSipmTable(path, detector)).rejects.toThrow(
      /EL_GAP, ACTIVE_rad, pitch_z; give el_gap, active_radius, pitch_z/,
    );
    expect(await loadSipmTable(path, detector, { elGap: 6, activeRadius: 227, pitchZ: 1 })).toMatchObject({
      slices: 6,
      radius: 227,
    });
  });
});
