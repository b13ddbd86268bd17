// The state of each shard, from the outputs, the attempts' records and Slurm.
import { existsSync, readFileSync } from "node:fs";
import { hostname } from "node:os";
import { DetsimError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { type Attempt, Attempts, SILENCE_MINUTES, whoMade } from "./attempts.js";
import { type BatchFolder, shardName } from "./folder.js";
import { upTo } from "./lists.js";
import type { Manifest } from "./manifest.js";
import { accountedTasks, queuedTasks, SlurmAbsent, type Task } from "./slurm-commands.js";
import { type Submission, slurmLog, submissionsIn } from "./submit.js";

/** `unknown` is a shard that was given to a Slurm that does not answer. */
export const STATES = ["done", "running", "queued", "waiting", "failed", "unknown"] as const;
export type State = (typeof STATES)[number];

export interface ShardStatus {
  readonly shard: number;
  readonly state: State;
  /** Where it runs, why it is queued, or why it failed. */
  readonly detail?: string | undefined;
  readonly log?: string | undefined;
  /** Of a shard that is done: how many warnings it had of each code. */
  readonly warnings?: Readonly<Record<string, number>> | undefined;
}

type Verdict = Omit<ShardStatus, "shard">;

const ENDINGS: Readonly<Record<string, string>> = {
  TIMEOUT: "ran out of time; raise --time",
  OUT_OF_MEMORY: "ran out of memory; raise --mem",
  CANCELLED: "was cancelled",
  NODE_FAIL: "lost its node",
  BOOT_FAIL: "lost its node",
  PREEMPTED: "was preempted",
  DEADLINE: "missed its deadline",
};
/** With these, the cause lies in the job and not with Slurm. */
const OWN_ENDINGS = ["FAILED", "COMPLETED"];
const hasEnded = (state: string) => state in ENDINGS || OWN_ENDINGS.includes(state);

/** What Slurm writes in a job's log outlasts its memory of the job. */
const LOGGED_ENDINGS = [
  [/DUE TO TIME LIMIT/, "TIMEOUT"],
  [/oom[-_]kill|exceeded (job )?memory limit/i, "OUT_OF_MEMORY"],
  [/DUE TO NODE FAILURE/, "NODE_FAIL"],
  [/DUE TO PREEMPTION/, "PREEMPTED"],
  [/\*\*\* JOB .* CANCELLED AT/, "CANCELLED"],
] as const;

interface SlurmView {
  readonly tasks: Map<string, Task>;
  /** Why Slurm could not be asked. */
  readonly error?: DetsimError;
}

async function askSlurm(submissions: readonly Submission[]): Promise<SlurmView> {
  const tasks = new Map<string, Task>();
  try {
    for (const cluster of new Set(submissions.map((one) => one.cluster))) {
      const jobs = submissions.filter((one) => one.cluster === cluster).map(({ job }) => job);
      const queued = await queuedTasks(jobs, cluster);
      // The accounts lag behind the controller, so they are believed only about endings.
      for (const [id, task] of await accountedTasks(jobs, cluster))
        if (hasEnded(task.state)) tasks.set(id, task);
      for (const [id, task] of queued) tasks.set(id, task);
    }
    return { tasks };
  } catch (error) {
    if (!(error instanceof DetsimError)) throw error;
    return { tasks, error };
  }
}

function fromAttempt(attempt: Attempt | undefined, log: string): Verdict {
  if (!attempt) return { state: "waiting" };
  if (attempt.alive) return { state: "running", detail: whoMade(attempt) };
  const silent = attempt.host === hostname() ? "has ended" : `has been silent for ${SILENCE_MINUTES} minutes`;
  const detail = attempt.outcome
    ? (attempt.outcome.failure ?? "its output has been removed")
    : `${whoMade(attempt)} ${silent} and left no word, so it was probably killed`;
  return { state: "failed", detail, log: existsSync(log) ? log : undefined };
}

function readLog(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** `attempt` is the one that this task made, if it got so far. */
function fromEndedTask(
  id: string,
  task: Task | undefined,
  attempt: Attempt | undefined,
  log: string,
): Verdict {
  const text = readLog(log);
  const logged = LOGGED_ENDINGS.find(([pattern]) => pattern.test(text ?? ""))?.[1];
  const ending = ENDINGS[logged ?? task?.state ?? ""];
  // Slurm keeps no trace of a task that was cancelled in the queue.
  const lastLine =
    text?.trim().split("\n").at(-1) ?? "it was cancelled, or its node cannot write to the folder";
  const unrecorded = attempt
    ? "ended and left no word, so it was probably killed"
    : `ended before the shard began${lastLine ? `: ${lastLine}` : ""}`;
  const detail =
    ending || !attempt?.outcome
      ? `Slurm job ${id} ${ending ?? unrecorded}`
      : fromAttempt(attempt, log).detail;
  return { state: "failed", detail, log: text === undefined ? undefined : log };
}

export async function statusOf(
  folder: BatchFolder,
  manifest: Manifest,
  { onWarning }: WarningOptions = {},
): Promise<ShardStatus[]> {
  const shards = upTo(manifest.shards.length);
  const isDone = (shard: number) => existsSync(folder.output(shard));
  const submissions = submissionsIn(folder);
  const open = [...submissions].flatMap(([shard, submission]) => (isDone(shard) ? [] : submission));
  const { tasks, error } = await askSlurm([...new Set(open)]);
  if (error) onWarning?.({ code: "no-slurm", message: `${error.message}, so queued shards cannot be seen` });
  const attempts = new Attempts(folder);
  const latest = shards.map((shard) => attempts.latest(shardName(shard)));

  const verdictOn = (shard: number, attempt: Attempt | undefined): Verdict => {
    // The output is looked for last, so that a shard that ends meanwhile is not taken for a failure.
    if (isDone(shard)) return { state: "done", warnings: attempt?.outcome?.warnings };
    const submission = submissions.get(shard);
    if (!submission) return fromAttempt(attempt, folder.log(shard));
    const id = `${submission.job}_${shard - submission.offset}`;
    const [task, own] = [tasks.get(id), attempt?.slurmTask === id ? attempt : undefined];
    if (task && !hasEnded(task.state)) {
      if (task.state === "PENDING")
        return { state: "queued", detail: `Slurm job ${submission.job}: ${task.reason}` };
      return { state: "running", detail: `Slurm job ${submission.job}` };
    }
    if (attempt && !own && (attempt.alive || attempt.started > submission.submitted))
      return fromAttempt(attempt, folder.log(shard));
    if (error && own?.alive) return fromAttempt(own, folder.log(shard));
    // Without Slurm's commands this is not the cluster, and the folder must stay usable.
    if (error instanceof SlurmAbsent && !own) return { state: "waiting" };
    if (error && !(error instanceof SlurmAbsent) && !own?.outcome)
      return { state: "unknown", detail: `Slurm job ${submission.job}` };
    return fromEndedTask(id, task, own, slurmLog(folder, id));
  };
  return shards.map((shard) => ({ shard, ...verdictOn(shard, latest[shard]) }));
}
