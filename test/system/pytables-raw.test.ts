// IC's irene opens diomira's output with PyTables, as its diomira and hypathia open buffy's.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { loadBuffyConfig, loadDiomiraConfig, runBuffy, runDiomira } from "detsim";
import { beforeAll, expect, test } from "vitest";
import { ensurePython } from "../../bench/python-environment.mjs";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { rawBuffers } from "../support/raw.js";

const scratch = scratchFolder();
const [waveforms, raw] = [join(scratch, "waveforms.h5"), join(scratch, "raw.h5")];
const interpreter = ensurePython();
const described = (path: string) =>
  JSON.parse(
    execFileSync(interpreter, [join(__dirname, "python/describe_output.py"), path], { encoding: "utf8" }),
  );

describeWithData("PyTables", () => {
  const detector_db = data("new/localdb.sqlite3");
  beforeAll(async () => {
    await runBuffy(
      await loadBuffyConfig(data("new/buffy.conf"), { overrides: { detector_db, file_out: waveforms } }),
    );
  });

  test("finds in buffy's output the nodes, types and counts of IC's", () => {
    const [ours, theirs] = [waveforms, data("expected/buffy_new_kr83m.h5")].map(described);
    expect(Object.keys(theirs).length).toBeGreaterThan(12);
    for (const [path, { shape, ...node }] of Object.entries(theirs)) {
      expect(ours[path], path).toMatchObject(path === "/config/buffy" ? node : { ...node, shape });
      expect(Object.keys(ours[path].columns ?? {}), path).toEqual(Object.keys(node.columns ?? {}));
    }
  });

  test.each(["ZLIB4", "ZLIB9", "BLOSC5", "NOCOMPR"])(
    "reads diomira's output, written with %s",
    async (compression) => {
      const overrides = {
        detector_db,
        compression,
        files_in: waveforms,
        file_out: raw,
        event_range: 2,
        seed: 1,
      };
      await runDiomira(await loadDiomiraConfig(data("new/diomira.conf"), { overrides }));
      const buffers = await rawBuffers(raw);
      const array = (field: string, ...shape: number[]) => ({
        ...{ class: "EArray", dtype: "int16", extdim: 0, shape: [2, ...shape] },
        sums: buffers.map((buffer) => buffer[field].values.reduce((sum, value) => sum + value, 0)),
      });
      const table = (columns: object) => ({ class: "Table", shape: [2], columns });
      expect(described(raw)).toMatchObject({
        "/RD/pmtrwf": array("pmt", 12, 32000),
        "/RD/pmtblr": array("idealPmt", 12, 32000),
        "/RD/sipmrwf": array("sipm", 1792, 800),
        "/Run/events": table({ evt_number: "i8", timestamp: "u8" }),
        "/Run/runInfo": table({ run_number: "i4" }),
        "/Run/eventMap": table({ evt_number: "i8", nexus_evt: "i8" }),
        "/Filters/trigger": { ...table({ event: "i8", passed: "b1" }), passed: [true, true] },
        "/MC/sns_response": { class: "Table" },
        "/config/buffy": { class: "Table" },
        "/config/diomira": { class: "Table" },
      });
    },
  );
});
