// The tools as functions, called from plain JavaScript too.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, compareFiles, describeFile, findPulses, readOutput, writePage } from "detsim";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { ROOT, scratchFolder } from "../support/data.js";
import { eventsOf, warningLog } from "../support/runs.js";
import { dataOfPage, generated, hitsOf, outputOf, smallConfig } from "./display/outputs.js";

const folder = scratchFolder();
const [file, page] = ["out.h5", "page.html"].map((name) => join(folder, name));
beforeAll(() => generated("kr83m", 5).then((hits) => outputOf(file, hits)));

describe("findPulses", () => {
  test("finds the drift time of a hit, and loses no light", async () => {
    const [{ buffers }] = await eventsOf(smallConfig(), { hits: hitsOf({ z: 200 }) });
    const { s1, s2 } = findPulses(buffers[0], 100);
    expect([s1.start, s1.charge + s2.charge]).toEqual([100_000, buffers[0].pmt.total()]);
    // 200 mm at 1 mm/µs, and half of the gap.
    expect(Math.abs(s2.mean - s1.start - 201_200)).toBeLessThan(400);
    expect(findPulses(structuredClone(buffers[0]), 100)).toEqual({ s1, s2 });
  });

  test("gives the moments that a plain loop over the summed waveform gives", async () => {
    for await (const { buffers } of readOutput(file)) {
      const { s2 } = findPulses(buffers[0], 100);
      const light = [...buffers[0].pmt.perBin().entries()].filter(([bin]) => bin * 100 >= s2.start);
      const moment = (of) =>
        light.reduce((sum, [bin, count]) => sum + count * of((bin + 0.5) * 100), 0) / s2.charge;
      expect([
        moment(() => 1),
        moment((time) => time),
        Math.sqrt(moment((time) => (time - s2.mean) ** 2)),
      ]).toEqual([1, s2.mean, s2.rms].map((value) => expect.closeTo(value, 5)));
    }
  });

  test("names the argument that it cannot use", async () => {
    const [event] = await eventsOf(smallConfig(), { hits: hitsOf({}) });
    for (const [args, message] of [
      [[], /the buffer is missing/],
      [[event, 100], /the buffer's pmt is missing; it must be true waveforms/],
      [[{ pmt: { samples: 1, values: new Int16Array(1) } }, 25], /the buffer's pmt is .* true waveforms/],
      [[event.buffers[0]], /pmtWidth is missing/],
      [[event.buffers[0], { pmtWidth: 100 }], /pmtWidth is .* above 0/],
    ]) {
      expect(() => findPulses(...args)).toThrow(ConfigError);
      expect(() => findPulses(...args)).toThrow(message);
    }
  });
});

test("the functions give what the commands print", async () => {
  expect(await describeFile(file)).toEqual(JSON.parse(detsim(["inspect", file, "--json"]).stdout));
  expect(await compareFiles(file, file, { limit: 4, page })).toEqual(
    JSON.parse(detsim(["compare", file, file, "--json", "--no-page", "--limit", "4"]).stdout),
  );
  expect(dataOfPage(page).page).toBe("comparison");
});

test.each([
  [() => describeFile(), /the path of describeFile is missing/],
  [() => describeFile(file, "json"), /options must be an object/],
  [() => describeFile(file, { signal: new AbortController() }), /signal is .* an AbortSignal/],
  [() => writePage(file), /the page is missing/],
  [() => writePage(file, { limit: 3 }), /the page is .* a path/],
  [() => writePage(file, page, { ids: 3 }), /ids is .* a list of whole numbers/],
  [() => writePage(file, page, { ids: [] }), /ids is .* one at least/],
  [() => writePage(file, page, { skip: -1 }), /skip is/],
  [() => writePage(file, page, { limit: 0 }), /limit is/],
  [() => writePage(file, page, { pmtWidth: "25" }), /pmtWidth is/],
  [() => writePage(file, page, { detector: {} }), /detector is .* a detector's name/],
  [() => compareFiles(file), /the second path of compareFiles is missing/],
  [() => compareFiles(file, file, { tolerance: 3 }), /tolerance is .* 0.03 for 3%/],
  [() => compareFiles(file, file, { falseAlarms: 0 }), /falseAlarms is .* above 0/],
  [() => compareFiles(file, file, { runNumber: 1.5 }), /runNumber is/],
  [() => compareFiles(file, file, { page: true }), /page is .* a path/],
  [() => compareFiles(file, file, { onProgress: true }), /onProgress is .* a function/],
])("a call that cannot be honoured is refused: %#", async (call, message) => {
  await expect(call()).rejects.toThrow(ConfigError);
  await expect(call()).rejects.toThrow(message);
});

test("an unknown option gets a warning with the nearest name", async () => {
  const { onWarning, of } = warningLog();
  await describeFile(file, { singal: 1, onWarning });
  await writePage(file, page, { id: [1], onWarning });
  await compareFiles(file, file, { tolerence: 0.1, onWarning });
  expect(of("unknown-option").map((message) => /nearest known option is "(\w+)"/.exec(message)[1])).toEqual([
    "signal",
    "ids",
    "tolerance",
  ]);
});

test("a comparison reports its progress, and stops at its signal with no page", async () => {
  const controller = new AbortController();
  const counts = [];
  const onProgress = ({ done, total, things }) => {
    if (things === "events compared" && counts.push([done, total]) === 2)
      controller.abort(new Error("enough"));
  };
  const options = { onProgress, signal: controller.signal, page: join(folder, "never.html") };
  await expect(compareFiles(file, file, options)).rejects.toThrow("enough");
  expect([counts, existsSync(options.page)]).toEqual([
    [
      [1, 5],
      [2, 5],
    ],
    false,
  ]);
});

test("importing detsim loads none of the tools, but for the few lines that find pulses", () => {
  const program = `require(${JSON.stringify(ROOT)}); console.log(Object.keys(require.cache).join("\\n"))`;
  const loaded = execFileSync(process.execPath, ["-e", program], { encoding: "utf8" }).split("\n");
  expect(loaded.filter((path) => /tools.(inspect|display|compare)|@stdlib/.test(path))).toEqual([
    join(ROOT, "dist/tools/inspect/pulses.js"),
  ]);
});

test("a page never takes the place of a data file", async () => {
  const other = join(folder, "other.h5");
  copyFileSync(file, other);
  await expect(writePage(file, other)).rejects.toThrow(/would overwrite an HDF5 file/);
  await expect(compareFiles(file, file, { page: other })).rejects.toThrow(/would overwrite an HDF5 file/);
  expect(readFileSync(other).equals(readFileSync(file))).toBe(true);
});
