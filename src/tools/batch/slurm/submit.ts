// Hands shards to Slurm as job arrays.
import { randomUUID } from "node:crypto";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ConfigError, DetsimError, messageOf } from "../../../libraries/errors.js";
import type { BatchFolder } from "../folder.js";
import { formatNumbers, shardsCalled } from "../lists.js";
import type { Launcher } from "../local.js";
import { type ArrayLimits, arrayLimits, jobOfScript, onCluster, SlurmAbsent, slurm } from "./commands.js";
import { type JobArray, recordSubmission, type Submission } from "./submissions.js";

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

/** Refuses the options that would spoil the batch, and leaves out `--quiet`, which hides the job's id. */
export function usableSbatchOptions(options: readonly string[]): string[] {
  return options.flatMap((option) => {
    if (!/^-(-?\w)/.test(option))
      throw new ConfigError(`"${option}" is not an option of sbatch; write it in one word, as in --qos=long`);
    // sbatch takes abbreviations, and several letters after one dash.
    if (/^(-[HOQsvW]*a|--(ar(r|ra|ray)?|wr(a|ap)?)\b)/.test(option))
      throw new ConfigError(`${option} would replace the batch's own array or script; leave it out`);
    const loud = option.replace(/^-[HOQsvW]+/, (letters) => letters.replaceAll("Q", ""));
    return /^(-|--qu(i|ie|iet)?)$/.test(loud) ? [] : loud;
  });
}

/** sbatch fills in `%` codes, and a backslash anywhere turns them off. Then the script opens the log. */
function logPattern({ logs }: BatchFolder): string {
  return logs.includes("\\") ? "/dev/null" : join(logs.replaceAll("%", "%%"), "slurm-%A_%a.log");
}

/** sbatch would go on trying for two minutes, as it does when the cluster holds `MaxJobCount` jobs. */
const RETRYING = /sleeping and retrying/i;
/** A refusal that a smaller array may escape. A site's own filter words it as it likes. */
const OVER_A_LIMIT = /limit|policy|too many|exceed|temporarily|queue full/i;

class OverLimit extends DetsimError {}

function remedyFor(error: unknown): string {
  if (error instanceof SlurmAbsent) return "Run this on the cluster, or leave out --slurm.";
  if (!(error instanceof OverLimit)) return "The same command submits what is missing.";
  return "If the queue is full, run the same command when some jobs have ended: it submits what is missing.";
}

/** Submits as many of the shards as the cluster takes, and fails if any are left. */
export async function submit(
  folder: BatchFolder,
  shards: readonly number[],
  options: SubmitOptions,
): Promise<void> {
  const cluster = options.sbatch
    .map((option) => /^(?:-M|--clusters?=)([^,]+)/.exec(option)?.[1])
    .find(Boolean);
  folder.change(() => mkdirSync(folder.logs, { recursive: true }));
  let sent = 0;
  try {
    let limits = await arrayLimits(cluster);
    for (;;) {
      options.signal.throwIfAborted();
      const [array] = arraysOf(shards.slice(sent, sent + limits.tasks), limits);
      if (!array) return;
      try {
        options.onSubmit(await submitArray(folder, array, cluster, options));
        sent += array.shards.length;
      } catch (error) {
        // Slurm counts each task against its limits on queued jobs, and refuses an array whole. It does not
        // tell how much room there is, but halving fills it in a few tries.
        if (!(error instanceof OverLimit) || array.shards.length === 1) throw error;
        limits = { ...limits, tasks: Math.ceil(array.shards.length / 2) };
      }
    }
  } catch (error) {
    options.signal.throwIfAborted();
    throw new DetsimError(
      `${messageOf(error)}\nNot submitted: ${shardsCalled(shards.slice(sent))}. ${remedyFor(error)}`,
    );
  }
}

async function submitArray(
  folder: BatchFolder,
  array: JobArray,
  askedCluster: string | undefined,
  { launcher, sbatch, jobs }: SubmitOptions,
): Promise<Submission> {
  const submitted = new Date().toISOString();
  const indices = formatNumbers(array.shards.map((shard) => shard - array.offset));
  // Slurm keeps its own copy, and the name finds the job if its id is lost.
  const script = join(folder.state, `job-${randomUUID()}.sh`);
  folder.change(() => writeFileSync(script, JOB_SCRIPT));
  const words = [
    ...["--job-name=detsim", `--chdir=${folder.logs}`, `--output=${logPattern(folder)}`, ...sbatch],
    // An option that lacks its value swallows this one, and not the array or the script.
    "--parsable",
    `--array=${indices}${jobs ? `%${jobs}` : ""}`,
    ...[script, ...launcher, folder.path, String(array.offset)],
  ];
  const answer = await slurm("sbatch", words, RETRYING).finally(() => rmSync(script, { force: true }));
  const [, told, cluster = askedCluster] =
    /^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?$/m.exec(answer.stdout) ?? [];
  // An answer that timed out, or an sbatch that was interrupted or silenced, may have made a job all the same.
  const job = told ?? (await jobOfScript(basename(script), cluster));
  if (job === undefined) {
    const cause = answer.complaint ?? (answer.stderr.trim() || "it gave no job's id");
    const Refusal = OVER_A_LIMIT.test(answer.complaint ?? "") ? OverLimit : DetsimError;
    throw new Refusal(`sbatch made no job: ${cause}`);
  }
  try {
    return recordSubmission(folder, { job, cluster, submitted, ...array });
  } catch (error) {
    // A job that is not on record would be submitted a second time.
    await slurm("scancel", [...onCluster(cluster), job]);
    throw error;
  }
}
