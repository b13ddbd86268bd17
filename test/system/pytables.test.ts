// IC's next stages read with PyTables, and its earlier ones write with it.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { loadConfig, run } from "detsim";
import { expect, test } from "vitest";
import { ensurePython } from "../../bench/python-environment.mjs";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { eventsOf, simulatedBuffers } from "../support/runs.js";

const scratch = scratchFolder();
const interpreter = ensurePython();
const python = (script: string, ...args: string[]) =>
  execFileSync(interpreter, [join(__dirname, "python", script), ...args], { encoding: "utf8" });
const configFor = (files_in: string, more = {}) =>
  loadConfig(data("new/detsim.conf"), {
    overrides: { files_in, file_out: join(scratch, "out.h5"), seed: 3, ...more },
  });

async function described(files_in: string, more = {}) {
  const config = await configFor(files_in, more);
  await run(config);
  return { config, nodes: JSON.parse(python("describe_output.py", config.file_out)) };
}

describeWithData("PyTables", () => {
  test("finds the nodes, shapes and types of IC's output", async () => {
    const { nodes } = await described(data("hits/new_edge_cases.h5"));
    const table = (rows: number, columns: object) => ({ class: "Table", shape: [rows], columns });
    const filter = (rows: number) => table(rows, { event: "i8", passed: "b1" });
    expect(nodes).toMatchObject({
      "/pmtrd": { class: "EArray", dtype: "int16", shape: [5, 12, 8000], extdim: 0 },
      "/sipmrd": { class: "EArray", dtype: "int16", shape: [5, 1792, 800], extdim: 0 },
      "/Run/events": table(5, { evt_number: "i8", timestamp: "u8" }),
      "/Run/runInfo": table(5, { run_number: "i4" }),
      "/Run/eventMap": table(5, { evt_number: "i8", nexus_evt: "i8" }),
      "/Filters/active_hits": filter(8),
      "/Filters/dark_events": filter(6),
      "/Filters/signal": { ...filter(5), passed: [true, false, true, true, true] },
      "/config/detsim": { class: "Table", columns: { variable: "S300", value: "S300" } },
    });

    const fromIc = JSON.parse(python("describe_output.py", data("expected/production_new_kr83m.h5")));
    expect(Object.keys(fromIc).length).toBeGreaterThan(12);
    for (const [path, { columns = {}, class: kind }] of Object.entries(fromIc)) {
      expect([nodes[path].class, Object.entries(nodes[path].columns ?? {})], path).toEqual([
        kind,
        Object.entries(columns),
      ]);
    }
  });

  test("finds the string map, and an output with no buffers", async () => {
    const { nodes } = await described(data("hits/new_kr83m_string_map.h5"));
    expect([nodes["/MC/string_map"].columns, nodes["/MC/hits"].columns.label]).toEqual([
      { name: "S100", name_id: "i4" },
      "i4",
    ]);
    expect((await described(data("awkward/no_events.h5"))).nodes["/sipmrd"].shape).toEqual([0, 1792, 800]);
  });

  test.each([
    ["NOCOMPR", null, 0],
    ["ZLIB1", "zlib", 1],
    ["ZLIB4", "zlib", 4],
    ["ZLIB5", "zlib", 5],
    ["ZLIB9", "zlib", 9],
    ["BLOSC5", "blosc:blosclz", 5],
    ["BLZ4HC5", "blosc:lz4hc", 5],
  ])("reads the counts of a file written with %s", async (compression, library, level) => {
    const { config, nodes } = await described(data("hits/new_tl208.h5"), { compression });
    const buffers = (await eventsOf(config)).flatMap((event) => event.buffers);
    expect(nodes["/pmtrd"].sums).toEqual(buffers.map(({ pmt }) => pmt.total()));
    expect(nodes["/sipmrd"].sums).toEqual(buffers.map(({ sipm }) => sipm.total()));
    for (const { filters } of Object.values(nodes)) expect(filters).toEqual([library, level]);
  });

  test("hits give the same counts however it stores them, or an error that names the filter", async () => {
    const folder = join(scratch, "restored");
    mkdirSync(folder);
    python("restore_hits.py", data("hits/new_kr83m.h5"), folder);
    const plain = await simulatedBuffers(await configFor(data("hits/new_kr83m.h5")));
    const readable = readdirSync(folder).filter((name) => name !== "unreadable.h5");
    expect(readable).toHaveLength(11);
    for (const name of readable) {
      const config = await configFor(join(folder, name));
      await run(config);
      expect(await simulatedBuffers({ ...config, files_in: config.file_out }), name).toEqual(plain);
      expect(await simulatedBuffers(config), name).toEqual(plain);
    }
    await expect(run(await configFor(join(folder, "unreadable.h5")))).rejects.toThrow(/unreadable.h5.*bzip2/);
  });
});
