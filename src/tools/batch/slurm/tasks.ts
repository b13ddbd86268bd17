// What has become of the tasks that were submitted, from Slurm's answers and its logs.
import { readFileSync } from "node:fs";
import { unlessFailing } from "../../../files/processes.js";
import { DetsimError } from "../../../libraries/errors.js";
import { accountedTasks, keepsJobsPrivate, queuedTasks, type Task } from "./commands.js";
import type { Submission } from "./submissions.js";

const ENDINGS: Readonly<Record<string, string | undefined>> = {
  TIMEOUT: "ran out of time; raise --time",
  OUT_OF_MEMORY: "ran out of memory; raise --mem",
  CANCELLED: "was cancelled",
  NODE_FAIL: "lost its node",
  BOOT_FAIL: "lost its node",
  PREEMPTED: "was preempted",
  DEADLINE: "missed its deadline",
  // With these, the cause lies in the job and not with Slurm.
  FAILED: undefined,
  COMPLETED: undefined,
};

/** What Slurm writes in a job's log outlasts its memory of the job. */
const LOGGED_ENDINGS = [
  [/DUE TO TIME LIMIT/, "TIMEOUT"],
  [/oom[-_]kill|exceeded (job )?memory limit/i, "OUT_OF_MEMORY"],
  [/DUE TO NODE FAILURE/, "NODE_FAIL"],
  [/DUE TO PREEMPTION/, "PREEMPTED"],
  [/\*\*\* JOB .* CANCELLED AT/, "CANCELLED"],
] as const;

const AT_WORK = ["RUNNING", "CONFIGURING", "COMPLETING", "SIGNALING", "RESIZING", "STAGE_OUT"];
const HELD = ["REQUEUE_HOLD", "SPECIAL_EXIT", "RESV_DEL_HOLD"];

export interface SlurmView {
  readonly tasks: ReadonlyMap<string, Task>;
  /** Other users' jobs that Slurm would not list even if it had them. */
  readonly hidden: ReadonlySet<Submission>;
  /** Why Slurm could not be asked. */
  readonly error?: DetsimError;
}

export async function askSlurm(submissions: readonly Submission[]): Promise<SlurmView> {
  const [tasks, hidden] = [new Map<string, Task>(), new Set<Submission>()];
  try {
    for (const cluster of new Set(submissions.map((one) => one.cluster))) {
      const here = submissions.filter((one) => one.cluster === cluster);
      const jobs = here.map(({ job }) => job);
      const queued = await queuedTasks(jobs, cluster);
      // The accounts lag behind the controller, so they are believed only about endings.
      for (const [id, task] of await accountedTasks(jobs, cluster))
        if (task.state in ENDINGS) tasks.set(id, task);
      for (const [id, task] of queued) tasks.set(id, task);

      const listed = new Set([...tasks.keys()].map((id) => id.split("_")[0]));
      const unlisted = here.filter(({ job, uid }) => uid !== process.getuid?.() && !listed.has(job));
      if (unlisted.length > 0 && (await keepsJobsPrivate(cluster)))
        for (const one of unlisted) hidden.add(one);
    }
    return { tasks, hidden };
  } catch (error) {
    if (!(error instanceof DetsimError)) throw error;
    return { tasks, hidden, error };
  }
}

/** Nothing for a task that has ended. Any other that is not at work is in the queue, whatever Slurm calls it. */
export function liveVerdict(
  job: string,
  { state, reason }: Task,
): { state: "running" | "queued"; detail: string } | undefined {
  if (state in ENDINGS) return undefined;
  if (AT_WORK.includes(state)) return { state: "running", detail: `Slurm job ${job}` };
  const why = state === "PENDING" ? reason : state;
  const isHeld = HELD.includes(state) || /held|hold/i.test(reason);
  const remedy = isHeld ? `; it is held until \`scontrol release ${job}\`` : "";
  return { state: "queued", detail: `Slurm job ${job}: ${why}${remedy}` };
}

const textOf = (log: string) => unlessFailing(() => readFileSync(log, "utf8")) ?? "";

export const lastWordsIn = (log: string): string => textOf(log).trim().split("\n").at(-1) ?? "";

/** Why Slurm ended a task, if it did. */
export function endingOf(task: Task | undefined, log: string): string | undefined {
  const text = textOf(log);
  return ENDINGS[LOGGED_ENDINGS.find(([pattern]) => pattern.test(text))?.[1] ?? task?.state ?? ""];
}
