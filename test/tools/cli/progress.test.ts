import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { barLine } from "../../../src/tools/cli/progress-bar.js";
import { scratchFolder } from "../../support/data.js";
import { BATCH, production } from "../batch/support.js";

const scratch = scratchFolder();

/** What a command draws when its standard error passes for a terminal of this width. */
async function barsOf(columns: number, args: string[], term = "xterm", before: string[] = []) {
  const p = await production(scratch, [30, 20]);
  if (before.length > 0) p.succeed(...before);
  writeFileSync(
    p.at("terminal.cjs"),
    `Object.assign(process.stderr, { isTTY: !process.send, columns: ${columns} });`,
  );
  Object.assign(p.env, { NODE_OPTIONS: `--require "${p.at("terminal.cjs")}"`, TERM: term });
  const { stderr } = p.succeed(...args);
  return stderr
    .split("\r")
    .slice(1)
    .map((drawn) => drawn.split("\x1b[K")[0])
    .filter(Boolean);
}

test("the bar never reaches the last column, and gives up its words before its figures", () => {
  const progress = { done: 1_250_000, total: 2_500_000, things: "events" };
  for (let columns = 1; columns < 200; columns++)
    expect(barLine(progress, 1e4, columns).length).toBeLessThan(columns);
  expect([80, 40, 24, 16].map((columns) => barLine(progress, 99.5, columns))).toEqual([
    `${"█".repeat(15)}${"░".repeat(15)} 1250000/2500000 events, 100 s left`,
    "████████░░░░░░░░ 1250000/2500000 events",
    "████░░░ 1250000/2500000",
    "1250000/2500000",
  ]);
});

test("a run's bar fits 40 columns", async () => {
  const bars = await barsOf(40, ["run", "run.conf", "-o", "out.h5"]);
  expect(bars[0]).toMatch(/^░+ 0\/50 events$/);
  expect(bars.filter(({ length }) => length >= 40)).toEqual([]);
});

test("a batch has a bar for its planning, and one for the events of all its shards", async () => {
  const bars = (await barsOf(80, BATCH)).join("\n");
  expect(bars).toMatch(/ 0\/2 files.* 0\/50 events.* 30\/50 events.* 50\/50 events/s);
});

test("a comparison has a bar", async () => {
  const compare = ["compare", "out.h5", "out.h5", "--no-page"];
  const bars = await barsOf(80, compare, "xterm", ["run", "run.conf", "-o", "out.h5"]);
  expect(bars.join("\n")).toMatch(/\/50 events/);
});

test("a terminal that cannot redraw a line gets no bar", async () => {
  expect(await barsOf(80, BATCH, "dumb")).toEqual([]);
});
