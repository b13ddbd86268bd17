import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  ConfigError,
  loadConfig,
  loadDetector,
  OutputError,
  type PageOptions,
  readWaveforms,
  run,
  writePage,
} from "detsim";
import { keV, ms } from "detsim/units";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { typeCheck } from "../../support/compiler.js";
import { data, describeWithData, ROOT, scratchFolder } from "../../support/data.js";
import { dataOfPage, generated, hitsOf, outputOf } from "./outputs.js";

const folder = scratchFolder();
const page = join(folder, "page.html");
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const eventsOn = ({ buffers }: { buffers: { event: number }[] }) => buffers.map(({ event }) => event);

async function shown(path: string, options?: PageOptions) {
  await writePage(path, page, options);
  return dataOfPage(page);
}

let many: string;
beforeAll(async () => {
  many = await outputOf(join(folder, "many.h5"), await generated("kr83m", 60));
});

test("the browser's code type-checks", () => {
  expect(typeCheck(join(ROOT, "src/tools/display/browser"))).toEqual({ status: 0, complaints: "" });
});

describe("the page of an output", () => {
  test("holds every photoelectron of a buffer, and the truth where it shines", async () => {
    const path = await outputOf(
      join(folder, "one.h5"),
      hitsOf({ z: 100 }, { z: 300 }, { z: 600, label: "BUFFER" }),
    );
    const { buffers, warnings, notes, configuration } = await shown(path);
    const [{ pmtSum, perPmt, sipm, s1, s2, energy, hits }] = buffers;
    const stored = await readWaveforms(path, 0);
    expect([sum(pmtSum.counts), s1.charge + s2.charge]).toEqual([stored.pmt.total(), stored.pmt.total()]);
    expect([perPmt, sum(sipm.counts)]).toEqual([[...stored.pmt.perSensor()], stored.sipm.total()]);
    expect(energy).toBeCloseTo(80, 4);
    // After 100 µs of pre-trigger, at 1 mm/µs, and half way across the gap.
    expect(Math.abs(hits[0].arrival - 201.2)).toBeLessThan(5);
    expect(hits[1].arrival - hits[0].arrival).toBeCloseTo(200, 2);
    expect([hits.length, notes, warnings]).toEqual([2, [], [expect.stringMatching(/model light tables/)]]);
    expect(configuration).toContainEqual(["physics_params.ws", "39.2 eV"]);
  });

  test("states its selection of events, and keeps the spectra of all", async () => {
    const first = await shown(many);
    expect([first.buffers.length, first.selection]).toEqual([
      50,
      expect.stringMatching(/^50 of the file's 60 events/),
    ]);
    expect(first.spectra.map(({ histogram }) => sum(histogram.counts))).toEqual([60, 60]);
    expect(eventsOn(await shown(many, { skip: 57, limit: 2 }))).toEqual([57, 58]);
    expect(eventsOn(await shown(many, { ids: [59, 4] }))).toEqual([4, 59]);
    await expect(shown(many, { ids: [60] })).rejects.toThrow(
      /does not have event 60; its ids run from 0 to 59/,
    );
    await expect(shown(many, { skip: 60 })).rejects.toBeInstanceOf(ConfigError);
  });

  test("gives each buffer its own event's hits, where ids repeat and events split", async () => {
    const inputs = [
      hitsOf({ energy: keV(10) }),
      hitsOf({}, { time: ms(2) }, { event_id: 1 }),
      hitsOf({ energy: keV(70) }),
    ];
    const { buffers } = await shown(await outputOf(join(folder, "repeats.h5"), inputs));
    expect(buffers.map(({ event, part, energy }) => [event, part.join("/"), Math.round(energy)])).toEqual([
      [0, "1/1", 10],
      [0, "1/2", 80],
      [0, "2/2", 80],
      [1, "1/1", 40],
      [0, "1/1", 70],
    ]);
  });

  test("says when the run's sensors cannot be found, and takes them from a flag", async () => {
    const { pmts, sipms } = await loadDetector("new");
    const rows = [
      ...[...pmts].map((row) => ["PMT", row] as const),
      ...[...sipms].map((row) => ["SiPM", row] as const),
    ];
    const csv = [
      "type,sensor_id,x,y",
      ...rows.map(([kind, { sensor_id, x, y }]) => [kind, sensor_id, -x, y]),
    ].join("\n");
    const mirrored = join(folder, "mirrored.csv");
    writeFileSync(mirrored, csv);
    const elsewhere = await shown(many, { detector: mirrored });
    expect([elsewhere.sipms.x[0], elsewhere.notes]).toEqual([
      -sipms.x[0],
      [expect.stringMatching(/other sensor positions/)],
    ]);
    await expect(writePage(many, mirrored, { detector: mirrored })).rejects.toBeInstanceOf(OutputError);
    await expect(shown(many, { detector: "next100" })).rejects.toThrow(/has 12 PMTs .* but next100 has 60/);
    rmSync(mirrored);
  });

  test("is not written over its output, nor after an abort", async () => {
    await expect(writePage(many, many)).rejects.toBeInstanceOf(OutputError);
    writeFileSync(page, "older");
    await expect(writePage(many, page, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
    expect(readFileSync(page, "utf8")).toBe("older");
  });

  test("carries the licences of the code in it", async () => {
    await writePage(many, page, { limit: 1 });
    expect(readFileSync(page, "utf8")).toMatch(/@observablehq\/plot\nCopyright.*\nd3-scale\nCopyright/s);
  });

  test("comes from the command and from the built library alike", async () => {
    const { status, stdout } = detsim(["show", many, "--ids", "3,5", "--ids", "7"], { cwd: folder });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^many.html: 3 of the file's 60 events/)]);
    await require(join(ROOT, "dist/index.js")).writePage(many, page, { ids: [3, 5, 7] });
    expect(readFileSync(page, "utf8")).toBe(readFileSync(join(folder, "many.html"), "utf8"));
    for (const args of [[`${many}.hits-0.h5`], [many, "--limit", "0"], [many, "--pmt-width", "25ns"]]) {
      expect(detsim(["show", ...args], { cwd: folder }).status).toBe(2);
    }
  });
});

describeWithData("the page, on the reference data", () => {
  const production = data("expected/production_next100_e2500keV.h5");

  test("infers what IC's output does not record, and says so", async () => {
    const { pmts, sipms, notes, buffers } = await shown(production, { limit: 1 });
    expect([pmts.binWidth, sipms.binWidth, sipms.x.length]).toEqual([0.025, 1, 3584]);
    expect(notes.join(" ")).toMatch(
      /assumed to be next100.*assumed to be 1 µs.*drift velocity is not recorded/,
    );
    const [first, last] = [buffers[0].hits[0], buffers[0].hits.at(-1)];
    expect((last.z - first.z) / (last.arrival - first.arrival)).toBeCloseTo(0.84, 1);
  });

  test("takes flags for it", async () => {
    const { sipms, notes } = await shown(production, {
      limit: 1,
      pmtWidth: 50,
      driftVelocity: 1e-3,
      detector: data("next100/sensors.csv"),
    });
    expect([sipms.binWidth, notes]).toEqual([2, []]);
    await expect(shown(production, { pmtWidth: 25, sipmWidth: 2000 })).rejects.toThrow(
      /do not cover the same time/,
    );
  });

  test("reads labels that are codes, and falls back when the run's sensors are gone", async () => {
    const [file_out, detector_db] = [join(folder, "coded.h5"), join(folder, "sensors.csv")];
    writeFileSync(detector_db, readFileSync(data("new/sensors.csv")));
    const overrides = { files_in: data("hits/new_kr83m_string_map.h5"), file_out, detector_db };
    await run(await loadConfig(data("new/detsim.conf"), { overrides }));
    rmSync(detector_db);
    const { buffers, warnings, notes } = await shown(file_out);
    expect(buffers[0].energy).toBeCloseTo(41.5, 0);
    expect([warnings, notes.join(" ")]).toEqual([
      [],
      expect.stringMatching(/cannot be used here.*assumed to be new/),
    ]);
  });

  test("plots tables, even those that would not load", async () => {
    const psf = await shown(data("awkward/sipm_psf_garbled_config.h5"));
    expect([psf.page, psf.distances.length, psf.slices.length]).toEqual(["psf", 230, 6]);
    const { z, channels } = await shown(data("awkward/s1_table_pandas_no_config.h5"));
    expect([z.length, channels.length]).toEqual([9018, 13]);
    expect(channels[0].values[500] / sum(channels.slice(1).map(({ values }) => values[500]))).toBeCloseTo(
      1,
      2,
    );
  });
});
