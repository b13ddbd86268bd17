// The state of each shard, from the outputs, the attempts' records and Slurm.
import { existsSync } from "node:fs";
import type { WarningOptions } from "../../libraries/warnings.js";
import { type Attempt, Attempts, SILENCE_MINUTES, whoMade } from "./attempts.js";
import { type BatchFolder, shardName } from "./folder.js";
import { upTo } from "./lists.js";
import type { Manifest } from "./manifest.js";
import { SlurmAbsent } from "./slurm/commands.js";
import { slurmLog, submissionsIn } from "./slurm/submissions.js";
import { askSlurm, endingOf, lastWordsIn, liveVerdict } from "./slurm/tasks.js";

/** `unknown` is a shard that was given to a Slurm that does not answer, or that hides its job. */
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

function fromAttempt(attempt: Attempt | undefined, log: string): Verdict {
  if (!attempt) return { state: "waiting" };
  if (attempt.alive) return { state: "running", detail: whoMade(attempt) };
  const silent = attempt.local ? "has ended" : `has been silent for ${SILENCE_MINUTES} minutes`;
  const detail = attempt.outcome
    ? (attempt.outcome.failure ?? "its output has been removed")
    : `${whoMade(attempt)} ${silent} and left no word, so it was probably killed`;
  return { state: "failed", detail, log: existsSync(log) ? log : undefined };
}

/** `attempt` is the one that this task made, if it got so far. */
function fromEndedTask(
  id: string,
  ending: string | undefined,
  attempt: Attempt | undefined,
  log: string,
): Verdict {
  if (!ending && attempt?.outcome) return fromAttempt(attempt, log);
  const hasLog = existsSync(log);
  // Slurm keeps no trace of a task that was cancelled in the queue.
  const cause = hasLog ? lastWordsIn(log) : "it was cancelled, or its node cannot write to the folder";
  const unrecorded = attempt
    ? "ended and left no word, so it was probably killed"
    : `ended before the shard began${cause ? `: ${cause}` : ""}`;
  return {
    state: "failed",
    detail: `Slurm job ${id} ${ending ?? unrecorded}`,
    log: hasLog ? log : undefined,
  };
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
  const { tasks, hidden, error } = await askSlurm([...new Set(open)]);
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
    const live = task && liveVerdict(submission.job, task);
    if (live) return live;
    if (attempt && !own && (attempt.alive || attempt.started > submission.submitted))
      return fromAttempt(attempt, folder.log(shard));
    const log = slurmLog(folder, id);
    const ending = endingOf(task, log);
    // That Slurm does not list a job is no proof of its end.
    if (!task && !ending && own?.alive) return fromAttempt(own, log);
    // Without Slurm's commands this is not the cluster, and the folder must stay usable.
    if (error instanceof SlurmAbsent && !own) return { state: "waiting" };
    if (error && !(error instanceof SlurmAbsent) && !own?.outcome)
      return { state: "unknown", detail: `Slurm job ${submission.job}; try again when Slurm answers` };
    if (hidden.has(submission) && !task && !own && !lastWordsIn(log)) {
      const remedy = `ask them, and if it is gone, remove ${submission.record}`;
      return {
        state: "unknown",
        detail: `Slurm job ${submission.job} is another user's, and is hidden; ${remedy}`,
      };
    }
    return fromEndedTask(id, ending, own, log);
  };
  return shards.map((shard) => ({ shard, ...verdictOn(shard, latest[shard]) }));
}
