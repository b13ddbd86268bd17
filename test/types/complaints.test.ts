// The first line of the compiler's complaint about an everyday slip names the column and the problem.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { typeCheck } from "../support/compiler.js";
import { ROOT } from "../support/data.js";

const PREAMBLE = `import { Electrons, Hits } from "../../../src/data/frames.js"; import { frame } from "detsim/frame"; \
declare const hits: Hits; declare function simulate(hits: Hits): void; const x = [1];`;

const SLIPS = [
  ["hits.enrgy", "Property 'enrgy' does not exist"],
  ["hits.filter((hit) => hit.enrgy > 0)", "Property 'enrgy' does not exist"],
  ['hits.select("x", "enrgy")', "there is no column enrgy"],
  ['hits.drop("enrgy")', "there is no column enrgy"],
  ['hits.unique("enrgy")', "there is no column enrgy"],
  ['hits.sortBy("enrgy")', "there is no column enrgy"],
  ['hits.sortBy({ by: "enrgy" })', "there is no column enrgy"],
  ['hits.groupBy("evnt")', "there is no column evnt"],
  ['hits.rename({ enrgy: "e" })', "there is no column enrgy"],
  [
    "hits.derive({ tag: (hit) => hit.label })",
    "column tag holds f64, but is given text: write ['text', function]",
  ],
  ["hits.derive({ big: (hit) => hit.energy > 1 })", "column big holds f64, but is given a boolean"],
  ['hits.derive({ n: ["i32", (hit) => hit.label] })', "column n holds i32, but is given text"],
  ['hits.derive({ n: ["int", () => 1] })', "column n: int is not an element type"],
  ["hits.derive({ r: (_, row) => x[row] })", "column r holds f64, but is given nothing"],
  ["hits.derive({ run: 7 })", "column run needs a function or an array"],
  [
    'hits.groupBy("x").aggregate({ e: (group) => group.energy })',
    "column e holds f64, but is given an array",
  ],
  ['hits.groupBy("x").aggregate({ label: "sum" })', "column label holds text, not numbers"],
  ['hits.groupBy("x").aggregate({ z: "avg" })', "column z: avg is not a statistic"],
  ['hits.groupBy("x").aggregate({ e: { mean: "enrgy" } })', "there is no column enrgy"],
  ['hits.groupBy("x").aggregate({ x: "sum" })', "column x is a key of the groups"],
  ['hits.histogram("label", { bins: 3 })', "column label holds text, not numbers"],
  ['hits.histogram("x", { bins: 3, weights: "enrgy" })', "there is no column enrgy"],
  ['hits.profile2d("x", "y", "enrgy")', "there is no column enrgy"],
  ['hits.join(Electrons.empty(), { on: "event_id" })', "the right frame has no column event_id"],
  ['hits.join(frame({ label: x }), "label")', "column label holds text in only one of the frames"],
  ['hits.concat(hits.select("x"))', "column energy is missing"],
  ["Electrons.from({ x, y: x, t: x })", "column photons is missing"],
  ["Electrons.from({ x, y: x, t: x, photons: x, q: x })", "column q is not declared"],
  [
    "Electrons.from({ x, y: x, t: x, photons: new Float64Array(1) })",
    "column photons holds i32, but is given a Float64Array",
  ],
  ["Electrons.fromRows([{ x: 1, y: 1, t: 1 }])", "column photons is missing"],
  [
    'Electrons.fromRows(x.map((x) => ({ x, y: x, t: x, photons: "1" })))',
    "column photons holds i32, but is given text",
  ],
  ["Electrons.select(frame({ x, y: x, t: x }))", "column photons is missing"],
  ["Electrons.select(frame({ x, y: x, t: x, photons: x }))", "column photons holds f64, not i32"],
  ['simulate(hits.drop("energy"))', "column energy was dropped"],
  ['simulate(hits.rename({ energy: "e" }))', "column energy was renamed"],
  ["simulate(hits.derive({ hit_id: () => 1 }))", "column hit_id changed its element type"],
];

let lines: string[];
beforeAll(() => {
  const folder = join(ROOT, "test/.generated/complaints");
  mkdirSync(folder, { recursive: true });
  const project = { extends: "../../../tsconfig.users.json", include: ["."] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(project));
  writeFileSync(join(folder, "slips.ts"), [PREAMBLE, ...SLIPS.map(([code]) => `${code};`)].join("\n"));
  lines = typeCheck(folder).complaints.split("\n");
});

test.each(SLIPS.map((slip, index) => [...slip, index + 2]))("%s: %s", (_, problem, line) => {
  expect(lines.find((text) => text.includes(`slips.ts(${line},`))).toContain(problem);
});
