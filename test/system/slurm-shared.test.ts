// A cluster that many share: it limits the queue, and users do not see each other's jobs.
import { chmodSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import { BATCH, expectEqualToOneRun, production, SLOW, until, writerOf } from "../tools/batch/support.js";
import { runAsNobody } from "./another-user.js";
import { startCluster } from "./slurm-cluster.js";

const [scratch, clusterFolder] = [scratchFolder(), scratchFolder()];
const SUBMIT = [...BATCH, "--slurm"];
const MAX_JOBS = 5;

let cluster: Awaited<ReturnType<typeof startCluster>>;
beforeAll(async () => {
  const settings = `MaxArraySize=100\nMaxJobCount=${MAX_JOBS}\nMinJobAge=2\nPrivateData=jobs\n`;
  cluster = await startCluster(clusterFolder, settings);
  for (const folder of [scratch, clusterFolder]) chmodSync(folder, 0o755);
});
afterAll(() => cluster?.stop());

test("a colleague neither calls hidden shards killed nor runs them again", async () => {
  const p = await production(scratch, [4 * SLOW, 1]);
  Object.assign(p.env, cluster.env);
  p.succeed(...SUBMIT, "--jobs", "1");
  const pid = await writerOf(p.at("out"), "shard-00000.h5");
  process.kill(pid, "SIGSTOP");
  try {
    for (const folder of ["", "out", "out/state", "out/logs"]) chmodSync(p.at(folder), 0o777);
    const { shards } = JSON.parse(runAsNobody(p, ["status", "out", "--json"]).stdout);
    expect(shards).toMatchObject([{ state: "running" }, { state: "unknown" }]);
    const { stdout, stderr } = runAsNobody(p, SUBMIT);
    expect(stdout).toMatch(/already running: shard 0\n$/);
    expect(stderr).toContain("Slurm may still have shard 1");
    expect(p.states()).toEqual(["running", "queued"]);
  } finally {
    cluster.ask("scancel", "--user=root");
    await cluster.drained();
  }
});

test("a production above the limit on jobs begins, and the same command finishes it", async () => {
  const p = await production(scratch, [MAX_JOBS + 2]);
  Object.assign(p.env, cluster.env);
  // Jobs that have ended count against the limit until Slurm forgets them.
  const forgotten = () => until(() => cluster.ask("squeue", "--noheader", "--states=all") === "", 500);
  await forgotten();
  expect(p.refusal(...SUBMIT, "--events-per-shard", "1")).toMatch(
    /Not submitted: shards [45]-6\..*when some/s,
  );
  await cluster.drained();
  await forgotten();
  p.succeed(...SUBMIT);
  await cluster.drained();
  await expectEqualToOneRun(p);
}, 240_000);
