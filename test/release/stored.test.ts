// What release 0.1.0 wrote is still read, resumed and merged. Never write the fixtures again: see README.md.
import { cpSync, mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readHdf5 } from "detsim/frame";
import { expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { scratchFolder } from "../support/data.js";
import RELEASED from "./checksums.json";
import { describeStored } from "./draws.js";

const scratch = scratchFolder();

function copyOfFixtures() {
  const cwd = mkdtempSync(join(scratch, "copy"));
  cpSync(join(__dirname, "fixtures"), cwd, { recursive: true });
  const run = (words: string, expected = 0) => {
    const { status, stdout, stderr } = detsim(words.split(" "), { cwd, env: { ICTDIR: "" } });
    expect(status, stderr).toBe(expected);
    return stdout;
  };
  return { run, at: (name: string) => join(cwd, name) };
}

const TABLES = [
  ...["/Run/events", "/Run/eventMap", "/Run/runInfo", "/MC/hits", "/MC/particles", "/MC/event_mapping"],
  ...["/Filters/active_hits", "/Filters/dark_events", "/Filters/signal"],
];

async function expectTheReleasedOutput(path: string) {
  expect(await describeStored(path)).toEqual(RELEASED.output);
  for (const table of TABLES) {
    const released = await readHdf5(join(__dirname, "fixtures/output.h5"), table);
    const now = await readHdf5(path, table);
    expect(now.schema, table).toEqual(released.schema);
    expect([...now], table).toEqual([...released]);
  }
}

test("its output is read whole", async () => {
  expect(await describeStored(join(__dirname, "fixtures/output.h5"))).toEqual(RELEASED.output);
});

test("its output is inspected and shown", () => {
  const { run, at } = copyOfFixtures();
  expect(JSON.parse(run("inspect output.h5 --json"))).toMatchObject({
    kind: "output",
    output: {
      events: 8,
      buffers: RELEASED.buffers,
      pmt: { sensors: 12, samples: 1600, binWidth: 25 },
      sipm: { sensors: 1792, samples: 40, binWidth: 1000 },
      configuration: { seed: "7", version: "0.1.0" },
    },
  });
  run("show output.h5 -o page.html");
  expect(readFileSync(at("page.html"), "utf8")).toMatch(/^<!doctype html>.*output\.h5/is);
});

test("its configuration and hits give its output again, and the two are compared", async () => {
  const { run, at } = copyOfFixtures();
  run("run run.conf -i a.h5 -i b.h5 -o again.h5");
  await expectTheReleasedOutput(at("again.h5"));
  expect(JSON.parse(run("compare output.h5 again.h5 --json --no-page"))).toMatchObject({
    agree: true,
    events: { common: 8 },
  });
});

test("its half-done batch is described, and merged as far as it goes", async () => {
  const { run, at } = copyOfFixtures();
  const { seed, events, shards } = JSON.parse(run("status batch --json", 1));
  expect([seed, events]).toEqual([7, 8]);
  expect(shards.map(({ state }) => state)).toEqual(["done", "failed", "done", "waiting"]);
  run("merge batch -o half.h5", 2);
  run("merge batch -o half.h5 --partial");
  const entered = await readHdf5(at("half.h5"), "/Filters/active_hits");
  expect(Array.from(entered.event, Number)).toEqual([0, 1, 4, 100]);
});

// A manifest holds absolute paths. These go through /proc/self/cwd, so that the folder can be copied.
test
  .runIf(process.platform === "linux")
  .each([[["batch run.conf --out-dir batch"]], [["shard batch 3", "shard batch 1"]]])(
  "its half-done batch is finished by %j, and merges into its output",
  async (commands) => {
    const { run, at } = copyOfFixtures();
    for (const command of commands) run(command);
    for (const kept of ["batch/manifest.json", "batch/shard-00000.h5"])
      expect(readFileSync(at(kept)).equals(readFileSync(join(__dirname, "fixtures", kept))), kept).toBe(true);
    run("status batch");
    run("merge batch -o merged.h5");
    await expectTheReleasedOutput(at("merged.h5"));
  },
);
