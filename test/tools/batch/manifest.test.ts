import { cpSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "detsim";
import { expect, test } from "vitest";
import { BatchFolder } from "../../../src/tools/batch/folder.js";
import { readManifest, writeManifest } from "../../../src/tools/batch/manifest.js";
import { runShard } from "../../../src/tools/batch/shard.js";
import { statusOf } from "../../../src/tools/batch/status.js";
import { scratchFolder } from "../../support/data.js";
import { BATCH, expectEqualToOneRun, production } from "./support.js";

const scratch = scratchFolder();

/** A copy of a folder as the first release wrote it. The fixture must never be written again. */
function formatOne(edit: (text: string) => string | Buffer = (text) => text) {
  const folder = new BatchFolder(mkdtempSync(join(scratch, "batch")));
  cpSync(join(__dirname, "fixtures/format-1"), folder.path, { recursive: true });
  writeFileSync(folder.manifest, edit(readFileSync(folder.manifest, "utf8")));
  return folder;
}

test("a folder of format 1 is read", async () => {
  const folder = formatOne();
  const manifest = await readManifest(folder);
  expect(manifest).toMatchObject({ config: { seed: 7 }, inputs: [{ events: 7 }, { events: 5 }] });
  expect(manifest.shards[1]).toEqual({ first: 0, last: 1, start: 5, events: 5 });
  expect(await statusOf(folder, manifest)).toEqual([
    { shard: 0, state: "waiting" },
    { shard: 1, state: "failed", detail: "stopped by SIGTERM" },
    { shard: 2, state: "waiting" },
  ]);
});

test.each<[string, (text: string) => string | Buffer]>([
  [
    "in UTF-16 with Windows line ends",
    (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  ],
  [
    "with its keys reversed",
    (text) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse())),
  ],
])("a manifest saved %s is the same", async (_, edit) => {
  expect(await readManifest(formatOne(edit))).toEqual(await readManifest(formatOne()));
});

test.each<[string, (text: string) => string]>([
  ["is not JSON", (text) => text.slice(0, 500)],
  ["is not a manifest of detsim", () => "[]"],
  [
    "has format 3, and this detsim reads formats 1 and 2",
    (text) => text.replace('"format_version": 1', '"format_version": 3'),
  ],
  ['has no valid "shards"', (text) => text.replace('"start": 5', '"start": -5')],
  ["was changed after it was written", (text) => text.replace('"seed": 7', '"seed": 8')],
])("a manifest that %s is refused", async (message, edit) => {
  const folder = formatOne(edit);
  await expect(readManifest(folder)).rejects.toThrow(InputError);
  await expect(readManifest(folder)).rejects.toThrow(`${folder.manifest} ${message}`);
});

test("a shard planned for other counts is not run", async () => {
  const folder = formatOne();
  const { id: _, ...plan } = await readManifest(folder);
  const manifest = await writeManifest(folder, { ...plan, version: "9.0.0", countsVersion: 9 });
  await expect(runShard(folder, manifest, 0, {})).rejects.toThrow(/detsim 9.0.0, whose counts .*version 9/);
});

test("a batch planned by another version with the same counts is finished and merged", async () => {
  const p = await production(scratch, [2, 2]);
  p.succeed(...BATCH, "--plan-only");
  const folder = new BatchFolder(p.at("out"));
  const { id: _, ...plan } = await readManifest(folder);
  await writeManifest(folder, { ...plan, version: "0.0.1" });
  p.succeed(...BATCH);
  await expectEqualToOneRun(p);
  await writeManifest(folder, { ...plan, countsVersion: 9 });
  expect(p.refusal(...BATCH)).toContain("counts version 9");
});

test("a list of inputs keeps its order, but a plan of the first release keeps the sorted one", async () => {
  const p = await production(scratch, [2, 3]);
  const backwards = ["-i", p.at("hits/b.h5"), "-i", p.at("hits/a.h5")];
  p.succeed(...BATCH, ...backwards, "--events-per-shard", "4");
  expect(p.states()).toEqual(["done", "done"]);
  await expectEqualToOneRun(p, ["-i", p.at("hits/a.h5")], p.at("hits/b.h5"));

  const sorted = ["batch", "run.conf", "--out-dir", "sorted", "--plan-only"];
  p.succeed(...sorted);
  expect(p.refusal(...sorted, ...backwards)).toContain("in another order");
  const folder = new BatchFolder(p.at("sorted"));
  const { id: _, countsVersion: _counts, ...plan } = await readManifest(folder);
  await writeManifest(folder, plan);
  p.succeed(...sorted, ...backwards);
});

test("a shard whose inputs are now read as more events than were planned is refused", async () => {
  const p = await production(scratch, [4]);
  p.succeed(...BATCH, "--plan-only");
  const folder = new BatchFolder(p.at("out"));
  const { id: _, inputs, shards, ...plan } = await readManifest(folder);
  const halved = (some) => some.map((one) => ({ ...one, events: 2 }));
  await writeManifest(folder, { ...plan, inputs: halved(inputs), shards: halved(shards) });
  expect(p.refusal("shard", "out", "0")).toContain("planned with 2 events, and its inputs are now read as 4");
  expect(p.states()).toEqual(["failed"]);
});
