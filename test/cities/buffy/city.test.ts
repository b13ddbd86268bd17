// What buffy refuses and reports, its stage, and the labels of both first cities.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { defineBuffyConfig, InputError, modelConfig, readOutput, run, runBuffy, runDiomira } from "detsim";
import { binPhotons, pipe, trigger } from "detsim/pipeline";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { columnOf, hitColumns, withFile, writeTables } from "../../support/h5.js";
import { modelDiomira } from "../../support/raw.js";
import { storedBuffers, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const [file_out, never] = [at("out.h5"), at("never.h5")];

const USUAL = {
  rows: [
    [0, 1500, 3],
    [3, 1600, 2],
    [1000, 2, 4],
  ],
  names: { 0: "PmtR11410", 1000: "SiPM" },
  widths: { PmtR11410_binning: "0.001 mus", SiPM_binning: "1. microsecond" },
  more: {},
};

/** One event, whose rows are [sensor, bin, charge]. */
function input(name: string, changes = {}) {
  const { rows, names, widths, more } = { ...USUAL, ...changes };
  const origin = new Float32Array(Object.keys(names).length);
  return writeTables(at(name), {
    "MC/sns_response": {
      event_id: new BigInt64Array(rows.length),
      sensor_id: Uint32Array.from(rows, (row) => row[0]),
      time_bin: BigInt64Array.from(rows, (row) => BigInt(row[1])),
      charge: Uint32Array.from(rows, (row) => row[2]),
    },
    "MC/sns_positions": {
      sensor_id: Uint32Array.from(Object.keys(names)),
      sensor_name: Object.values(names),
      x: origin,
      y: origin,
      z: origin,
    },
    "MC/configuration": { param_key: Object.keys(widths), param_value: Object.values(widths) },
    "MC/hits": hitColumns([{ event_id: 0 }]),
    ...more,
  });
}

const configOf = (files_in, more = {}) =>
  defineBuffyConfig({
    files_in,
    file_out,
    detector_db: "built-in:new",
    buffer_length: 20_000,
    pre_trigger: 5000,
    max_time: 100_000,
    seed: 1,
    ...more,
  });

async function lit() {
  const entries = [];
  for await (const { buffers } of readOutput(file_out))
    for (const kind of ["pmt", "sipm"])
      buffers[0][kind].forEach((count, sensor, bin) => {
        entries.push([kind, sensor, bin, count]);
      });
  return entries;
}

test.each([
  [
    "a SiPM that the detector lacks",
    { rows: [...USUAL.rows, [999, 2, 1]] },
    /sensor 999 saw light, but the detector does not have it/,
  ],
  [
    "a PMT that the detector lacks",
    { names: { 0: "PmtR11410", 1000: "SiPM", 59: "my_PMT" } },
    /sensor 59 is a my_PMT, but it is none of the detector's 12 PMTs/,
  ],
  ["a file without a width", { widths: { SiPM_binning: "1 mus" } }, /Pmt.*binning|binning.*Pmt/],
  [
    "other widths than the first file's",
    { rows: [[5, 1, 1]], names: { 5: "PmtR11410" }, widths: { ...USUAL.widths, PmtR11410_binning: "25 ns" } },
    /PMT bins of 25 ns.*good.h5 has PMT bins of 1 ns/,
  ],
])("refuses %s before the first event", async (_, changes, message) => {
  const config = configOf([input("good.h5"), input("bad.h5", changes)], { file_out: never });
  const error = await runBuffy(config, { onProgress: () => expect.unreachable() }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect([error.message.includes("bad.h5"), existsSync(never)]).toEqual([true, false]);
});

test("counts a row whose sensor has no position, and one of a SiPM with bins of its own", async () => {
  const changes = {
    rows: [...USUAL.rows, [1001, 7, 9]],
    names: { ...USUAL.names, 1001: "Fibre" },
    widths: { ...USUAL.widths, Fibre_binning: "500 ns" },
  };
  await runBuffy(configOf(input("own.h5", changes)));
  expect(await lit()).toEqual([
    ["pmt", 0, 5500, 3],
    ["pmt", 3, 5600, 2],
    ["sipm", 0, 6, 4],
    ["sipm", 1, 7, 9],
  ]);
});

test("reports late light, light in no buffer, saturation, and clocks that are set apart", async () => {
  const [log, rows] = [warningLog(), [...USUAL.rows, [0, 200_000, 6], [1000, 50, 7], [1001, 2, 40_000]]];
  const summary = await runBuffy(configOf(input("late.h5", { rows }), { pre_trigger: 5500 }), log);
  expect(log.of("light-after-window")).toEqual([
    expect.stringContaining("event 0: 6 PMT and 0 SiPM photons"),
  ]);
  expect(log.of("partial-bin")).toContainEqual(
    expect.stringContaining("no multiple of the SiPM bins of 1000 ns"),
  );
  expect([summary.lightOutside, summary.warnings.saturated]).toEqual([{ pmt: 0, sipm: 7 }, 1]);
});

test("diomira refuses its wide bins, joined or not", async () => {
  const config = configOf(input("wide.h5", { widths: { ...USUAL.widths, PmtR11410_binning: "0.025 mus" } }));
  const diomira = modelDiomira({ files_in: file_out, file_out: never });
  await expect(runBuffy(config, { diomira })).rejects.toThrow(
    /waveforms of buffy: the PMT bins are 25 ns wide/,
  );
  await runBuffy(config);
  await expect(runDiomira(diomira)).rejects.toThrow(/out.h5: the PMT bins are 25 ns wide/);
});

test("a stage can change the photons, and one that does not changes nothing", async () => {
  const config = configOf(input("flow.h5"));
  await runBuffy(config);
  const plain = await storedBuffers(file_out);
  const copy = (event) => ({ ...event });
  await runBuffy(config, { flow: pipe(copy, binPhotons, copy, trigger) });
  expect(await storedBuffers(file_out)).toEqual(plain);

  const without = (id: number) => (event) => ({
    ...event,
    photons: event.photons.filter((row) => row.sensor_id !== id),
  });
  await runBuffy(config, { flow: pipe(without(3), binPhotons) });
  expect(await lit()).toEqual([
    ["pmt", 0, 5500, 3],
    ["sipm", 0, 6, 4],
  ]);
  const { filters } = await runBuffy(config, { flow: pipe(without(1000), binPhotons) });
  expect(filters.detected_events).toEqual({ passed: 0, failed: 1 });
});

// A change here changes every released seed's timestamps.
test("the timestamp of a seed is pinned", async () => {
  await runBuffy(configOf(input("pinned.h5")));
  expect(columnOf(file_out, "Run/events", "timestamp")).toMatchInlineSnapshot(`
    [
      782264789,
    ]
  `);
});

test("labels = text turns integer labels into text, in buffy and in detsim", async () => {
  const more = {
    "MC/hits": hitColumns([{ event_id: 0, label: 7 }]),
    "MC/string_map": { name: ["ACTIVE"], name_id: Int32Array.of(7) },
  };
  const files_in = input("coded.h5", { more });
  const cities = [
    (keys) => runBuffy(configOf(files_in, keys)),
    (keys) => run(modelConfig("new", { files_in, file_out, ...keys })),
  ];
  for (const city of cities) {
    await city({});
    expect(columnOf(file_out, "MC/hits", "label")).toEqual([7]);
    await city({ labels: "text" });
    expect(columnOf(file_out, "MC/hits", "label")).toEqual(["ACTIVE"]);
    expect(withFile(file_out, (file) => file.get("MC").keys())).not.toContain("string_map");
  }
});
