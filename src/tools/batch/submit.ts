// Hands shards to Slurm as job arrays, and remembers which job has which shard.
import { mkdirSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { writeSafely } from "../../files/safe-output.js";
import { ConfigError, DetsimError, messageOf } from "../../libraries/errors.js";
import { readRecord, writeRecord } from "./attempts.js";
import { type BatchFolder, namesIn } from "./folder.js";
import { formatNumbers, shardsCalled } from "./lists.js";
import type { Launcher } from "./local.js";
import { type ArrayLimits, arrayLimits, onCluster, SlurmAbsent, slurm } from "./slurm-commands.js";

/** A task's index is its shard's number less the offset. */
export interface JobArray {
  readonly offset: number;
  readonly shards: readonly number[];
}

export interface Submission extends JobArray {
  readonly job: string;
  readonly cluster?: string | undefined;
  readonly submitted: string;
}

export interface SubmitOptions {
  readonly launcher: Launcher;
  /** Given to sbatch as they are. */
  readonly sbatch: readonly string[];
  /** The most tasks of one array that run at once. */
  readonly jobs: number | undefined;
  readonly signal: AbortSignal;
  readonly onSubmit: (submission: Submission) => void;
}

// Paths come as arguments and are never part of the text, so nothing in them needs quoting.
const JOB_SCRIPT = `#!/bin/sh
# Arguments: node, detsim, the batch's folder, and the number of the array's shard 0.
case $3 in *\\\\*) exec >"$3/logs/slurm-$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID.log" 2>&1 ;; esac
exec "$1" "$2" shard "$3" "$(($4 + SLURM_ARRAY_TASK_ID))"
`;

export function arraysOf(shards: readonly number[], { indices, tasks }: ArrayLimits): JobArray[] {
  const arrays: { offset: number; shards: number[] }[] = [];
  for (const shard of shards) {
    const [offset, array] = [shard - (shard % indices), arrays.at(-1)];
    if (array?.offset === offset && array.shards.length < tasks) array.shards.push(shard);
    else arrays.push({ offset, shards: [shard] });
  }
  return arrays;
}

export function checkSbatchOptions(options: readonly string[]): void {
  for (const option of options) {
    if (!/^-(-?\w)/.test(option))
      throw new ConfigError(`"${option}" is not an option of sbatch; write it in one word, as in --qos=long`);
    if (/^(-a|--(array|wrap)\b)/.test(option))
      throw new ConfigError(`${option} would replace the batch's own array or script; leave it out`);
  }
}

export const slurmLog = (folder: BatchFolder, task: string): string => join(folder.logs, `slurm-${task}.log`);

/** sbatch fills in `%` codes, and a backslash anywhere turns them off. Then the script opens the log. */
function logPattern({ logs }: BatchFolder): string {
  return logs.includes("\\") ? "/dev/null" : join(logs.replaceAll("%", "%%"), "slurm-%A_%a.log");
}

export async function submit(folder: BatchFolder, shards: readonly number[], options: SubmitOptions) {
  const cluster = options.sbatch
    .map((option) => /^(?:-M|--clusters?=)([^,]+)/.exec(option)?.[1])
    .find(Boolean);
  const script = join(folder.state, "slurm-job.sh");
  folder.change(() => mkdirSync(folder.logs, { recursive: true }));
  await writeSafely(script, [], (partial) => writeFile(partial, JOB_SCRIPT));
  let sent = 0;
  try {
    for (const array of arraysOf(shards, await arrayLimits(cluster))) {
      options.signal.throwIfAborted();
      options.onSubmit(await submitArray(folder, script, array, options));
      sent += array.shards.length;
    }
  } catch (error) {
    options.signal.throwIfAborted();
    const remedy =
      error instanceof SlurmAbsent
        ? "Run this on the cluster, or leave out --slurm."
        : "The same command submits what is missing.";
    throw new DetsimError(
      `${messageOf(error)}\nNot submitted: ${shardsCalled(shards.slice(sent))}. ${remedy}`,
    );
  }
}

async function submitArray(
  folder: BatchFolder,
  script: string,
  array: JobArray,
  { launcher, sbatch, jobs }: SubmitOptions,
): Promise<Submission> {
  const submitted = new Date().toISOString();
  const indices = formatNumbers(array.shards.map((shard) => shard - array.offset));
  const { stdout, complaint } = await slurm("sbatch", [
    "--job-name=detsim",
    `--chdir=${folder.logs}`,
    `--output=${logPattern(folder)}`,
    ...sbatch,
    // An option that lacks its value swallows this one, and not the array or the script.
    "--parsable",
    `--array=${indices}${jobs ? `%${jobs}` : ""}`,
    script,
    ...launcher,
    folder.path,
    String(array.offset),
  ]);
  const [, job, cluster] = /^(?:Submitted batch job )?(\d+)(?:;(\S+))?$/m.exec(stdout) ?? [];
  if (job === undefined) throw new DetsimError(`sbatch made no job: ${complaint ?? "it gave no job's id"}`);
  const submission = { job, cluster, submitted, ...array };
  try {
    folder.change(() => writeRecord(join(folder.state, `slurm-${job}.json`), submission));
  } catch (error) {
    // A job that is not on record would be submitted a second time.
    await slurm("scancel", [...onCluster(cluster), job]);
    throw error;
  }
  return submission;
}

/** The latest submission of each shard. */
export function submissionsIn(folder: BatchFolder): Map<number, Submission> {
  const isWhole = (record: Partial<Submission>): record is Submission =>
    typeof record.job === "string" &&
    typeof record.submitted === "string" &&
    typeof record.offset === "number" &&
    Array.isArray(record.shards);
  const submissions = namesIn(folder.state)
    .filter((name) => /^slurm-\d+\.json$/.test(name))
    .map((name) => readRecord<Submission>(join(folder.state, name)))
    .filter(isWhole)
    .sort((one, other) => one.submitted.localeCompare(other.submitted));
  return new Map(submissions.flatMap((one) => one.shards.map((shard) => [shard, one] as const)));
}
