// Batches of hypathia, diomira, buffy and joined runs.
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { mus, ns } from "detsim/units";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { columnOf } from "../../support/h5.js";
import { type Production, production, readIndependently, settingsIn, writeKrypton } from "./support.js";

const scratch = scratchFolder();

const SHARED =
  'files_in = "waves/*.h5"\ndetector_db = "model:new"\nsipm_noise_cut = 1 * pes\nfilter_padding = 5\n';
const peaks = (kind: string, stride: number, shortest: number, rebin: number) =>
  Object.entries({ tmin: 0, tmax: "40 * mus", stride, lmin: shortest, lmax: 10_000, rebin_stride: rebin })
    .map(([key, value]) => `${kind}_${key} = ${value}\n`)
    .join("");
const CONFIGS = {
  hypathia: `${SHARED}pmt_wfs_rebin = 25\npmt_pe_rms = 0.3\nthr_csum_s1 = 0.5\nthr_csum_s2 = 2.5\n${peaks("s1", 4, 400, 1)}${peaks("s2", 20, 40, 40)}
thr_sipm_type = common\nthr_sipm = 1\nthr_sipm_s2 = 4\n`,
  diomira: `${SHARED}trigger_type = None\n`,
};
const SECOND_CITIES = ["hypathia", "diomira"] as const;
const FILLED = { detsim: "/pmtrd", buffy: "/pmtrd", hypathia: "/PMAPS/S2Si", diomira: "/RD/pmtrwf" };

let p: Production;
let batches = 0;
const succeed = (line: string) => p.succeed(...line.split(" "));
const refusal = (line: string) => p.refusal(...line.split(" "));

beforeAll(async () => {
  // An event's S1 and its S2 fall in different buffers. waves/0.h5 has every id twice.
  p = await production(scratch, [3, 0, 2], {
    buffer_params: { pmt_width: ns(1), length: mus(40), pre_trigger: mus(5) },
  });
  for (const city of SECOND_CITIES) writeFileSync(p.at(`${city}.conf`), CONFIGS[city]);
  await writeKrypton(p.at("again.h5"), 3, 9);
  mkdirSync(p.at("waves"));
  succeed("run run.conf -i hits/a.h5 -i again.h5 -o waves/0.h5 --seed 1");
  succeed("run run.conf -i hits/b.h5 -o waves/1.h5 --seed 1");
  succeed("run run.conf -i hits/c.h5 -o waves/2.h5 --seed 1");
});

/** Runs the words as a batch and as one run, and compares the two. Gives the batch's folder. */
function expectBatchEqualsOneRun(command: string, words: string, split: string, city: string): string {
  const folder = `batch${batches++}`;
  succeed(`batch ${words} --seed 5 --out-dir ${folder} ${split}`);
  succeed(`merge ${folder} -o ${folder}.h5`);
  succeed(`${command} ${words} --seed 5 -o ${folder}-whole.h5`);
  const whole = readIndependently(p.at(`${folder}-whole.h5`));
  expect(whole[FILLED[city]].length).toBeGreaterThan(0);
  expect(readIndependently(p.at(`${folder}.h5`))).toEqual(whole);
  return folder;
}

describe.each(SECOND_CITIES)("%s", (city) => {
  const words = () => `${city}.conf -i ${p.at("waves/*.h5")}`;

  test("in shards that cut through events equals one run", () => {
    const folder = expectBatchEqualsOneRun(city, words(), "--events-per-shard 3", city);
    const ids = columnOf(p.at("waves/0.h5"), "/Run/eventMap", "nexus_evt");
    expect(ids.filter((id, at) => at % 3 === 0 && id === ids[at - 1])).not.toEqual([]);
    expect(succeed(`status ${folder}`).stdout).toMatch(`buffers of 3 files in`);
  });

  test("without truth, in a range of buffers, equals one run", () => {
    expectBatchEqualsOneRun(city, `${words()} -r 7 -e 1 13`, "--events-per-shard 6", city);
  });

  test("in ranges that meet within an event is merged, but not in ranges that overlap", () => {
    const runs = { early: "0 1", late: "1 4", overlapping: "0 2", all: "4" };
    for (const [name, range] of Object.entries(runs))
      succeed(`${city} ${words()} --seed 5 -e ${range} -o ${name}.h5`);
    expect(succeed("merge late.h5 early.h5 -o both.h5").stdout).toMatch(/ of 4 buffers from 2 files/);
    expect(readIndependently(p.at("both.h5"))).toEqual(readIndependently(p.at("all.h5")));
    expect(refusal("merge all.h5 late.h5 -o no.h5")).toContain("both hold event");
    expect(refusal("merge overlapping.h5 late.h5 -o no.h5")).toContain("both hold event 0");
  });

  test("joined to detsim equals one run, and records what one run does", async () => {
    const joined = `run.conf -i ${p.at("hits/*.h5")} -e 1 4 --${city} ${city}.conf --set ${city}.filter_padding=3`;
    const folder = expectBatchEqualsOneRun("run", joined, "--events-per-shard 1", city);
    const [merged, whole] = [p.at(`${folder}.h5`), p.at(`${folder}-whole.h5`)];
    const files_in = `["${p.at("hits/a.h5")}", "${p.at("hits/b.h5")}", "${p.at("hits/c.h5")}"]`;
    expect(await settingsIn(merged)).toEqual({ ...(await settingsIn(whole)), files_in });
    expect(await settingsIn(merged, city)).toMatchObject({
      ...(await settingsIn(whole, city)),
      ...{ file_out: `${folder}.h5`, filter_padding: "3", "batch.shards": "0-2", "batch.events": "3" },
    });
    expect(JSON.parse(succeed(`status ${folder} --json`).stdout).cities).toEqual(["detsim", city]);
  });
});

