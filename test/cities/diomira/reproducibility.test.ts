// One seed gives the same samples however the work is done.
import { join } from "node:path";
import { run, runDiomira, vectorLevels } from "detsim";
import { digitizePmts, digitizeSipms, pipe, triggerRaw } from "detsim/pipeline";
import { beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { rowsOf } from "../../support/h5.js";
import { modelDiomira, rawDigest, rawDigests } from "../../support/raw.js";
import { eventsOf } from "../../support/runs.js";
import { FIVE_BUFFERS, shortBuffers } from "./support.js";

const scratch = scratchFolder();
const [waveforms, whole, other] = ["waveforms.h5", "whole.h5", "other.h5"].map((name) => join(scratch, name));
const first = { hits: FIVE_BUFFERS, seed: 5 };
let expected: unknown[][];

async function digests(options = {}, more = {}, file_out = other) {
  await runDiomira(modelDiomira({ files_in: waveforms, file_out, ...more }), {
    seed: 5,
    threads: 1,
    ...options,
  });
  return rawDigests(file_out);
}

beforeAll(async () => {
  await run(shortBuffers({ file_out: waveforms }), first);
  expected = await digests({}, {}, whole);
  expect(expected.map(([number]) => number)).toEqual([0, 10, 20, 21, 30]);
});

// A change here changes every released seed's samples.
test("the samples of a seed are pinned", () => {
  expect([expected[0], expected[3]]).toMatchInlineSnapshot(`
    [
      [
        0,
        435990971,
        "9464cbd0f4cbf884",
        "64a7a328ef9a8463",
        "bcf9f1697927b7f7",
      ],
      [
        21,
        5830337481,
        "13f0197bec4ca9d0",
        "4eba736c1fd6f259",
        "c7eae7e90e89cb28",
      ],
    ]
  `);
});

test("on any threads, at any vector level and with any compression", async () => {
  expect(await digests({ threads: 3 })).toEqual(expected);
  for (const vectorLevel of vectorLevels())
    expect(await digests({ vectorLevel }), vectorLevel).toEqual(expected);
  for (const compression of ["NOCOMPR", "BLOSC5", "ZLIB1"])
    expect(await digests({}, { compression }), compression).toEqual(expected);
});

test("in any range of buffers, even one that cuts an event", async () => {
  expect(await digests({}, { event_range: [1, 3] })).toEqual(expected.slice(1, 3));
  expect(await digests({}, { event_range: [3, 5] })).toEqual(expected.slice(3));
  expect(rowsOf(other, "MC/hits").map(({ event_id }) => event_id)).toEqual([2, 2, 3]);
});

test("joined to detsim, in a file or in memory", async () => {
  await run(shortBuffers(), { ...first, diomira: modelDiomira({ file_out: other }) });
  expect(await rawDigests(other)).toEqual(expected);
  for (const node of [
    "Run/events",
    "Run/runInfo",
    "Run/eventMap",
    "Filters/trigger",
    "MC/hits",
    "MC/event_mapping",
  ])
    expect(rowsOf(other, node), node).toEqual(rowsOf(whole, node));
  const events = await eventsOf(shortBuffers(), { ...first, diomira: modelDiomira() });
  expect(events.flatMap(({ buffers }) => buffers.map(rawDigest))).toEqual(expected);
});

test("with stages between the steps that change nothing", async () => {
  const copy = (event) => ({ ...event, buffers: event.buffers.map((buffer) => ({ ...buffer })) });
  expect(
    await digests({ flow: pipe(copy, digitizePmts, copy, triggerRaw, copy, digitizeSipms, copy) }),
  ).toEqual(expected);
});

test("but another seed, of the configuration or of the call, gives other samples", async () => {
  const changed = await digests({ seed: undefined }, { seed: 6 });
  expect(
    changed.flatMap((buffer) => buffer.slice(2)).filter((digest) => expected.flat().includes(digest)),
  ).toEqual([]);
  expect(await digests({ seed: 6 }, { seed: 5 })).toEqual(changed);
});
