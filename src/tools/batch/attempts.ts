// Who works on what. Each attempt at a task makes the next numbered record, which only one process can do,
// and touches it while it lives. Outputs never depend on this: it saves work, and keeps causes.
import { randomUUID } from "node:crypto";
import {
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fateOf, type ProcessId, thisProcess } from "../../files/processes.js";
import { type BatchFolder, codeOf, namesIn } from "./folder.js";

const HEARTBEAT_MS = 30_000;
/** Long enough for a network file system's caches, and for clocks that disagree a little. */
export const SILENCE_MINUTES = 5;

export interface Outcome {
  readonly failure?: string;
  /** How many warnings there were of each code. */
  readonly warnings?: Readonly<Record<string, number>>;
}

interface Stored extends ProcessId {
  readonly started: string;
  /** As in `1234_5`. */
  readonly slurmTask?: string | undefined;
  readonly outcome?: Outcome;
}

export interface Attempt extends Stored {
  readonly file: string;
  /** Whether it ran where its process can be seen: on this host, and in this container. */
  readonly local: boolean;
  /** Certain of a local attempt. Of another it means that it gave a sign of life lately. */
  readonly alive: boolean;
}

export const whoMade = ({ pid, host }: Attempt): string => `process ${pid} on ${host}`;

/** Fills a file in one step, so that nobody reads half of it. With `once`, it must be new. */
export function writeRecord(file: string, record: object, { once = false } = {}): void {
  const draft = `${file}.${randomUUID()}.draft`;
  try {
    writeFileSync(draft, `${JSON.stringify({ format_version: 1, ...record })}\n`);
    if (once) linkOrCopy(draft, file);
    else renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function linkOrCopy(draft: string, file: string): void {
  try {
    linkSync(draft, file);
  } catch {
    // Some file systems have no hard links. This fails too if the file exists.
    copyFileSync(draft, file, constants.COPYFILE_EXCL);
  }
}

/** A record that a crash has damaged has no fields. */
export function readRecord<T>(file: string): Partial<T> {
  try {
    return { ...JSON.parse(readFileSync(file, "utf8")) };
  } catch {
    return {};
  }
}

/** On a full disk the outcome cannot be kept, and the error that led here matters more. */
export function recordOutcome(
  { file, local: _local, alive: _alive, ...stored }: Attempt,
  outcome: Outcome,
): void {
  try {
    writeRecord(file, { ...stored, outcome });
  } catch {}
}

function setSignOfLife(file: string, time: Date): void {
  try {
    utimesSync(file, time, time);
  } catch {
    // At worst, someone else takes this attempt for dead and repeats its work.
  }
}

/** The attempts in a folder, as they were listed when this was made. */
export class Attempts {
  readonly #numbers = new Map<string, number>();

  constructor(private readonly folder: BatchFolder) {
    for (const name of namesIn(folder.state)) {
      const [, task, number] = /^(.+)\.attempt-(\d+)\.json$/.exec(name) ?? [];
      if (task) this.#numbers.set(task, Math.max(Number(number), this.#numbers.get(task) ?? 0));
    }
  }

  latest(task: string): Attempt | undefined {
    const number = this.#numbers.get(task);
    if (number === undefined) return undefined;
    const file = this.#file(task, number);
    const stored = { host: "an unknown host", pid: 0, started: "", ...readRecord<Stored>(file) };
    const fate = stored.pid > 0 ? fateOf(stored) : "dead";
    const silence = Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    // A process that is suspended is silent too, but only its birth tells it from one that inherited its pid.
    const isThere = fate === "alive" && stored.born !== undefined;
    const alive = !stored.outcome && fate !== "dead" && (isThere || silence < SILENCE_MINUTES * 60_000);
    return { ...stored, file, local: fate !== "unseen", alive };
  }

  /** Begins the attempt after the latest, and returns how to end it; nothing if someone else was quicker. */
  begin(task: string): ((outcome?: Outcome) => void) | undefined {
    const file = this.#file(task, (this.#numbers.get(task) ?? 0) + 1);
    const { SLURM_ARRAY_JOB_ID: job, SLURM_ARRAY_TASK_ID: index } = process.env;
    const stored: Stored = {
      ...thisProcess(),
      started: new Date().toISOString(),
      slurmTask: job && `${job}_${index}`,
    };
    const isFirst = this.folder.change(() => {
      mkdirSync(this.folder.state, { recursive: true });
      try {
        writeRecord(file, stored, { once: true });
        return true;
      } catch (error) {
        if (codeOf(error) === "EEXIST") return false;
        throw error;
      }
    });
    if (!isFirst) return undefined;
    const heartbeat = setInterval(() => setSignOfLife(file, new Date()), HEARTBEAT_MS).unref();
    return (outcome = {}) => {
      clearInterval(heartbeat);
      // This takes no space, so even on a full disk the attempt is seen to have ended.
      setSignOfLife(file, new Date(0));
      recordOutcome({ ...stored, file, local: true, alive: false }, outcome);
    };
  }

  #file(task: string, number: number): string {
    return join(this.folder.state, `${task}.attempt-${number}.json`);
  }
}
