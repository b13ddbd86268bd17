// Light tables, sensors and the electron loop, with spoilt arguments.
import { rmSync } from "node:fs";
import { expect } from "vitest";
import { data, describeWithData } from "../../support/data.js";
import { at, entries, floats, pmt, s1, sipm, survives, work } from "./setting.js";

const electrons = {
  x: floats(0, 5, -9),
  y: floats(1, 2, 3),
  t: floats(0, 900, 2500),
  photons: Int32Array.of(300, 0, 500),
};
const timing = { elDriftVelocity: 2.5e-3, binWidth: 500, start: 0, length: 6000 };
const region = { gap: 6, radius: 50, ratio: 1 };
const rows = { x: floats(0, 20), y: floats(0, 0), sensors: 2, values: floats(0.001, 0.002, 0.003, 0.004) };
const positions = { x: floats(0, 10, 20), y: floats(0, 0, 5) };
const lightOn = (table) =>
  Promise.all([
    work.expectedWaveforms(electrons, table, timing),
    work.sampleWaveforms(electrons, table, timing, 1),
  ]);

for (const table of [pmt, sipm]) {
  survives(
    "Work.expectedWaveforms",
    [electrons, table, timing],
    (...given) => work.expectedWaveforms(...given),
    600,
  );
  survives(
    "Work.sampleWaveforms",
    [electrons, table, timing, 1],
    (...given) => work.sampleWaveforms(...given),
    600,
  );
  survives("Work.referenceWaveforms", [electrons, table, timing], (...given) =>
    work.referenceWaveforms(...given),
  );
  survives("NativeS2Table.value", [1, 2, 3, 0], (...given) => table.value(...given));
}

survives("NativeS1Table.value", [1, 2, 3, 0], (...given) => s1.value(...given));
survives(
  "Work.buildPmtTable",
  [rows, 20, 20, region],
  (...given) => work.buildPmtTable(...given).then(lightOn),
  800,
);
survives("Work.buildS1Table", [rows, floats(0, 9), 50], async (...given) =>
  (await work.buildS1Table(...given)).value(0, 0, 0, 0),
);
survives(
  "Work.buildSipmTable",
  [positions, floats(0, 9, 18), floats(0.1, 0.2, 0.1, 0, 0.3, 0), region],
  (...given) => work.buildSipmTable(...given).then(lightOn),
  800,
);

const lightRows = { rows: 2, columns: [{ name: "x", kind: "f64", floats: floats(0, 1) }] };
const saved = (name: string) => ({ path: at(name), name });
survives(
  "Work.writeLightTable",
  [saved("light.h5"), "LT", lightRows, lightRows],
  (...given) => work.writeLightTable(...given),
  40,
);
const someSensors = { sensor_id: Int32Array.of(1, 2, 3), ...positions };
survives(
  "writeSensors",
  [saved("sensors.sqlite3"), { pmts: someSensors, sipms: someSensors }],
  (...given) => {
    rmSync(at("sensors.sqlite3"), { force: true });
    return entries.writeSensors(...given);
  },
  40,
);
survives(
  "NativeS1Table.close NativeS2Table.close",
  [1],
  async (x) => {
    const tables = [
      await work.buildS1Table(rows, floats(0, 9), 50),
      await work.buildPmtTable(rows, 20, 20, region),
    ];
    for (const table of tables) {
      table.value(x, 0, 0, 0);
      table.close();
      table.close();
      expect(() => table.value(0, 0, 0, 0)).toThrow(/has been freed/);
    }
  },
  40,
);

export const READING_REFERENCE_FILES = [
  "readSensors",
  "Work.readCalibration",
  "Work.readSpectra",
  "Work.readPmtConstants",
  "readLightTable",
  "Work.loadS1Table",
  "Work.loadPmtTable",
  "Work.loadSipmTable",
];
describeWithData("the entries that read tables and databases", () => {
  const overrides = { gap: 6, radius: 208, pitchX: 60, pitchY: 60, pitchZ: 1 };
  survives("readSensors", [data("new/localdb.sqlite3"), 0], entries.readSensors, 60);
  for (const entry of ["readCalibration", "readSpectra"])
    survives(`Work.${entry}`, [data("new/small.sqlite3"), 6400], (...given) => work[entry](...given), 60);
  survives(
    "Work.readPmtConstants",
    [data("new/small.sqlite3"), 6400, Int32Array.of(0, 1), Uint8Array.of(0, 1)],
    (...given) => work.readPmtConstants(...given),
    60,
  );
  survives("readLightTable", [data("new/coarse_sipm_psf.h5")], entries.readLightTable, 20);
  survives(
    "Work.loadS1Table",
    [data("new/coarse_s1_table.h5"), overrides],
    (...given) => work.loadS1Table(...given),
    100,
  );
  survives("Work.loadPmtTable", [data("new/coarse_s2_table.h5"), overrides, 1], (...given) =>
    work.loadPmtTable(...given).then(lightOn),
  );
  survives("Work.loadSipmTable", [data("new/coarse_sipm_psf.h5"), positions, overrides, 1], (...given) =>
    work.loadSipmTable(...given).then(lightOn),
  );
});
