// hypathia against IC's own answers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadHypathiaConfig, readPmaps, runHypathia } from "detsim";
import { readHdf5 } from "detsim/frame";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { rowsOf, withFile } from "../../support/h5.js";
import { PMAP_TABLES, RUN_TABLES } from "../../support/pmaps.js";

const scratch = scratchFolder();

async function made(name: string, seed: number) {
  const file_out = join(scratch, `${name}.h5`);
  const onWarning = () => {};
  await runHypathia(
    await loadHypathiaConfig(data(`pmaps/${name}.conf`), { overrides: { file_out }, onWarning }),
    { seed, onWarning },
  );
  return file_out;
}

async function expectSameTable(ours: string, theirs: string, node: string) {
  const [found, wanted] = await Promise.all([readHdf5(ours, node), readHdf5(theirs, node)]);
  expect([node, found.schema, found.numRows]).toEqual([node, wanted.schema, wanted.numRows]);
  for (const [name, type] of Object.entries(wanted.schema)) {
    const close = (a, b) =>
      a === b || (type === "f32" && Math.abs(a - b) <= Math.max(1e-6 * Math.abs(b), 1e-9));
    const row = wanted.columns[name].findIndex((value, at) => !close(found.columns[name][at], value));
    if (row >= 0) expect(found.row(row), `${node}, row ${row}`).toEqual(wanted.row(row));
  }
}

const EXACT = [
  ...[
    "individual",
    "masked_individual",
    "masked_pyrrha",
    "no_cut",
    "old_keys",
    "pyrrha",
    "threshold",
    "wide_slices",
  ].map((name) => `edges_${name}`),
  ...["new_kr83m", "next100_pyrrha", "next100_threshold"],
];

/** The figures that the reference data hold for the noisy cases: each a total over a file. */
async function figuresOf(path: string) {
  const figures: Record<string, number> = {};
  const add = (name: string, value: number) => {
    figures[name] = (figures[name] ?? 0) + value;
  };
  /** Zeros add nothing to any figure, and most charges are 0. */
  const total = (values: Float64Array, of = (value: number) => value) => {
    let sum = 0;
    for (let at = 0; at < values.length; at++) if (values[at] !== 0) sum += Number(of(values[at]));
    return sum;
  };
  for await (const { buffers } of readPmaps(path)) {
    for (const pmap of buffers) {
      add("events", 1);
      for (const kind of ["s1", "s2"]) {
        for (const { slices } of pmap[kind]) {
          add(`${kind}_peaks`, 1);
          add(`${kind}_slices`, slices.numRows);
          add(`${kind}_energy`, total(slices.energy));
          add(
            `${kind}_energy_squares`,
            total(slices.energy, (energy) => energy ** 2),
          );
          add(`${kind}_width_ns`, total(slices.width));
        }
      }
      for (const { slices, pmts, sipms } of pmap.s2) {
        add(
          "s2_pmt_off_integer",
          total(pmts.charge, (charge) => Math.abs(charge - Math.round(charge))),
        );
        add("sipms", sipms.numRows / slices.numRows);
        const sums = {
          charge: (q) => q,
          charge_squares: (q) => q * q,
          samples_positive: (q) => q > 0,
          samples_negative: (q) => q < 0,
          samples_over_1_5: (q) => q > 1.5,
          samples_over_5: (q) => q > 5,
        };
        for (const [name, of] of Object.entries(sums)) add(`sipm_${name}`, total(sipms.charge, of));
      }
    }
  }
  return figures;
}

describeWithData("hypathia against IC", () => {
  test.each(EXACT)("%s gives IC's rows", async (name) => {
    const [ours, theirs] = [await made(name, 5), data(`pmaps/${name.replace("old_keys", "threshold")}.h5`)];
    for (const node of [...PMAP_TABLES, ...RUN_TABLES]) await expectSameTable(ours, theirs, node);
    const runNodes = (path) =>
      withFile(path, (file) =>
        file
          .get("Run")
          .keys()
          .filter((key) => key !== "inputFiles"),
      );
    expect(runNodes(ours)).toEqual(runNodes(theirs));
    if (runNodes(theirs).includes("eventMap"))
      expect(rowsOf(ours, "Run/eventMap")).toEqual(rowsOf(theirs, "Run/eventMap"));
  });

  test("a whole file has IC's nodes and IC's truth", async () => {
    const [ours, theirs] = [await made("new_kr83m", 6), data("pmaps/new_kr83m.h5")];
    for (const group of ["/", "PMAPS", "Filters", "Trigger", "MC", "config"]) {
      const keys = (path) => withFile(path, (file) => file.get(group).keys());
      expect(keys(ours)).toEqual(expect.arrayContaining(keys(theirs)));
    }
    for (const node of ["MC/hits", "MC/event_mapping", "Trigger/trigger"])
      expect(rowsOf(ours, node)).toEqual(rowsOf(theirs, node));
    const shape = (path) => withFile(path, (file) => file.get("Trigger/events").shape);
    expect(shape(ours)).toEqual(shape(theirs));
  });

  test.each(["noisy_new", "noisy_next100_pyrrha", "noisy_next100_threshold"])(
    "%s is within IC's errors",
    async (name) => {
      const { repeats, figures } = JSON.parse(readFileSync(data(`pmaps/${name}.json`), "utf8"));
      const runs = [];
      for (let seed = 0; seed < 8; seed++) runs.push(await figuresOf(await made(name, seed)));
      for (const [figure, { mean, sd }] of Object.entries(figures)) {
        const ours = runs.reduce((sum, run) => sum + (run[figure] ?? 0), 0) / runs.length;
        // These change in rare jumps, so IC's runs may show no spread at all.
        const jump = /^events|peaks|slices|width/.test(figure) ? Math.max(1, 0.005 * mean) : 0;
        expect(Math.abs(ours - mean), figure).toBeLessThanOrEqual(
          5 * sd * Math.sqrt(1 / runs.length + 1 / repeats) + jump,
        );
      }
    },
  );
});
