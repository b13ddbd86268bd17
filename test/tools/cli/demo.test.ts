import { appendFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readWaveforms } from "detsim";
import { readHdf5 } from "detsim/frame";
import { expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { scratchFolder } from "../../support/data.js";
import { tableDigests } from "../../support/pmaps.js";
import { dataOfPage } from "../display/outputs.js";

const scratch = scratchFolder();
const freshFolder = () => mkdtempSync(join(scratch, "case-"));
const FILES = [
  "demo-hits.h5",
  "demo-hypathia.conf",
  "demo-pmaps.h5",
  "demo-waveforms.h5",
  "demo.conf",
  "demo.html",
];
const quickDemo = (cwd: string, ...flags: string[]) => detsim(["demo", "-n", "2", ...flags], { cwd });
const contents = (folder: string) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "hex")]);

test("the demo needs no file, and says that its tables are models", async () => {
  const cwd = freshFolder();
  const { status, stdout } = detsim(["demo"], { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/light tables are models/);
  expect(stdout).toMatch(/So are the sensors' gains and noise/);
  expect(stdout).toMatch(/43 in, 43 out/);
  expect(readdirSync(join(cwd, "demo")).sort()).toEqual(FILES);
  expect(readFileSync(join(cwd, "demo/demo.html"), "utf8")).toMatch(/^<!doctype html>/i);
  const { kind, buffers, warnings } = dataOfPage(join(cwd, "demo/demo.html"));
  expect([kind, buffers.length, buffers[0].peaks.map((peak) => peak.kind)]).toEqual([
    "pmaps",
    43,
    ["S1", "S2"],
  ]);
  expect(warnings.join()).toMatch(/model light tables.*modelled constants/);

  const [track, decay] = await Promise.all(
    [0, 3].map((at) => readWaveforms(join(cwd, "demo/demo-waveforms.h5"), at)),
  );
  const lightOverEnergy = track.pmt.total() / 2500 / (decay.pmt.total() / 41.5);
  expect(Math.abs(Math.log(lightOverEnergy))).toBeLessThan(0.5);
});

test("its configuration repeats the run from anywhere, whatever the folder is called", async () => {
  const [cwd, elsewhere] = [freshFolder(), freshFolder()];
  const folder = 'deep/$HOME {x} [1] "*"';
  const flags = ["--detector", "next100", "--seed", "5", "--threads", "1", "--out-dir", folder];
  expect(quickDemo(cwd, ...flags).stdout).toMatch(/seed +5\n.* on 1 thread,/);
  expect(detsim(["run", join(cwd, folder, "demo.conf"), "-o", "again.h5"], { cwd: elsewhere }).status).toBe(
    0,
  );
  const [first, again] = [join(cwd, folder, "demo-waveforms.h5"), join(elsewhere, "again.h5")];
  for (const position of [0, 4]) {
    const { pmt, sipm } = await readWaveforms(first, position);
    expect([pmt.sensors, sipm.sensors]).toEqual([60, 3584]);
    expect(await readWaveforms(again, position)).toEqual({ pmt, sipm });
  }
  const hypathia = ["hypathia", join(cwd, folder, "demo-hypathia.conf"), "-o", "pmaps.h5"];
  expect(detsim(hypathia, { cwd: elsewhere }).status).toBe(0);
  expect(await tableDigests(join(elsewhere, "pmaps.h5"))).toEqual(
    await tableDigests(join(cwd, folder, "demo-pmaps.h5")),
  );
});

test("a second demo replaces its own files, and no others", async () => {
  const cwd = freshFolder();
  mkdirSync(join(cwd, "demo"));
  writeFileSync(join(cwd, "demo/detsim.conf"), "mine");
  expect([quickDemo(cwd).status, quickDemo(cwd, "-n", "0").status]).toEqual([0, 0]);
  expect((await readHdf5(join(cwd, "demo/demo-waveforms.h5"), "/Run/events")).numRows).toBe(3);
  expect(readFileSync(join(cwd, "demo/detsim.conf"), "utf8")).toBe("mine");
});

function expectRefusal(cwd: string, name: string) {
  const before = contents(cwd);
  const { status, stderr } = quickDemo(cwd, "-o", ".");
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining(`${name}: this file was edited, or is not from`),
  ]);
  expect(contents(cwd)).toEqual(before);
}

test.each(FILES)("a user's own %s is kept", (name) => {
  const cwd = freshFolder();
  writeFileSync(join(cwd, name), "mine");
  expectRefusal(cwd, name);
});

test.each(["demo.conf", "demo-hypathia.conf"])("an edited %s is kept", (name) => {
  const cwd = freshFolder();
  quickDemo(cwd, "-o", ".");
  appendFileSync(join(cwd, name), "seed = 9\n");
  expectRefusal(cwd, name);
});

test.each([
  ["-n -1", /number of events is -1/],
  ["--seed -1", /seed is -1/],
  ["--threads 0", /threads/],
  ["-d flex100", /new, next100/],
  ["-o taken", /taken: the folder cannot be made/],
])("%s is refused before anything is written", (flags, message) => {
  const cwd = freshFolder();
  writeFileSync(join(cwd, "taken"), "");
  const { status, stderr } = quickDemo(cwd, ...flags.split(" "));
  expect([status, readdirSync(cwd)]).toEqual([2, ["taken"]]);
  expect(stderr).toMatch(message);
});
