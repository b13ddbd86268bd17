// Whole runs of diomira against IC's.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadDiomiraConfig, readOutput, readRaw, restorePulse, runDiomira } from "detsim";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { columnOf, rowsOf, withFile } from "../../support/h5.js";
import { rawBuffers } from "../../support/raw.js";
import { rawFigures } from "./figures.js";

const scratch = scratchFolder();
const total = (values) => values.reduce((sum, value) => sum + value, 0);

describeWithData("diomira on real Kr-83m waveforms", () => {
  const input = data("expected/production_new_kr83m.h5");
  const file_out = join(scratch, "krypton.h5");
  let done: Promise<unknown>;
  const output = async () => {
    const overrides = { file_out, detector_db: data("new/localdb.sqlite3"), seed: 1 };
    done ??= loadDiomiraConfig(data("new/diomira.conf"), { overrides }).then((config) => runDiomira(config));
    await done;
    return file_out;
  };

  test("has the noise and the signal of IC's runs", async () => {
    const { runs, ...expected } = JSON.parse(readFileSync(data("expected/diomira_new_kr83m.json"), "utf8"));
    const found = rawFigures(await rawBuffers(await output()));
    expect(Object.keys(found)).toEqual(Object.keys(expected));
    for (const [name, { mean, sd }] of Object.entries(expected)) {
      const deviations = [mean]
        .flat()
        .map((value, at) => Math.abs(found[name][at] - value) / [sd].flat()[at]);
      expect(Math.max(...deviations), name).toBeLessThan(6);
    }
  });

  test("keeps the input's events and truth, and not its filters", async () => {
    const path = await output();
    for (const node of [
      "Run/events",
      "Run/runInfo",
      "Run/eventMap",
      "MC/hits",
      "MC/particles",
      "MC/event_mapping",
    ])
      expect(rowsOf(path, node), node).toEqual(rowsOf(input, node));
    expect(withFile(path, (file) => file.get("Filters").keys())).toEqual(["trigger"]);
    expect(columnOf(path, "Filters/trigger", "event")).toEqual(columnOf(input, "Run/events", "evt_number"));
  });

  test("records what restores the pulses to the ideal ones", async () => {
    const { couplings, pmt, sipm } = await readRaw(await output()).info();
    expect([pmt, sipm, couplings.length]).toEqual([
      { sensors: 12, samples: 32000 },
      { sensors: 1792, samples: 800 },
      12,
    ]);
    expect(couplings[1]).toEqual({ beta: 0.001661, gamma: 2.976e-6 });
    const charges = { raw: 0, restored: 0, ideal: 0 };
    for (const { pmt, idealPmt } of await rawBuffers(await output())) {
      const ideal = idealPmt.sensor(0);
      const slice = (_, at) => total(ideal.subarray(200 * at, 200 * at + 200));
      const slices = Array.from({ length: 160 }, slice);
      const peak = 200 * slices.indexOf(Math.max(...slices));
      const ofS2 = (samples) => total(samples.subarray(peak - 300, peak + 500));
      for (const [at, coupling] of couplings.entries()) {
        charges.raw += 2500 * 800 - ofS2(pmt.sensor(at));
        charges.restored += ofS2(restorePulse(pmt.sensor(at), coupling));
        charges.ideal += ofS2(idealPmt.sensor(at));
      }
    }
    expect(charges.raw / charges.ideal).toBeLessThan(0.7);
    expect(Math.abs(charges.restored / charges.ideal - 1)).toBeLessThan(0.05);
  });

  test("is not read as true waveforms, nor they as it", async () => {
    await expect(readOutput(await output()).info()).rejects.toThrow(/pmtrd/);
    await expect(readRaw(input).info()).rejects.toThrow(/RD\/pmtrwf/);
  });
});

describeWithData("diomira's trigger", () => {
  const input = data("expected/trigger_new.h5");

  test.each([1, 2, 3])("decides as IC's functions do on the named channels, with seed %i", async (seed) => {
    const file_out = join(scratch, "trigger.h5");
    const summary = await runDiomira(
      await loadDiomiraConfig(data("new/diomira_trigger.conf"), { overrides: { file_out, seed } }),
    );
    const decisions = rowsOf(input, "expected/decisions");
    expect(columnOf(file_out, "Filters/trigger", "passed").map(Number)).toEqual(
      decisions.map(({ passed }) => Number(passed)),
    );
    expect((await rawBuffers(file_out)).map(({ number }) => number)).toEqual([0, 1, 5]);
    expect(summary).toMatchObject({
      eventsIn: 12,
      eventsOut: 3,
      filters: { trigger: { passed: 3, failed: 9 } },
    });
    // The run number is above 0, so there is no truth.
    expect(withFile(file_out, (file) => [file.keys(), file.get("Run").keys()].flat())).not.toEqual(
      expect.arrayContaining(["MC"]),
    );
    expect(rowsOf(file_out, "config/diomira")).toContainEqual({
      variable: "s2_params.n_baseline",
      value: "400",
    });
  });
});
