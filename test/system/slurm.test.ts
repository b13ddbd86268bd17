import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { escapePath, formatConfig, modelHypathiaConfig } from "detsim";
import { afterAll, beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import {
  BATCH,
  expectEqualToOneRun,
  partialsIn,
  production,
  readIndependently,
  SLOW,
  until,
  writerOf,
} from "../tools/batch/support.js";
import { CPUS, MAX_ARRAY_SIZE, startCluster } from "./slurm-cluster.js";

const [scratch, clusterFolder] = [scratchFolder(), scratchFolder()];
const SUBMIT = [...BATCH, "--slurm"];

let cluster: Awaited<ReturnType<typeof startCluster>>;
beforeAll(async () => {
  cluster = await startCluster(clusterFolder);
});
afterAll(() => cluster?.stop());

async function onCluster(events: number[], name?: string) {
  const p = await production(scratch, events, {}, name);
  // A user's own default, which must not hide the jobs.
  Object.assign(p.env, cluster.env, { SQUEUE_PARTITION: "other" });
  const submit = (...flags: string[]) =>
    [...p.succeed(...SUBMIT, ...flags).stdout.matchAll(/^Slurm job (\d+)/gm)].map(([, job = ""]) => job);
  const logs = () => readdirSync(p.at("out/logs")).map((log) => readFileSync(p.at("out/logs", log), "utf8"));
  return { ...p, submit, logs };
}

test("the cluster listens on loopback only", () => {
  expect(cluster.listeningAddresses()).toEqual(["0100007F", "0100007F"]);
});

test("more shards than MaxArraySize run with awkward paths and no environment, and equal one run", async () => {
  const p = await onCluster([4, 3], `a b 'c' "d" $HOME $(touch x) \`y\` %j 100%% ;`);
  expect(p.submit("--events-per-shard", "1", "--sbatch=--export=NONE")).toHaveLength(
    Math.ceil(7 / MAX_ARRAY_SIZE),
  );
  await cluster.drained();
  expect(p.succeed("status", "out").stdout).toContain("done     7 of 7");
  expect(p.logs()).toEqual(Array(7).fill(expect.stringContaining("on 1 thread,")));
  expect(p.submit()).toEqual([]);
  await expectEqualToOneRun(p, [], `${escapePath(p.at("hits"))}/*`);
});

test("a job that submits a batch does not pass its own CPUs on", async () => {
  const p = await onCluster([1]);
  p.env.SLURM_CPUS_PER_TASK = "2";
  p.submit();
  await cluster.drained();
  expect(p.logs()).toEqual([expect.stringContaining("on 1 thread,")]);
});

test("a backslash in the folder's name reaches the job too", async () => {
  const p = await onCluster([1]);
  p.succeed("batch", "run.conf", "--out-dir", "a\\b %a", "--slurm");
  await cluster.drained();
  expect(p.states("a\\b %a")).toEqual(["done"]);
  expect(readdirSync(p.at("a\\b %a/logs"))).toEqual([expect.stringMatching(/^slurm-\d+_0\.log$/)]);
});

test("options are passed on, queued shards are not submitted twice, and threads follow the grant", async () => {
  const p = await onCluster([1, 1]);
  const options = ["--partition", "other", "--time", "7", "--mem", "900M", "--cpus-per-task", "2"];
  const [job = ""] = p.submit(...options, "--sbatch=--hold", "--sbatch", "--comment=it's $here");
  expect(cluster.ask("squeue", "--noheader", "--format=%P|%l|%m|%c|%k")).toBe("other|7:00|900M|2|it's $here");
  expect(p.status()).toMatchObject(
    Array(2).fill({ state: "queued", detail: expect.stringContaining("JobHeld") }),
  );
  expect(p.submit()).toEqual([]);
  expect(p.succeed(...BATCH).stdout).toContain("already queued: shards 0-1");

  cluster.ask("scancel", `${job}_1`);
  cluster.ask("scontrol", "release", `${job}_0`);
  await cluster.drained();
  expect(p.logs()).toEqual([expect.stringContaining(`on ${CPUS} thread`)]);
  expect(p.status()).toMatchObject([
    { state: "done" },
    { state: "failed", detail: expect.stringMatching(`Slurm job ${job}_1 .*was cancelled`) },
  ]);
});

test("a shard that is killed is reported and resumed, and nothing else runs again", async () => {
  const p = await onCluster([2, SLOW]);
  const [job] = p.submit();
  const pid = await writerOf(p.at("out"), "shard-00001.h5");
  process.kill(pid, "SIGSTOP");
  expect(p.states()[1]).toBe("running");
  expect(p.submit()).toEqual([]);
  process.kill(pid, "SIGKILL");
  await cluster.drained();
  expect(p.status()).toMatchObject([
    { state: "done" },
    {
      state: "failed",
      detail: expect.stringMatching(`${job}_1 .*killed`),
      log: p.at(`out/logs/slurm-${job}_1.log`),
    },
  ]);
  expect(existsSync(p.at("out/shard-00001.h5"))).toBe(false);

  expect(p.succeed(...SUBMIT).stdout).toMatch(/already done: shard 0\nSlurm job \d+: shard 1\n/);
  await cluster.drained();
  expect(partialsIn(p.at("out"))).toEqual([]);
  await expectEqualToOneRun(p);
});

test("a running shard that is cancelled leaves nothing behind", async () => {
  const p = await onCluster([4 * SLOW]);
  const [job = ""] = p.submit();
  await writerOf(p.at("out"), "shard-00000.h5");
  cluster.ask("scancel", job);
  await cluster.drained();
  expect(p.status()).toMatchObject([{ state: "failed", detail: `Slurm job ${job}_0 was cancelled` }]);
  expect(readdirSync(p.at("out")).sort()).toEqual(["logs", "manifest.json", "state"]);
});

test("a shard that Slurm stops at its time limit gives that cause", async () => {
  const p = await onCluster([SLOW]);
  const [job] = p.submit("--time", "10");
  const pid = await writerOf(p.at("out"), "shard-00000.h5");
  process.kill(pid, "SIGSTOP");
  // Slurm's shortest limit is a minute, so the job's end is brought forward. It looks every 30 seconds.
  cluster.ask("scontrol", "update", `JobId=${job}`, "EndTime=now+2");
  await cluster.drained();
  await until(() => p.states()[0] !== "running", 200);
  expect(p.status()).toMatchObject([
    { state: "failed", detail: `Slurm job ${job}_0 ran out of time; raise --time` },
  ]);
});

test("what sbatch refuses is told, and nothing counts as queued", async () => {
  const p = await onCluster([1]);
  expect(p.refusal(...SUBMIT, "--partition", "absent")).toMatch(
    /invalid partition.*Not submitted: shard 0/is,
  );
  expect(p.states()).toEqual(["waiting"]);
});

test("a quiet job is recorded, and one that is requeued and held is not called running", async () => {
  const p = await onCluster([4 * SLOW]);
  const [job = ""] = p.submit("--sbatch=--quiet");
  await writerOf(p.at("out"), "shard-00000.h5");
  cluster.ask("scontrol", "requeuehold", "State=SpecialExit", `${job}_0`);
  await until(() => p.states()[0] !== "running", 200);
  expect(p.status()).toMatchObject([
    { state: "queued", detail: expect.stringMatching(/SPECIAL_EXIT.*release/) },
  ]);
  expect(p.submit()).toEqual([]);
  cluster.ask("scancel", job);
  await cluster.drained();
});

test("a job is found and recorded although a wrapper of sbatch hides its id", async () => {
  const p = await onCluster([1]);
  mkdirSync(p.at("bin"));
  writeFileSync(p.at("bin/sbatch"), `#!/bin/sh\nPATH='${p.env.PATH}' exec sbatch --quiet "$@"`, {
    mode: 0o755,
  });
  p.env.PATH = `${p.at("bin")}:${p.env.PATH}`;
  const jobs = p.submit("--sbatch=--hold");
  expect(jobs).toEqual([cluster.ask("squeue", "--noheader", "--format=%F")]);
  cluster.ask("scancel", ...jobs);
  await cluster.drained();
});

test("a joined batch runs with no environment, and equals one run", async () => {
  const p = await onCluster([2, 1]);
  const peaks = { s2_tmin: 0, s2_lmin: 40 };
  writeFileSync(p.at("hypathia.conf"), formatConfig(modelHypathiaConfig("new", peaks)));
  const flags = ["--hypathia", "hypathia.conf", "--seed", "1", "-i", p.at("hits/*")];
  p.submit(...flags, "--sbatch=--export=NONE");
  await cluster.drained();
  p.succeed("merge", "out", "-o", "merged.h5");
  p.succeed("run", "run.conf", ...flags, "-o", "whole.h5");
  const whole = readIndependently(p.at("whole.h5"));
  expect(whole["/Run/events"]).toHaveLength(3);
  expect(readIndependently(p.at("merged.h5"))).toEqual(whole);
});
