// HDF5 has many ways to store a table, and several in which it reads as zeros or as absent.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { InputError, modelConfig, run } from "detsim";
import { readHdf5 } from "detsim/frame";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import { columnOf, rowsOf, writeHitRows } from "../support/h5.js";
import { storedBuffers, warningLog } from "../support/runs.js";

const scratch = scratchFolder();
const out = join(scratch, "out.h5");
const fixture = (name: string) => join(__dirname, "fixtures", name);
const runOn = (files_in: string | string[], options = {}) =>
  run(modelConfig("new", { files_in, file_out: out, seed: 1 }), options);

async function expectRefusal(path: string, message: RegExp) {
  const failure = await runOn(path).catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(message);
}

test.each([
  ["checksummed.h5", 6],
  ["linked.h5", 6],
  ["virtual.h5", 40_000],
])("%s is read whole", async (name, hits) => {
  await runOn(fixture(name));
  expect(columnOf(out, "Run/eventMap", "nexus_evt")).toEqual([0, 1, 2]);
  expect((await readHdf5(out, "/MC/hits")).numRows).toBe(hits);
});

test.each([
  ["lzf.h5", /\/MC\/hits: it is compressed with the HDF5 filter lzf/],
  ["bzip2.h5", /filter bzip2.*ptrepack/],
  ["blosc2.h5", /filter blosc2/],
  ["virtual_lzf.h5", /its source MC\/hits in lzf.h5: .*filter lzf/],
  ["virtual_missing.h5", /its source MC\/hits in absent.h5: there is no such file/],
  ["virtual_short.h5", /it has 6 of the 9 values/],
  ["virtual_gap.h5", /its sources give 6 of its 8 values/],
  ["linked_missing.h5", /\/MC\/particles is a link to \/MC\/particles in absent.h5/],
  ["long_double.h5", /the column "x" holds neither text nor numbers/],
  ["unfinished.h5", /open for writing.*h5clear/],
  ["hdf5_2.h5", /newest format of HDF5 2/],
  ["huge_id.h5", /18446744073709551615 is beyond 2\^53/],
])("%s is refused with its cause", (name, message) => expectRefusal(fixture(name), message));

test("a linked group whose file has moved is not taken for no hits", async () => {
  copyFileSync(fixture("linked.h5"), join(scratch, "linked.h5"));
  await expectRefusal(join(scratch, "linked.h5"), /\/MC is a link to \/MC in plain.h5/);
});

test("an enum keeps its values, a label its names, and only h5py's bool is a bool", async () => {
  const { onWarning, of } = warningLog();
  await runOn(fixture("enums.h5"), { onWarning });
  expect(of("not-copied")).toEqual([expect.stringContaining('"list"')]);
  const hits = await readHdf5(out, "/MC/hits");
  expect([...hits.side]).toEqual([1, 2, 1, 2, 1, 2]);
  expect([hits.schema.flag, hits.label[0]]).toEqual(["bool", "ACTIVE"]);
});

test("a column that is a bool in one input and a number in the next keeps its numbers", async () => {
  const numbers = writeHitRows(join(scratch, "numbers.h5"), [], {
    "MC/hits": {
      ...(await readHdf5(fixture("plain.h5"), "/MC/hits")).columns,
      flag: Int32Array.of(7, 7, 7, 7, 7, 7),
    },
  });
  await runOn([fixture("enums.h5"), numbers]);
  expect(columnOf(out, "MC/hits", "flag")).toEqual([1, 0, 1, 0, 1, 0, 7, 7, 7, 7, 7, 7]);
});

test.each(["table", "fixed"])(
  "hits and settings that pandas saved in its %s format are read",
  async (format) => {
    const path = join(scratch, `${format}.h5`);
    writeFileSync(path, gunzipSync(readFileSync(fixture(`pandas_${format}.h5.gz`))));
    await runOn(fixture("plain.h5"));
    const expected = await storedBuffers(out);
    const { onWarning, of } = warningLog();
    await runOn(path, { onWarning });
    expect(await storedBuffers(out)).toEqual(expected);
    expect((await readHdf5(out, "/MC/hits")).schema).toMatchObject({ event_id: "i64", hit_id: "i64" });
    expect([...(await readHdf5(out, "/MC/particles")).primary].map(Number)).toEqual([1, 0]);
    expect(rowsOf(out, "MC/sns_response")).toEqual([]);
    expect(rowsOf(out, "config/notes")).toEqual([{ variable: "who", value: "pandas" }]);
    expect(of("not-copied")).toEqual(format === "fixed" ? [expect.stringContaining("/config/matrix")] : []);
  },
);

// `flock` takes the same lock as HDF5 does.
test.runIf(process.platform === "linux").each([
  ["--exclusive", "plain.h5", true],
  ["--exclusive", "linked.h5", true],
  ["--shared", "plain.h5", false],
])("with the lock %s on the hits, whether %s is refused is %s", async (mode, name, refused) => {
  for (const file of ["plain.h5", "linked.h5"]) copyFileSync(fixture(file), join(scratch, file));
  const holder = spawn("flock", [mode, join(scratch, "plain.h5"), "cat"]);
  holder.stdin.write("held");
  await once(holder.stdout, "data");
  try {
    if (refused) await expectRefusal(join(scratch, name), /another program has this file open for writing/);
    else expect((await runOn(join(scratch, name))).eventsOut).toBe(3);
  } finally {
    holder.stdin.end();
    await once(holder, "close");
  }
});
