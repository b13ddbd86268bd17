// What does not suit the detector or the other city is never taken in silence.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildDetector,
  ConfigError,
  check,
  formatConfig,
  loadDetector,
  modelConfig,
  modelDiomiraConfig,
  modelHypathiaConfig,
  readOutput,
  run,
  runBuffy,
  runDiomira,
  runHypathia,
  saveDetector,
} from "detsim";
import { beforeAll, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { scratchFolder } from "../../support/data.js";
import { hitColumns, writeTables } from "../../support/h5.js";
import { lineEvents, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const [waveforms, file_out] = [join(scratch, "waveforms.h5"), join(scratch, "out.h5")];
const hits = lineEvents([1, 2], 0.04);
const config = modelConfig("new", { file_out: waveforms, seed: 1, buffer_params: { pmt_width: 1 } });
const files = { files_in: waveforms, file_out };
const hypathia = modelHypathiaConfig("new", { ...files, pmt_wfs_rebin: 25 });
beforeAll(() => run(config, { hits }));

async function warningsOf(call, config, options = {}, code = "other-sensors") {
  const { onWarning, of } = warningLog();
  await call(config, { ...options, onWarning });
  return of(code);
}

test.each(["sns_positions", "sensor_positions"])("buffy tells another detector by /MC/%s", async (node) => {
  const { sipms } = await loadDetector("built-in:new");
  const photons = (name: string, shift: number) =>
    writeTables(join(scratch, name), {
      "MC/sns_response": {
        event_id: new BigInt64Array(2),
        sensor_id: Uint32Array.of(0, 1000),
        time_bin: new BigInt64Array(2),
        charge: Uint32Array.of(1, 1),
      },
      [`MC/${node}`]: {
        sensor_id: Uint32Array.from(sipms.sensor_id),
        sensor_name: Array(sipms.numRows).fill("SiPM"),
        x: Float32Array.from(sipms.x, (x) => x + shift),
        y: Float32Array.from(sipms.y),
        z: new Float32Array(sipms.numRows),
      },
      "MC/configuration": {
        param_key: ["PmtR11410_binning", "SiPM_binning"],
        param_value: ["1 ns", "1 mus"],
      },
      "MC/hits": hitColumns([{ event_id: 0 }]),
    });
  const warned = (detector_db: string, ...files_in: string[]) =>
    warningsOf(runBuffy, {
      files_in,
      file_out,
      detector_db,
      buffer_length: 2e4,
      pre_trigger: 5e3,
      max_time: 1e5,
    });
  const [near, far] = [photons("near.h5", 5), photons("far.h5", 50)];
  expect(await warned("built-in:new", near)).toEqual([]);
  expect(await warned("built-in:next100", near)).toEqual([expect.stringMatching(/near.h5: .*next100/)]);
  expect(await warned("built-in:new", near, far)).toEqual([
    expect.stringMatching(/far.h5: 1792 of its 1792/),
  ]);
});

async function moved(to: (x: number) => number) {
  const { pmts, sipms } = await loadDetector("built-in:new");
  return buildDetector({ pmts, sipms: { ...sipms.columns, x: sipms.x.map(to) } });
}
const mirrored = () => moved((x) => -x);

test.each([
  ["hypathia", runHypathia, hypathia],
  ["diomira", runDiomira, modelDiomiraConfig("new", files)],
])("%s says that a file was made with other positions", async (name, call, own) => {
  expect(await warningsOf(call, own, { detector: await moved((x) => x + 0.001) })).toEqual([]);
  expect(await warningsOf(call, own, { detector: await mirrored() })).toEqual([
    expect.stringMatching(new RegExp(`waveforms.h5: .* mm from where ${name} has`)),
  ]);
});

test.each([run, check])("%o says that joined cities have other positions", async (call) => {
  const path = join(scratch, "mirrored.csv");
  await saveDetector(path, await mirrored());
  expect(await warningsOf(call, config, { hits, hypathia })).toEqual([]);
  expect(
    await warningsOf(call, config, { hits, hypathia: { ...hypathia, detector_db: `model:${path}` } }),
  ).toEqual([expect.stringMatching(/^detsim: .* mm from where hypathia has/)]);
});

test("the second city's event_range is said to be unused", async () => {
  const warned = (event_range) =>
    warningsOf(run, config, { hits, hypathia: { ...hypathia, event_range } }, "ignored-key");
  expect(await warned("all")).toEqual([]);
  expect(await warned(1)).toEqual([expect.stringContaining("hypathia's event_range is not used")]);
});

test.each(["1", 1.5, -1, 1n])("the seed %o is refused by name", async (seed) => {
  await expect(runHypathia(hypathia, { seed })).rejects.toThrow(/^seed is/);
});

test("a run number as text does not pass for a detector that is unknown", async () => {
  await expect(readOutput(waveforms).sensors({ runNumber: "7" })).rejects.toThrow(ConfigError);
});

test("--set says which city a key belongs to", () => {
  for (const [name, own] of Object.entries({ config, hypathia }))
    writeFileSync(join(scratch, `${name}.conf`), formatConfig(own));
  const printed = (...flags: string[]) => detsim(["run", "config.conf", ...flags], { cwd: scratch }).stderr;
  expect(printed("--hypathia", "hypathia.conf", "--set", "s2_tmin=5")).toContain("write hypathia.s2_tmin");
  expect(printed("--set", "hypathia.s2_tmin=5")).toContain("give --hypathia");
});
