// A wrong index loses rows in silence, so PyTables' look-ups are held against a plain scan.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { generateHits, modelConfig, run } from "detsim";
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
    wide: { ...exact(30_000), needlessChunks: expect.any(Number) },
  });
  expect(found.ascending.rows).toBeGreaterThan(2 * 2 ** 20);
});
