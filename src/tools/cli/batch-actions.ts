// What `batch`, `status` and `shard` do. It is loaded only when one of them runs.

import { defaultThreads } from "../../addon/work.js";
import { ConfigError, DetsimError } from "../../libraries/errors.js";
import { BatchFolder } from "../batch/folder.js";
import { bulleted, counted, shardsCalled } from "../batch/lists.js";
import { type Launcher, type LocalOptions, runLocally, tellBatch } from "../batch/local.js";
import { type Manifest, readManifest, routeOf } from "../batch/manifest.js";
import { withBatch } from "../batch/open.js";
import { citiesOf } from "../batch/pinned-route.js";
import { describeBatch, describeStatus, eventsIn, thingsIn } from "../batch/report.js";
import { runShard } from "../batch/shard.js";
import { submit, usableSbatchOptions } from "../batch/slurm/submit.js";
import type { Split } from "../batch/split.js";
import { type ShardStatus, type State, statusOf } from "../batch/status.js";
import { interruptSignal } from "./interrupts.js";
import { type ConfigFlags, loadRoute } from "./options.js";
import { formatSummary, print, printError, Reporter, showProgress } from "./terminal.js";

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
  return usableSbatchOptions(options);
}

function splitOf({ filesPerShard, eventsPerShard }: BatchFlags): Split | undefined {
  if (eventsPerShard) return { by: "events", size: eventsPerShard };
  return filesPerShard ? { by: "files", size: filesPerShard } : undefined;
}

const shardsThatAre = (statuses: readonly ShardStatus[], ...states: State[]) =>
  statuses.filter(({ state }) => states.includes(state)).map(({ shard }) => shard);

async function runHere(
  folder: BatchFolder,
  manifest: Manifest,
  shards: readonly number[],
  options: Pick<LocalOptions, "jobs" | "threads" | "signal">,
): Promise<void> {
  const eventsOf = (shard: number) => manifest.shards[shard]?.events ?? 0;
  const total = shards.reduce((sum, shard) => sum + eventsOf(shard), 0);
  const reached = new Map<number, number>();
  let [done, ended] = [0, 0];
  const onProgress = (shard: number, events: number) => {
    done += events - (reached.get(shard) ?? 0);
    reached.set(shard, events);
    showProgress({ done, total, things: thingsIn(manifest) });
  };
  const failures: string[] = [];
  const onEnd = (shard: number, failure: string | undefined) => {
    if (failure) failures.push(`shard ${shard}: ${failure}`);
    printError(`shard ${shard} ${failure ? "failed" : "is done"} (${++ended} of ${shards.length})`);
    onProgress(shard, eventsOf(shard));
  };
  showProgress({ done, total, things: thingsIn(manifest) });
  await runLocally(folder, shards, { ...options, launcher: LAUNCHER, onProgress, onEnd });
  if (failures.length > 0) {
    const heading = `${counted(failures.length, "shard")} failed; the same command runs what is missing:`;
    throw new DetsimError(bulleted(heading, failures));
  }
  print(describeStatus(await statusOf(folder, manifest)));
}

function requireAllKnown(statuses: readonly ShardStatus[]): void {
  const unknown = statuses.filter(({ state }) => state === "unknown");
  if (unknown.length === 0) return;
  const heading = `Slurm may still have ${shardsCalled(shardsThatAre(unknown, "unknown"))}, which this command left alone:`;
  throw new DetsimError(bulleted(heading, [...new Set(unknown.map(({ detail }) => detail ?? ""))]));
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
  const route = await loadRoute(undefined, path, flags, reporter.onWarning);

  const { onWarning } = reporter;
  const onFile = (done: number, total: number) => showProgress({ done, total, things: "files" });

  await withBatch(folder, route, { split: splitOf(flags), signal, onWarning, onFile }, async (manifest) => {
    print(describeBatch(folder, manifest));
    if (flags.planOnly)
      return print(`Run each with \`detsim shard FOLDER N\`, N from 0 to ${manifest.shards.length - 1}.`);
    const statuses = await statusOf(folder, manifest, { onWarning });
    for (const state of ["done", "running", "queued"] as const) {
      const those = shardsThatAre(statuses, state);
      if (those.length > 0) print(`already ${state}: ${shardsCalled(those)}`);
    }
    const missing = shardsThatAre(statuses, "waiting", "failed");
    if (missing.length > 0 && flags.slurm) {
      await submit(folder, missing, {
        ...{ launcher: LAUNCHER, sbatch, jobs: flags.jobs, signal },
        onSubmit: (array) => print(`Slurm job ${array.job}: ${shardsCalled(array.shards)}`),
      });
    } else if (missing.length > 0) {
      const threads = route.first.config.threads ?? route.joined?.config.threads ?? defaultThreads();
      await runHere(folder, manifest, missing, { jobs: flags.jobs ?? 1, threads, signal });
    }
    requireAllKnown(statuses);
  });
}

export async function status(path: string, { json }: { json?: boolean }): Promise<void> {
  const folder = new BatchFolder(path);
  const manifest = await readManifest(folder);
  const shards = await statusOf(folder, manifest, new Reporter());
  const cities = citiesOf(routeOf(manifest)).map(({ city }) => city);
  if (json)
    print(
      JSON.stringify({ cities, seed: manifest.config.seed, events: eventsIn(manifest), shards }, null, 2),
    );
  else print(`${describeBatch(folder, manifest)}\n${describeStatus(shards)}`);
  if (shards.some(({ state }) => state !== "done")) process.exitCode = 1;
}

export async function shard(path: string, number: number, { threads, verbose }: ShardFlags): Promise<void> {
  const [reporter, signal, folder] = [new Reporter(verbose), interruptSignal(), new BatchFolder(path)];
  const manifest = await readManifest(folder);
  reporter.printEvery = manifest.config.print_mod ?? reporter.printEvery;
  const summary = await runShard(folder, manifest, number, {
    threads,
    signal,
    onWarning: reporter.onWarning,
    onProgress: (soFar) => {
      reporter.onProgress(soFar);
      tellBatch(soFar.eventsIn);
    },
  });
  print(summary ? formatSummary(summary, folder.output(number)) : `shard ${number} is done already`);
}
