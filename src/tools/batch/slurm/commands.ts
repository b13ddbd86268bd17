// Slurm's own commands. No shell is involved, so every argument arrives as it is.
import { execFile } from "node:child_process";
import { DetsimError } from "../../../libraries/errors.js";

export class SlurmAbsent extends DetsimError {}

interface Answer {
  readonly stdout: string;
  readonly stderr: string;
  /** What the command said, if it failed. */
  readonly complaint?: string;
}

/** A user's defaults would hide jobs, and a job that submits would pass its own grant of CPUs on. */
const WITHHELD = /^(SQUEUE_|SACCT_|SLURM_CPUS_)/;

/** The command is stopped as soon as it says something that matches `hopeless`. */
export function slurm(command: string, args: readonly string[], hopeless?: RegExp): Promise<Answer> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD.test(name)));
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { env, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (error?.code === "ENOENT") reject(new SlurmAbsent(`Slurm's ${command} is not on the PATH`));
      else resolve({ stdout, stderr, ...(error && { complaint: stderr.trim() || error.message }) });
    });
    child.stderr?.on("data", (text: string) => hopeless?.test(text) && child.kill());
  });
}

export interface ArrayLimits {
  /** Every index must be below this. */
  readonly indices: number;
  readonly tasks: number;
}

/** More scattered indices than this would not fit in one argument. */
const MOST_TASKS = 10_000;

const settingsOf = (cluster: string | undefined) =>
  slurm("scontrol", [...onCluster(cluster), "show", "config"]);

export async function arrayLimits(cluster: string | undefined): Promise<ArrayLimits> {
  const { stdout, complaint } = await settingsOf(cluster);
  const [, indices] = /^MaxArraySize\s*=\s*(\d+)/m.exec(stdout) ?? [];
  if (indices === undefined)
    throw new DetsimError(`scontrol does not tell Slurm's MaxArraySize: ${complaint ?? "it is not listed"}`);
  if (Number(indices) === 0)
    throw new DetsimError(
      "this cluster allows no job arrays; use --plan-only, and `detsim shard` in each job",
    );
  const [, tasks = MOST_TASKS] = /\bmax_array_tasks=(\d+)/.exec(stdout) ?? [];
  return { indices: Number(indices), tasks: Math.min(Number(tasks), MOST_TASKS) };
}

/** Whether users may be kept from seeing each other's jobs. */
export async function keepsJobsPrivate(cluster: string | undefined): Promise<boolean> {
  const { stdout, complaint } = await settingsOf(cluster);
  return complaint !== undefined || /^PrivateData\s*=.*\b(jobs|all)\b/im.test(stdout);
}

export const onCluster = (cluster: string | undefined) => (cluster ? [`--clusters=${cluster}`] : []);

export interface Task {
  /** As Slurm names it: PENDING, RUNNING, TIMEOUT, OUT_OF_MEMORY and so on. */
  readonly state: string;
  /** Why it waits. */
  readonly reason: string;
}

function tasksIn(listing: string): Map<string, Task> {
  const rows = [...listing.matchAll(/^(\d+_\d+)\|(\w+)[^|\n]*\|(.*)$/gm)];
  return new Map(rows.map(([, task = "", state = "", reason = ""]) => [task, { state, reason }]));
}

/** The tasks of these jobs that the controller still knows, by ids such as `1234_5`. */
export async function queuedTasks(jobs: readonly string[], cluster?: string): Promise<Map<string, Task>> {
  const listing = ["--noheader", "--all", "--array", "--states=all", "--format=%F_%K|%T|%r"];
  const { stdout, complaint } = await slurm("squeue", [...onCluster(cluster), ...listing, `--jobs=${jobs}`]);
  if (complaint && !/Invalid job id/.test(complaint)) throw new DetsimError(`squeue failed: ${complaint}`);
  return tasksIn(stdout);
}

/** How tasks ended that the controller has forgotten. Many clusters keep no accounts, and then there are none. */
export async function accountedTasks(jobs: readonly string[], cluster?: string): Promise<Map<string, Task>> {
  const listing = ["--noheader", "--allocations", "--parsable2", "--format=JobID,State,ExitCode"];
  const answer = slurm("sacct", [...onCluster(cluster), ...listing, `--jobs=${jobs}`]);
  return tasksIn((await answer.catch(() => ({ stdout: "" }))).stdout);
}

/** The id of this user's job that was made from a script of this name, if the controller has one. */
export async function jobOfScript(name: string, cluster?: string): Promise<string | undefined> {
  const listing = ["--noheader", "--all", "--states=all", `--user=${process.getuid?.()}`, "--format=%F|%o"];
  const { stdout } = await slurm("squeue", [...onCluster(cluster), ...listing]);
  return /^\d+/.exec(stdout.split("\n").find((line) => line.includes(name)) ?? "")?.[0];
}
