// Runs shards on this machine, each in a process of its own, so that one that is killed takes no other along.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createWriteStream, existsSync, mkdirSync } from "node:fs";
import { removePartials } from "../../files/partial-files.js";
import { Attempts, recordOutcome } from "./attempts.js";
import { type BatchFolder, shardName } from "./folder.js";

/** The words that start detsim. */
export type Launcher = readonly [node: string, script: string];

export interface LocalOptions {
  readonly launcher: Launcher;
  /** Shards at once, and the threads that they share. */
  readonly jobs: number;
  readonly threads: number;
  readonly signal: AbortSignal;
  /** Gets the events that a shard has done so far. */
  readonly onProgress: (shard: number, events: number) => void;
  readonly onEnd: (shard: number, failure: string | undefined) => void;
}

/** In a shard's process, tells the batch that started it how far it is. A batch that has died is no matter. */
export function tellBatch(eventsDone: number): void {
  if (process.connected) process.send?.(eventsDone, undefined, undefined, () => {});
}

const REMEMBERED_CHARACTERS = 1 << 14;

async function runProcess(
  folder: BatchFolder,
  shard: number,
  threads: number,
  { launcher: [node, script], signal, onProgress }: LocalOptions,
): Promise<string | undefined> {
  const child = spawn(node, [script, "shard", folder.path, String(shard), "--threads", String(threads)], {
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  child.on("message", (events) => onProgress(shard, Number(events)));
  // The text passes through here, so that its error is known even when a full disk loses the log.
  const log = createWriteStream(folder.log(shard), { flags: "a" }).on("error", () => {});
  let lastWords = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => {
      lastWords = (lastWords + text).slice(-REMEMBERED_CHARACTERS);
      log.write(text);
    });
  }
  const stop = () => child.kill("SIGTERM");
  signal.addEventListener("abort", stop);
  const [code, killedBy] = await once(child, "close").finally(() => {
    signal.removeEventListener("abort", stop);
    log.end();
  });
  if (existsSync(folder.output(shard))) return undefined;

  const hint = killedBy === "SIGKILL" ? ", as happens when memory runs out" : "";
  const failure = killedBy
    ? `killed by ${killedBy}${hint}`
    : (/^error: (.*)/ms.exec(lastWords)?.[1]?.trim() ?? `ended with exit code ${code}`);
  const attempt = new Attempts(folder).latest(shardName(shard));
  if (attempt?.local && attempt.pid === child.pid && !attempt.outcome) {
    removePartials(folder.output(shard));
    recordOutcome(attempt, { failure });
  }
  return failure;
}

/** A failure does not stop the other shards. */
export async function runLocally(
  folder: BatchFolder,
  shards: readonly number[],
  options: LocalOptions,
): Promise<void> {
  const { signal, onEnd } = options;
  folder.change(() => mkdirSync(folder.logs, { recursive: true }));
  const jobs = Math.min(options.jobs, shards.length);
  const threads = Math.max(1, Math.floor(options.threads / jobs));
  const queue = shards.values();
  const work = async () => {
    for (const shard of queue) {
      if (signal.aborted) return;
      const failure = await runProcess(folder, shard, threads, options);
      if (!signal.aborted) onEnd(shard, failure);
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
  signal.throwIfAborted();
}
