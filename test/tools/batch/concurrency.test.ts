import { existsSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { BATCH, expectEqualToOneRun, partialsIn, production, SLOW, until, writerOf } from "./support.js";

const scratch = scratchFolder();

test("of several commands begun at once, one plans and all agree on the seed", async () => {
  const p = await production(scratch, [2, 2]);
  const endings = await Promise.all([0, 1, 2].map(() => p.start(...BATCH).ended));
  const refused = endings.filter(({ code }) => code !== 0);
  expect(refused.length).toBeLessThan(3);
  for (const { stderr } of refused) expect(stderr).toContain("another `detsim batch`");
  expect(readdirSync(p.at("out/state")).filter((name) => name.startsWith("shard"))).toHaveLength(2);
  await expectEqualToOneRun(p);
});

test("a running shard is shown, and is not begun again even after its batch was killed", async () => {
  const p = await production(scratch, [SLOW, 2]);
  const batch = p.start(...BATCH, "--threads", "1");
  const pid = await writerOf(p.at("out"), "shard-00000.h5");
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void (existsSync(p.at("out/shard-00000.h5")) || process.kill(pid, "SIGKILL")));
  expect(p.status()).toMatchObject([
    { state: "running", detail: expect.stringContaining(`process ${pid}`) },
    { state: "waiting" },
  ]);
  expect(p.refusal(...BATCH)).toContain(`another \`detsim batch\`, process ${batch.child.pid}`);
  expect(p.refusal("shard", "out", "0")).toContain("running already");

  batch.child.kill("SIGKILL");
  await batch.ended;
  expect(p.succeed(...BATCH).stdout).toContain("already running: shard 0");
  process.kill(pid, "SIGCONT");
  await until(() => existsSync(p.at("out/shard-00000.h5")));
  expect(p.states()).toEqual(["done", "done"]);
});

test("a shard killed with no chance to say so is seen to have failed", async () => {
  const p = await production(scratch, [SLOW]);
  p.succeed(...BATCH, "--plan-only");
  const shard = p.start("shard", "out", "0", "--threads", "1");
  process.kill(await writerOf(p.at("out"), "shard-00000.h5"), "SIGKILL");
  await shard.ended;
  expect(p.status()).toMatchObject([{ state: "failed", detail: expect.stringContaining("probably killed") }]);
});

test("a shard on another host runs until it falls silent, and its leftovers go with the next attempt", async () => {
  const p = await production(scratch, [2, 2]);
  p.succeed(...BATCH, "--plan-only");
  const records = [0, 1].map((shard) => {
    const record = p.at(`out/state/shard-0000${shard}.attempt-1.json`);
    writeFileSync(record, JSON.stringify({ host: "node-7", pid: 12, started: new Date() }));
    writeFileSync(p.at(`out/.shard-0000${shard}.h5.node-7-12-abc.partial`), "half");
    return record;
  });
  const tenMinutesAgo = new Date(Date.now() - 600_000);
  utimesSync(records[1] ?? "", tenMinutesAgo, tenMinutesAgo);
  expect(p.status()).toMatchObject([
    { state: "running", detail: "process 12 on node-7" },
    { state: "failed", detail: expect.stringContaining("silent for 5 minutes") },
  ]);
  expect(p.succeed(...BATCH).stdout).toContain("already running: shard 0");
  // As when HTCondor restarts an evicted job on another machine.
  p.succeed("shard", "out", "0");
  expect(p.states()).toEqual(["done", "done"]);
  expect(partialsIn(p.at("out"))).toEqual([]);
});

test("a record that a crash left empty blocks nothing", async () => {
  const p = await production(scratch, [2]);
  p.succeed(...BATCH, "--plan-only");
  for (const name of ["batch.attempt-2", "shard-00000.attempt-1", "slurm-5"])
    writeFileSync(p.at(`out/state/${name}.json`), "");
  p.succeed(...BATCH);
  expect(p.states()).toEqual(["done"]);
});
