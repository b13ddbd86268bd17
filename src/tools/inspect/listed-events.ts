// An output's events, each reduced to what choosing and pairing them needs.
import type { Hits } from "../../data/frames.js";
import type { FileInfo } from "../../files/file-info.js";
import { readTruth } from "../../files/read-events.js";

/** What one event's hits add up to. */
export interface Deposit {
  /** In ACTIVE, in MeV. */
  readonly energy: number;
  /** The sum of energy × z in ACTIVE. */
  readonly energyDepth: number;
  /** Equal for equal hits, in whatever order. */
  readonly fingerprint: number;
}

export interface ListedEvent {
  readonly id: number;
  readonly position: number;
  /** That of its first buffer. */
  readonly number: number;
  /** None if the file has no hits for it. */
  readonly deposit: Deposit | undefined;
}

/** How far a tool has come. */
export interface Progress {
  /** How many are done. */
  readonly done: number;
  /** How many there are. */
  readonly total: number;
  /** What is counted, such as `events compared`. A tool counts several things in turn. */
  readonly things: string;
}

/** For work that can take long. */
export interface ProgressOptions {
  /** Called after each event that is read. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Stops the work, which then fails with the signal's reason and writes nothing. */
  readonly signal?: AbortSignal | undefined;
}

export async function listEvents(
  file: FileInfo,
  { signal, onProgress }: ProgressOptions,
): Promise<ListedEvent[]> {
  const events: ListedEvent[] = [];
  for await (const { id, position, buffers, truth } of readTruth(file.path, { signal })) {
    const deposit = truth.hits.numRows > 0 ? depositOf(truth.hits) : undefined;
    events.push({ id, position, number: buffers[0]?.number ?? id, deposit });
    onProgress?.({ done: events.length, total: file.events, things: "events listed" });
  }
  return events;
}

// Single precision, because one file may store as doubles what another stores as floats.
const singles = new Float32Array(4);
const words = new Uint32Array(singles.buffer);

export function depositOf(hits: Hits): Deposit {
  const deposit = { energy: 0, energyDepth: 0, fingerprint: 0 };
  for (const { x, y, z, energy, label } of hits) {
    if (label === "ACTIVE") {
      deposit.energy += energy;
      deposit.energyDepth += energy * z;
    }
    singles.set([x, y, z, energy]);
    const hash = words.reduce((mixed, word) => Math.imul(mixed ^ (mixed >>> 15) ^ word, 0x9e3779b1), 1);
    deposit.fingerprint = (deposit.fingerprint + hash) >>> 0;
  }
  return deposit;
}
