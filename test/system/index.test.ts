// A wrong index loses rows in silence, so PyTables' look-ups are held against a plain scan.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { generateHits, modelConfig, modelHypathiaConfig, run } from "detsim";
import { expect, test } from "vitest";
import { ensurePython } from "../../bench/python-environment.mjs";
import { runJob } from "../../src/addon/work.js";
import { scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const interpreter = ensurePython();
const python = (script: string, ...args: string[]) =>
  execFileSync(interpreter, [join(__dirname, "python", script), ...args], { encoding: "utf8" });

const lookUps = (path: string, group: string) => JSON.parse(python("check_index.py", path, group));
const merge = (paths: string[], path: string) =>
  runJob({ threads: 2 }, (work) => work.mergeOutputs(paths, { path, name: path }, "ZLIB4", []));

test("the index holds for any order of events, any size of table and any event number", async () => {
  const [source, indexed] = [join(scratch, "awkward.h5"), join(scratch, "indexed.h5")];
  const hits = generateHits({ detector: "new", kind: "kr83m", events: 1, seed: 1 });
  await run(modelConfig("new", { file_out: source }), { hits, seed: 1 });
  python("awkward_events.py", source);
  await merge([source], indexed);

  const found = lookUps(indexed, "/Awkward");
  const exact = (rows = expect.any(Number)) => ({ rows, used: true, wrong: [], needlessChunks: 0 });
  expect(found).toEqual({
    empty: exact(0),
    one_row: exact(1),
    tiny: exact(6),
    one_slice: exact(2 ** 20),
    one_row_short: exact(2 ** 20 - 1),
    one_row_more: exact(2 ** 20 + 1),
    ascending: exact(),
    descending: exact(),
    scattered: exact(),
    middling: exact(),
    wide: { ...exact(30_000), needlessChunks: expect.any(Number) },
  });
  expect(found.ascending.rows).toBeGreaterThan(2 * 2 ** 20);
});

test("PyTables uses the index of hypathia's PMaps, merged out of order too", async () => {
  const paths = [2 ** 33, 0].map((first) => join(scratch, `pmaps-${first}.h5`));
  for (const [at, first] of [2 ** 33, 0].entries()) {
    const hits = [];
    for await (const event of generateHits({ detector: "new", kind: "kr83m", events: 6, seed: at }))
      hits.push(event.derive({ event_id: ({ event_id }) => event_id + first }));
    await run(modelConfig("new"), {
      hits,
      seed: 1,
      hypathia: modelHypathiaConfig("new", { file_out: paths[at] }),
    });
  }
  const merged = join(scratch, "merged.h5");
  await merge(paths, merged);

  const [first, second, both] = [...paths, merged].map((path) => lookUps(path, "/PMAPS"));
  expect(Object.keys(both)).toEqual(["S1", "S1Pmt", "S2", "S2Pmt", "S2Si"]);
  for (const table of Object.keys(both)) {
    expect([first[table], second[table], both[table]]).toMatchObject(
      Array(3).fill({ used: true, wrong: [] }),
    );
    expect(Math.min(first[table].rows, second[table].rows)).toBeGreaterThan(0);
    expect(both[table].rows).toBe(first[table].rows + second[table].rows);
  }
});