test("a joined batch keeps each city's seed, and refuses other cities or settings", () => {
  const plan = "batch run.conf --out-dir seeds --plan-only";
  const joined = `${plan} --hypathia hypathia.conf --set seed=3 --set hypathia.seed=4`;
  succeed(joined);
  const manifest = JSON.parse(readFileSync(p.at("seeds/manifest.json"), "utf8"));
  expect(manifest).toMatchObject({ format_version: 2, config: { seed: 3 }, joined: { config: { seed: 4 } } });
  succeed(`${joined} --set hypathia.event_range=7`);
  succeed(`${plan} --hypathia hypathia.conf`);
  expect(refusal(`${joined} --set hypathia.pmt_pe_rms=0`)).toContain(
    "hypathia.pmt_pe_rms was 0.3 and is now 0",
  );
  expect(refusal(plan)).toContain("a batch of detsim and hypathia, and is now one of detsim");
  expect(refusal("batch diomira.conf --hypathia hypathia.conf --out-dir no")).toContain("cannot follow");
});

test("outputs of other cities or settings are not merged", () => {
  succeed("hypathia hypathia.conf -i waves/2.h5 --seed 1 -o alone.h5");
  succeed("hypathia hypathia.conf -i waves/0.h5 --seed 1 -o other.h5 --set filter_padding=9");
  succeed("run run.conf -i hits/a.h5 --hypathia hypathia.conf --seed 1 -o joined.h5");
  expect(refusal("merge alone.h5 other.h5 -o no.h5")).toContain(
    "hypathia's filter_padding is 5 in the first and 9",
  );
  expect(refusal("merge alone.h5 joined.h5 -o no.h5")).toContain(
    "by hypathia, and the second by detsim and hypathia",
  );
  expect(refusal("merge waves/0.h5 alone.h5 -o no.h5")).toContain("by detsim, and the second by hypathia");
  expect(refusal("merge joined.h5 joined.h5 -o no.h5")).toContain("both hold event");
});

describeWithData("with the reference data", () => {
  test("buffy, alone and joined, equals one run", () => {
    copyFileSync(data("new/buffy_edge_cases.conf"), p.at("buffy.conf"));
    expectBatchEqualsOneRun("buffy", "buffy.conf", "--events-per-shard 3", "buffy");
    const kr = `buffy.conf -i ${data("sensors/new_kr83m.h5")} -e 3 --set max_time=1*ms --set buffer_length=40*mus`;
    expectBatchEqualsOneRun("buffy", `${kr} --hypathia hypathia.conf`, "--events-per-shard 2", "hypathia");
  });

  test("a shard finds the sensors of modelled constants from another directory", () => {
    copyFileSync(data("new/sensors.csv"), p.at("sensors.csv"));
    succeed('batch hypathia.conf --set detector_db="model:sensors.csv" --out-dir modelled --plan-only');
    expect(detsim(["shard", p.at("modelled"), "2"], { cwd: "/" })).toMatchObject({ status: 0 });
  });

  test("a shard finds both of hypathia's databases without the planner's directory or variables", () => {
    mkdirSync(p.at("ic/invisible_cities/database"), { recursive: true });
    symlinkSync(data("new/localdb.sqlite3"), p.at("ic/invisible_cities/database/localdb.NEWDB.sqlite3"));
    writeFileSync(p.at("cuts.sqlite3"), readFileSync(data("new/localdb.sqlite3")));
    const cuts = 'dict(thr_sipm_type=individual, thr_sipm=0.99, thr_sipm_s2=4, detector_db="cuts.sqlite3")';
    const config = CONFIGS.hypathia.replace("model:new", "new").replace(/^thr_sipm.*\n/gm, "");
    writeFileSync(
      p.at("real.conf"),
      `${config}run_number = -6400\ncutting_function = threshold\ncutting_params = ${cuts}\n`,
    );
    const plan = ["batch", "real.conf", "--out-dir", "real", "--plan-only"];
    expect(detsim(plan, { cwd: p.cwd, env: { ICTDIR: "ic" } })).toMatchObject({ status: 0 });
    expect(detsim(["shard", p.at("real"), "0"], { cwd: "/", env: { ICTDIR: "" } })).toMatchObject({
      status: 0,
    });
    writeFileSync(p.at("cuts.sqlite3"), "another");
    expect(refusal("shard real 2")).toContain("cuts.sqlite3 had");
  });
});
