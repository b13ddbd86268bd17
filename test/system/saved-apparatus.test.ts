// IC reads light tables with PyTables, and sensors with Python's SQLite.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { saveDetector, saveTable } from "detsim";
import { expect, test } from "vitest";
import { ensurePython } from "../../bench/python-environment.mjs";
import { scratchFolder } from "../support/data.js";
import { ownDetector } from "../support/own-detector.js";

const scratch = scratchFolder();

test("saved tables and sensors have every node, column and parameter that IC reads", async () => {
  const { detector, tables } = await ownDetector();
  const paths = ["s1.h5", "s2.h5", "psf.h5", "sensors.sqlite3"].map((name) => join(scratch, name));
  for (const [at, table] of [tables.s1, tables.pmt, tables.sipm].entries()) await saveTable(paths[at], table);
  await saveDetector(paths[3], detector);
  const script = join(__dirname, "python/describe_apparatus.py");
  const found = JSON.parse(execFileSync(ensurePython(), [script, ...paths], { encoding: "utf8" }));

  const [s1, s2, psf] = found.tables;
  const pmts = ["Pmt_0", "Pmt_1", "Pmt_2", "Pmt_total"];
  expect(found.tables.map(({ group, columns }) => [group, ...Object.keys(columns)])).toEqual([
    ["LT", "x", "y", "z", ...pmts],
    ["LT", "x", "y", ...pmts],
    ["PSF", "dist_xy", "z_m1", "z_m2", "z_m3"],
  ]);
  expect(s1.config).toMatchObject({ sensor: "Pmt", ACTIVE_rad: "50", EL_GAP: "0" });
  expect(s2.config).toMatchObject({
    sensor: "Pmt",
    ACTIVE_rad: "50",
    EL_GAP: "5",
    pitch_x: "20",
    pitch_y: "20",
  });
  expect(psf.config).toMatchObject({ ACTIVE_rad: "50", EL_GAP: "5", pitch_z: String(5 / 3) });
  const { x, y, Pmt_2 } = s2.columns;
  expect([x[7], y[7], Pmt_2[7]]).toEqual([-20, 0, tables.pmt.value(-20, 0, 2)]);
  expect([psf.columns.dist_xy[4], psf.columns.z_m2[4]]).toEqual([8, 2e-3 / 11]);

  const both = (column) => [...detector.pmts[column], ...detector.sipms[column]];
  const SensorID = both("sensor_id");
  expect(found).toMatchObject({
    ChannelPosition: { SensorID, X: both("x"), Y: both("y") },
    ChannelMapping: { SensorID, ElecID: SensorID },
    ChannelGain: { SensorID, Centroid: SensorID.map(() => null), Sigma: SensorID.map(() => null) },
    ChannelMask: { SensorID: [] },
    PmtNoiseRms: { ElecID: [], noise_rms: [] },
    PmtBlr: { ElecID: [], coeff_c: [], coeff_blr: [] },
  });
  expect(found.ChannelPosition.Label.slice(2, 4)).toEqual(["PMT2", "SiPM1000"]);
});
