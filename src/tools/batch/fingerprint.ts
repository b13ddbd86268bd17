// Tells whether a file has changed, reading it only if the file system says that it may have.

import { statSync } from "node:fs";
import { sha256OfFile } from "../../files/checksum.js";
import { InputError, messageOf } from "../../libraries/errors.js";
import { codeOf } from "./folder.js";

export interface Fingerprint {
  readonly path: string;
  readonly bytes: number;
  /** The times of modification and of change. No program can set the second one back. */
  readonly stamp: string;
  readonly sha256: string;
}

export function stampOf(path: string): Pick<Fingerprint, "bytes" | "stamp"> {
  const { size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
  return { bytes: Number(size), stamp: `${mtimeNs} ${ctimeNs}` };
}

export async function fingerprintOf(path: string, signal?: AbortSignal): Promise<Fingerprint> {
  try {
    return { path, ...stampOf(path), sha256: await sha256OfFile(path, signal) };
  } catch (error) {
    signal?.throwIfAborted();
    throw new InputError(`${path} cannot be read (${messageOf(error)}); check the path and its permissions`);
  }
}

async function changeOf(known: Fingerprint, signal?: AbortSignal): Promise<string | undefined> {
  try {
    const { bytes, stamp } = stampOf(known.path);
    if (bytes !== known.bytes) return `had ${known.bytes} bytes and now has ${bytes}`;
    if (stamp === known.stamp || (await sha256OfFile(known.path, signal)) === known.sha256) return undefined;
    return "has other contents";
  } catch (error) {
    signal?.throwIfAborted();
    return codeOf(error) === "ENOENT" ? "is gone" : `cannot be read (${messageOf(error)})`;
  }
}

/** One line for each file that is not what it was. */
export async function changesIn(files: readonly Fingerprint[], signal?: AbortSignal): Promise<string[]> {
  const changes: string[] = [];
  for (const file of files) {
    const change = await changeOf(file, signal);
    if (change) changes.push(`${file.path} ${change}`);
  }
  return changes;
}
