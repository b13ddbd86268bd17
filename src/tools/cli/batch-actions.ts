// What `batch`, `status` and `shard` do. It is loaded only when one of them runs.

import { defaultThreads } from "../../addon/work.js";
import { ConfigError, DetsimError } from "../../libraries/errors.js";
import { BatchFolder } from "../batch/folder.js";
import { bulleted, counted, shardsCalled } from "../batch/lists.js";
import { type Launcher, runLocally } from "../batch/local.js";
import { type Manifest, readManifest } from "../batch/manifest.js";
import { withBatch } from "../batch/open.js";
import { describeBatch, describeStatus, eventsIn } from "../batch/report.js";
import { runShard } from "../batch/shard.js";
import type { Split } from "../batch/split.js";
import { type State, statusOf } from "../batch/status.js";
import { checkSbatchOptions, submit } from "../batch/submit.js";
import { interruptSignal } from "./interrupts.js";
import { type ConfigFlags, loadWithFlags } from "./options.js";
import { formatSummary, print, printError, Reporter } from "./terminal.js";

export interface BatchFlags extends ConfigFlags {
  readonly outDir: string;
  readonly filesPerShard?: number;
  readonly eventsPerShard?: number;
  readonly jobs?: number;
  readonly planOnly?: boolean;
  readonly slurm?: boolean;
  readonly partition?: string;
  readonly time?: string;
  readonly mem?: string;
  readonly cpusPerTask?: number;
  readonly sbatch?: string[];
}

export type ShardFlags = Pick<ConfigFlags, "threads" | "verbose">;

const LAUNCHER: Launcher = [process.execPath, __filename];

function sbatchOptions({ partition, time, mem, cpusPerTask, sbatch = [], slurm }: BatchFlags): string[] {
  const named = Object.entries({ partition, time, mem, "cpus-per-task": cpusPerTask });
  const options = [
    ...named.flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`)),
    ...sbatch,
  ];
  if (options.length > 0 && !slurm)
    throw new ConfigError(`${options[0]} is for Slurm; add --slurm, or leave it out`);
  checkSbatchOptions(options);
  return options;
}

function splitOf({ filesPerShard, eventsPerShard }: BatchFlags): Split | undefined {
  if (eventsPerShard) return { by: "events", size: eventsPerShard };
  return filesPerShard ? { by: "files", size: filesPerShard } : undefined;
}

async function missingShards(
  folder: BatchFolder,
  manifest: Manifest,
  { onWarning }: Reporter,
): Promise<number[]> {
  const statuses = await statusOf(folder, manifest, { onWarning });
  const those = (...states: State[]) =>
    statuses.filter(({ state }) => states.includes(state)).map(({ shard }) => shard);
  if (those("unknown").length > 0) {
    throw new DetsimError(
      `Slurm may still have ${shardsCalled(those("unknown"))}, so nothing was started; try again when it answers`,
    );
  }
  for (const state of ["done", "running", "queued"] as const) {
    if (those(state).length > 0) print(`already ${state}: ${shardsCalled(those(state))}`);
  }
  return those("waiting", "failed");
}

export async function batch(path: string, flags: BatchFlags): Promise<void> {
  if (flags.fileOut !== undefined)
    throw new ConfigError("a batch writes its shards to --out-dir; give -o to `detsim merge` afterwards");
  if (flags.outDir === "") throw new ConfigError("--out-dir is empty; name a folder");
  const sbatch = sbatchOptions(flags);
  const [reporter, signal, folder] = [
    new Reporter(flags.verbose),
    interruptSignal(),
    new BatchFolder(flags.outDir),
  ];
  const config = await loadWithFlags(path, flags, reporter.onWarning);

  await withBatch(
    folder,
    config,
    { split: splitOf(flags), signal, onWarning: reporter.onWarning },
    async (manifest) => {
      print(describeBatch(folder, manifest));
      if (flags.planOnly)
        return print(`Run each with \`detsim shard FOLDER N\`, N from 0 to ${manifest.shards.length - 1}.`);
      const shards = await missingShards(folder, manifest, reporter);
      if (shards.length === 0) return;
      if (flags.slurm) {
        return submit(folder, shards, {
          launcher: LAUNCHER,
          sbatch,
          jobs: flags.jobs,
          signal,
          onSubmit: (array) => print(`Slurm job ${array.job}: ${shardsCalled(array.shards)}`),
        });
      }
      const failures: string[] = [];
      let ended = 0;
      await runLocally(folder, shards, {
        launcher: LAUNCHER,
        jobs: flags.jobs ?? 1,
        threads: config.threads ?? defaultThreads(),
        signal,
        onEnd: (shard, failure) => {
          if (failure) failures.push(`shard ${shard}: ${failure}`);
          printError(`shard ${shard} ${failure ? "failed" : "is done"} (${++ended} of ${shards.length})`);
        },
      });
      if (failures.length > 0) {
        const heading = `${counted(failures.length, "shard")} failed; the same command runs what is missing:`;
        throw new DetsimError(bulleted(heading, failures));
      }
      print(describeStatus(await statusOf(folder, manifest)));
    },
  );
}

export async function status(path: string, { json }: { json?: boolean }): Promise<void> {
  const folder = new BatchFolder(path);
  const manifest = await readManifest(folder);
  const shards = await statusOf(folder, manifest, new Reporter());
  if (json)
    print(JSON.stringify({ seed: manifest.config.seed, events: eventsIn(manifest), shards }, null, 2));
  else print(`${describeBatch(folder, manifest)}\n${describeStatus(shards)}`);
  if (shards.some(({ state }) => state !== "done")) process.exitCode = 1;
}

export async function shard(path: string, number: number, { threads, verbose }: ShardFlags): Promise<void> {
  const [reporter, signal, folder] = [new Reporter(verbose), interruptSignal(), new BatchFolder(path)];
  const manifest = await readManifest(folder);
  reporter.printEvery = manifest.config.print_mod ?? reporter.printEvery;
  const { onWarning, onProgress } = reporter;
  const summary = await runShard(folder, manifest, number, {
    threads,
    signal,
    onWarning,
    onProgress,
  }).finally(() => reporter.clearBar());
  print(summary ? formatSummary(summary, folder.output(number)) : `shard ${number} is done already`);
}
