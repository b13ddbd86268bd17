// What a one-machine cluster cannot be made to do. test/system/slurm.test.ts uses the real Slurm.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { BATCH, production } from "./support.js";

const scratch = scratchFolder();
const SUBMIT = [...BATCH, "--slurm"];

/** A production whose PATH holds nothing but the stand-ins that `fake` writes. */
async function withStandIns(config = "MaxArraySize = 1001", events = [1, 1, 1]) {
  const p = await production(scratch, events);
  mkdirSync(p.at("bin"));
  p.env.PATH = p.at("bin");
  const fake = (command: string, script: string) =>
    writeFileSync(p.at("bin", command), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  fake("scontrol", `echo '${config}'`);
  fake("sbatch", "echo 40");
  fake("squeue", "");
  return { ...p, fake };
}

test("without Slurm's commands, --slurm says so and the batch can still run here", async () => {
  const p = await withStandIns();
  p.succeed(...SUBMIT);
  for (const command of ["scontrol", "sbatch", "squeue"]) rmSync(p.at("bin", command));
  expect(p.refusal(...SUBMIT)).toMatch(/not on the PATH\nNot submitted: shards 0-2.*leave out --slurm/);
  expect(p.succeed(...BATCH).stderr).toContain("queued shards cannot be seen");
});

test("when sbatch fails midway, only the rest is submitted next time", async () => {
  const p = await withStandIns("MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=2");
  p.fake(
    "sbatch",
    'case "$*" in *--array=0-1*) echo 40;; *) echo QOSMaxSubmitJobPerUserLimit >&2; exit 1;; esac',
  );
  expect(p.refusal(...SUBMIT)).toMatch(/QOSMaxSubmitJobPerUserLimit\nNot submitted: shard 2\./);
  p.fake("squeue", 'echo "40_0|RUNNING|None"; echo "40_1|PENDING|Priority"');
  p.fake("sbatch", "echo 41");
  expect(p.succeed(...SUBMIT).stdout).toMatch(/running: shard 0\n.*queued: shard 1\nSlurm job 41: shard 2\n/);
});

test("nothing is started while Slurm does not answer", async () => {
  const p = await withStandIns();
  p.succeed(...SUBMIT);
  p.fake("squeue", "echo Unable to contact slurm controller >&2; exit 1");
  expect(p.states()).toEqual(["unknown", "unknown", "unknown"]);
  expect(p.refusal(...SUBMIT)).toContain("Slurm may still have shards 0-2");
});

test("the cause comes from the accounts or the log once the controller has forgotten the job", async () => {
  const p = await withStandIns();
  p.succeed(...SUBMIT);
  p.fake("squeue", "echo slurm_load_jobs error: Invalid job id specified >&2; exit 1");
  p.fake("sacct", 'echo "40_0|OUT_OF_MEMORY|0:125"');
  writeFileSync(
    p.at("out/logs/slurm-40_1.log"),
    "slurmstepd: error: *** JOB 42 ON n1 CANCELLED AT 2026-01-05T10:00:00 DUE TO TIME LIMIT ***\n",
  );
  writeFileSync(p.at("out/logs/slurm-40_2.log"), "exec: /opt/node: not found\n");
  expect(p.status().map(({ detail }) => detail)).toEqual([
    "Slurm job 40_0 ran out of memory; raise --mem",
    "Slurm job 40_1 ran out of time; raise --time",
    "Slurm job 40_2 ended before the shard began: exec: /opt/node: not found",
  ]);
});

test("a job on another cluster is asked for there", async () => {
  const p = await withStandIns();
  p.fake("scontrol", 'test "$1" = --clusters=far && echo "MaxArraySize = 9"');
  p.fake("sbatch", 'printf "%s\\n" "$@" > asked; echo "40;far"');
  p.fake("squeue", 'test "$1" = --clusters=far && echo "40_1|PENDING|Resources"');
  p.succeed(...SUBMIT, "--sbatch=--clusters=far", "-j", "2");
  expect(readFileSync(p.at("asked"), "utf8")).toContain("\n--array=0-2%2\n");
  expect(p.states()[1]).toBe("queued");
});

test.each([
  [["--sbatch=--array=0-9"], "would replace the batch's own array"],
  [["--sbatch=--arr=0-9"], "would replace the batch's own array"],
  [["--sbatch=-Ha0-9"], "would replace the batch's own array"],
  [["--sbatch", "long"], "is not an option of sbatch"],
  [["--threads", "2"], "cannot be used with"],
])("%j is refused", async (flags, message) => {
  expect((await withStandIns()).refusal(...SUBMIT, ...flags)).toContain(message);
});

test("a cluster without arrays is told of", async () => {
  expect((await withStandIns("MaxArraySize = 0")).refusal(...SUBMIT)).toContain("allows no job arrays");
});

test("757 shards fill a limit of 500 queued jobs, and the rest follow when there is room", async () => {
  const p = await withStandIns(undefined, [757]);
  p.fake(
    "sbatch",
    `for word; do case $word in --array=*) range=\${word#*=};; esac; done
    read queued < queued; size=$((\${range#*-} - \${range%-*} + 1))
    [ $((queued + size)) -le 500 ] || { echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1; }
    echo $((queued + size)) > queued; echo $$
    index=\${range%-*}
    while [ $index -le \${range#*-} ]; do echo "$$_$index|PENDING|Priority"; index=$((index + 1)); done >> listing`,
  );
  p.fake("squeue", 'while read line; do echo "$line"; done < listing');
  const makeRoom = () => writeFileSync(p.at("queued"), "0\n");
  makeRoom();
  expect(p.refusal(...SUBMIT, "--events-per-shard", "1")).toMatch(
    /Not submitted: shards 500-756\..*when some/,
  );
  expect(p.states()).toEqual([...Array(500).fill("queued"), ...Array(257).fill("waiting")]);
  makeRoom();
  expect(p.succeed(...SUBMIT).stdout).toMatch(
    /already queued: shards 0-499\nSlurm job \d+: shards 500-756\n$/,
  );
});

test.each([
  ["--quiet", ""],
  ["--qui", ""],
  ["-Q", ""],
  ["-HQ", "-H\n"],
  ["-JQ", "-JQ\n"],
])("--sbatch=%s does not silence sbatch", async (option, passed) => {
  const p = await withStandIns();
  p.fake("sbatch", 'printf "%s\\n" "$@" > asked; echo 40');
  p.succeed(...SUBMIT, `--sbatch=${option}`);
  expect(readFileSync(p.at("asked"), "utf8")).toContain(`.log\n${passed}--parsable\n`);
});

test("a job whose id sbatch never told is found and recorded", async () => {
  const p = await withStandIns();
  p.fake("sbatch", 'echo "$*" > asked; echo "Socket timed out on send/recv operation" >&2; exit 1');
  p.fake("squeue", 'read asked < asked; echo "39|other.sh"; echo "40|$asked"; echo "40_2|PENDING|Priority"');
  expect(p.succeed(...SUBMIT).stdout).toContain("Slurm job 40: shards 0-2");
  expect(p.states()[2]).toBe("queued");
});

test.each([
  ["REQUEUE_HOLD", "queued", /REQUEUE_HOLD.*scontrol release 40/],
  ["SPECIAL_EXIT", "queued", /SPECIAL_EXIT.*scontrol release 40/],
  ["RESV_DEL_HOLD", "queued", /RESV_DEL_HOLD.*scontrol release 40/],
  ["REQUEUED", "queued", /: REQUEUED$/],
  ["REQUEUE_FED", "queued", /: REQUEUE_FED$/],
  ["SUSPENDED", "queued", /: SUSPENDED$/],
  ["COMPLETING", "running", /job 40$/],
])("a task in the state %s is %s", async (slurmState, state, detail) => {
  const p = await withStandIns(undefined, [1]);
  p.succeed(...SUBMIT);
  p.fake("squeue", `echo "40_0|${slurmState}|None"`);
  expect(p.status()).toMatchObject([{ state, detail: expect.stringMatching(detail) }]);
});

test("a colleague's shards that Slurm hides are not submitted again, unless they are seen to have failed", async () => {
  const p = await withStandIns("MaxArraySize = 1001\nPrivateData = accounts,jobs");
  p.succeed(...SUBMIT);
  const record = p.at("out/state/slurm-40.json");
  writeFileSync(record, JSON.stringify({ ...JSON.parse(readFileSync(record, "utf8")), uid: 54_321 }));
  for (const [shard, outcome] of [undefined, { failure: "its disk is full" }].entries()) {
    const attempt = { host: "node-7", pid: 12, started: new Date(), slurmTask: `40_${shard}`, outcome };
    writeFileSync(p.at(`out/state/shard-0000${shard}.attempt-1.json`), JSON.stringify(attempt));
  }
  expect(p.states()).toEqual(["running", "failed", "unknown"]);
  p.fake("sbatch", "echo 41");
  const { stdout, stderr } = p.run(...SUBMIT);
  expect(stdout).toMatch(/already running: shard 0\nSlurm job 41: shard 1\n$/);
  expect(stderr).toMatch(/may still have shard 2.*another user's.*slurm-40\.json/s);

  p.fake("scontrol", "echo 'PrivateData = none'");
  expect(p.states()[2]).toBe("failed");
});
