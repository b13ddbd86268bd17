// An output appears only when it is complete, an older one survives a failure, and no input is overwritten.
import {
  accessSync,
  type BigIntStats,
  constants,
  readlinkSync,
  realpathSync,
  renameSync,
  statfsSync,
  statSync,
} from "node:fs";
import { open, rm } from "node:fs/promises";
import { dirname, isAbsolute, resolve, sep } from "node:path";
import { DetsimError, messageOf, OutputError } from "../libraries/errors.js";
import { abandonedPartials, newPartial, removePartials } from "./partial-files.js";
import { unlessFailing } from "./processes.js";

const STICKY = 0o1000n;

/** The inode numbers of cluster file systems do not fit a double. */
const statOf = (path: string): BigIntStats | undefined =>
  unlessFailing(() => statSync(path, { bigint: true }));

/** Unlike `resolve`, this follows a symbolic link that comes before a `..`, as the system does. */
export function absolutePath(name: string): string {
  const parts = name.split(sep);
  const climbed = parts.lastIndexOf("..") + 1;
  if (climbed === 0) return resolve(name);
  const base = unlessFailing(() => realpathSync.native(parts.slice(0, climbed).join(sep)));
  // `absent/../x` leads nowhere, and must not become `x`, which may be an input.
  if (base === undefined) return isAbsolute(name) ? name : `${process.cwd()}${sep}${name}`;
  return resolve(base, ...parts.slice(climbed));
}

/** A symbolic link stays, and the file that it leads to is written, even if that does not exist yet. */
function destinationOf(name: string): string {
  const link = unlessFailing(() => readlinkSync(name));
  if (link === undefined) return absolutePath(name);
  return destinationOf(isAbsolute(link) ? link : `${dirname(name)}${sep}${link}`);
}

function requireWritable(path: string, name: string, what: string): void {
  try {
    accessSync(path, constants.W_OK);
  } catch {
    throw new OutputError(
      `${name}: ${what} is not writable; change its permissions, or choose another output`,
    );
  }
}

/** The file that is there already, if any. A name that is too long, or a loop of links, shows here. */
function earlierOutput(name: string): BigIntStats | undefined {
  try {
    return statSync(name, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOTDIR") return undefined;
    throw new OutputError(`${name}: cannot be reached (${messageOf(error)}); choose another output`);
  }
}

function checkFolder(path: string, name: string, existing: BigIntStats | undefined): void {
  const folder = dirname(path);
  const found = statOf(folder);
  if (!found?.isDirectory())
    throw new OutputError(`${name}: the folder ${folder} does not exist; make it first`);
  requireWritable(folder, name, `the folder ${folder}`);
  const user = BigInt(process.geteuid?.() ?? 0);
  if (existing && found.mode & STICKY && ![0n, existing.uid, found.uid].includes(user))
    throw new OutputError(`${name}: in this folder only its owner may replace it; choose another output`);
  // Some file systems report no blocks at all, and what a killed writer left will make room.
  const space = unlessFailing(() => statfsSync(folder));
  if (space && space.blocks > 0 && space.bfree === 0 && abandonedPartials(path).length === 0)
    throw new OutputError(`${name}: the disk is full; free some space or choose another folder`);
}

/** Checks that `name` can be written without harm, and returns the path to replace. */
export function checkOutput(name: string, inputs: readonly string[] = []): string {
  const existing = earlierOutput(name);
  if (existing) {
    if (!existing.isFile())
      throw new OutputError(`${name}: this is a folder or a device; give a file's name`);
    const input = inputs.find((path) => {
      const found = statOf(path);
      return found?.ino === existing.ino && found.dev === existing.dev;
    });
    if (input)
      throw new OutputError(`${name}: the output would overwrite the input ${input}; choose another output`);
    requireWritable(name, name, "the file");
  } else if (name === "" || /[/\\]$/.test(name)) {
    throw new OutputError(`"${name}" is not a file's name; choose another output`);
  }
  const path = destinationOf(name);
  checkFolder(path, name, existing);
  return path;
}

/** A file that replaces another keeps its permissions, so that a private or a shared output stays so. */
async function settle(partial: string, earlier: BigIntStats | undefined): Promise<void> {
  const file = await open(partial, "r+");
  try {
    // Not every file system has permissions.
    if (earlier) await file.chmod(Number(earlier.mode) & 0o777).catch(() => {});
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Lets `write` fill a hidden file beside `name`, which then takes its place in one step. */
export async function writeSafely<T>(
  name: string,
  inputs: readonly string[],
  write: (partialPath: string) => Promise<T>,
): Promise<T> {
  const path = checkOutput(name, inputs);
  removePartials(path, abandonedPartials(path));
  const partial = newPartial(path);
  try {
    const result = await write(partial);
    await settle(partial, statOf(path));
    renameSync(partial, path);
    return result;
  } catch (error) {
    // If the folder is gone or read-only by now, the first error is the one to tell.
    await rm(partial, { force: true }).catch(() => {});
    if (error instanceof DetsimError || !(error instanceof Error && "syscall" in error)) throw error;
    throw new OutputError(
      `${name}: cannot be written (${messageOf(error)}); free some space or choose another folder`,
    );
  }
}
