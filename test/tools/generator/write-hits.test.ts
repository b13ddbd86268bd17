import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateHits, Hits, InputError, modelConfig, simulate, writeHits } from "detsim";
import { readCsv, readHdf5 } from "detsim/frame";
import { pipe } from "detsim/pipeline";
import { describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { scratchFolder } from "../../support/data.js";

const scratch = scratchFolder();
const freshFolder = () => mkdtempSync(join(scratch, "case-"));
const hit = {
  event_id: 0,
  x: 0,
  y: 0,
  z: 100,
  time: 0,
  energy: 0.5,
  label: "ACTIVE",
  particle_id: 1,
  hit_id: 0,
};
const hitsOf = (...changes: object[]) => Hits.fromRows(changes.map((change) => ({ ...hit, ...change })));

test("generated hits simulate alike from memory and from their file", async () => {
  const path = join(freshFolder(), "hits.h5");
  const hits = generateHits({
    detector: "new",
    kind: "track",
    energy: 1,
    contained: false,
    events: 4,
    seed: 3,
  });
  await writeHits(path, hits);
  expect((await readHdf5(path, "/MC/hits", Hits)).columns).toEqual(Hits.concat(hits).columns);

  const config = modelConfig("new", { files_in: path, seed: 1 });
  const counts = pipe<{ buffers }>().map(({ buffers }) =>
    buffers.map(({ pmt, sipm }) => [pmt.values, sipm.values]),
  );
  const fromMemory = await counts(simulate(config, { hits }));
  expect(fromMemory).toHaveLength(4);
  expect(await counts(simulate(config))).toEqual(fromMemory);
});

test("each particle of each event gets a primary, from its first hit to its last", async () => {
  const path = join(freshFolder(), "hits.h5");
  const hits = hitsOf(
    { event_id: 2 ** 40, x: 3, y: 4, time: 2, label: "BUFFER" },
    { event_id: 5 },
    { event_id: 2 ** 40, particle_id: 2 },
    { event_id: 2 ** 40, time: 1 },
  );
  await writeHits(path, hits, { particleName: "mu-", configuration: { source: "a test" } });
  const track = { particle_name: "mu-", primary: true, initial_t: 1, initial_volume: "ACTIVE", final_x: 3 };
  expect([...(await readHdf5(path, "/MC/particles"))]).toMatchObject([
    { event_id: 5n, particle_id: 1n, length: 0 },
    { event_id: 2n ** 40n, particle_id: 1n, ...track, final_volume: "BUFFER", length: 5, kin_energy: 1 },
    { event_id: 2n ** 40n, particle_id: 2n, kin_energy: 0.5 },
  ]);
  expect([...(await readHdf5(path, "/MC/configuration"))]).toContainEqual({
    param_key: "source",
    param_value: "a test",
  });
});

describe("an older file survives", () => {
  async function failure(hits, options = {}) {
    const folder = freshFolder();
    writeFileSync(join(folder, "hits.h5"), "older");
    const error = await writeHits(join(folder, "hits.h5"), hits, options).catch((thrown) => thrown);
    expect(readdirSync(folder)).toEqual(["hits.h5"]);
    expect(readFileSync(join(folder, "hits.h5"), "utf8")).toBe("older");
    return error;
  }

  test.each([
    [{ x: Number.NaN }, /frame 1\): x is NaN in row 1/],
    [{ time: 1e300 }, /time is 1e\+300 in row 1/],
    [{ energy: -1 }, /energy is -1 in row 1/],
    [{ event_id: 0.5 }, /event_id is 0.5 in row 1/],
  ])("a hit with %o", async (change, message) => {
    const error = await failure([hitsOf({}), hitsOf({ event_id: 1 }, { event_id: 1, ...change })]);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test("a label that is too long", async () => {
    expect((await failure(hitsOf({ label: "x".repeat(101) }))).message).toMatch(/"label".*101 bytes/);
  });

  test("an abort during an endless stream", async () => {
    const signal = AbortSignal.timeout(50);
    const endless = generateHits({ detector: "new", kind: "kr83m", events: 1e15, seed: 0 });
    expect(await failure(endless, { signal })).toBe(signal.reason);
  });
});

describe("detsim generate", () => {
  test("writes what the library makes", async () => {
    const cwd = freshFolder();
    const flags = "-d next100 -k track -n 2 --first-event 9 --seed 4 --energy 511keV --uncontained".split(
      " ",
    );
    expect(detsim(["generate", "tracks.h5", ...flags], { cwd })).toMatchObject({ status: 0, stderr: "" });
    const options = { events: 2, firstEvent: 9, seed: 4, energy: 0.511, contained: false };
    const expected = Hits.concat(generateHits({ detector: "next100", kind: "track", ...options }));
    expect((await readHdf5(join(cwd, "tracks.h5"), "/MC/hits", Hits)).columns).toEqual(expected.columns);
  });

  test("writes CSV to a name that says so, and warns of any other format's name", async () => {
    const cwd = freshFolder();
    expect(detsim(["generate", "g.csv", "-n", "3", "--seed", "4"], { cwd })).toMatchObject({
      status: 0,
      stderr: "",
    });
    const expected = Hits.concat(generateHits({ detector: "new", kind: "kr83m", events: 3, seed: 4 }));
    expect((await readCsv(join(cwd, "g.csv"), Hits)).columns).toEqual(expected.columns);
    expect(detsim(["generate", "g.json"], { cwd }).stderr).toMatch(/^warning: g.json is written as HDF5/);
  });

  test("prints the seed that it chose", async () => {
    const cwd = freshFolder();
    const seed = Number(/seed (\d+)/.exec(detsim(["generate", "kr.h5"], { cwd }).stdout)[1]);
    const expected = Hits.concat(generateHits({ detector: "new", kind: "kr83m", events: 100, seed }));
    expect((await readHdf5(join(cwd, "kr.h5"), "/MC/hits", Hits)).z).toEqual(expected.z);
  });

  test.each([
    ["a.h5 --energy 1MeV", /of kr83m are fixed/],
    ["a.h5 -k track --energy 1mev", /such as 511keV/],
    ["a.h5 -k muon", /kr83m, track/],
    ["a.h5 -n -3", /number of events is -3/],
    ["missing/a.h5", /does not exist/],
  ])("refuses %s, and writes nothing", (flags, message) => {
    const cwd = freshFolder();
    const { status, stderr } = detsim(["generate", ...flags.split(" ")], { cwd });
    expect([status, readdirSync(cwd)]).toEqual([2, []]);
    expect(stderr).toMatch(message);
  });
});
