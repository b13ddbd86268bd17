// The records of which Slurm job has which shard.
import { statSync } from "node:fs";
import { join } from "node:path";
import { readRecord, writeRecord } from "../attempts.js";
import { type BatchFolder, namesIn } from "../folder.js";

/** A task's index is its shard's number less the offset. */
export interface JobArray {
  readonly offset: number;
  readonly shards: readonly number[];
}

interface Stored extends JobArray {
  readonly job: string;
  readonly cluster?: string | undefined;
  readonly submitted: string;
  /** Of the user who submitted it. */
  readonly uid?: number | undefined;
}

export interface Submission extends Stored {
  /** The file that holds it. */
  readonly record: string;
}

export const slurmLog = (folder: BatchFolder, task: string): string => join(folder.logs, `slurm-${task}.log`);

export function recordSubmission(folder: BatchFolder, submission: Stored): Submission {
  const record = join(folder.state, `slurm-${submission.job}.json`);
  folder.change(() => writeRecord(record, { ...submission, uid: process.getuid?.() }));
  return { ...submission, record };
}

const isWhole = (record: Partial<Submission>): record is Submission =>
  typeof record.job === "string" &&
  typeof record.submitted === "string" &&
  typeof record.offset === "number" &&
  Array.isArray(record.shards);

/** The latest submission of each shard. */
export function submissionsIn(folder: BatchFolder): Map<number, Submission> {
  const submissions = namesIn(folder.state)
    .filter((name) => /^slurm-\d+\.json$/.test(name))
    .map((name): Partial<Submission> => {
      const record = join(folder.state, name);
      // Release 0.1.0 did not record the user.
      return { uid: statSync(record, { throwIfNoEntry: false })?.uid, ...readRecord<Stored>(record), record };
    })
    .filter(isWhole)
    .sort((one, other) => one.submitted.localeCompare(other.submitted));
  return new Map(submissions.flatMap((one) => one.shards.map((shard) => [shard, one] as const)));
}
