// An output appears only when it is complete, an older one survives a failure, and no input is overwritten.
import {
  accessSync,
  constants,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { DetsimError, messageOf, OutputError } from "../errors.js";

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Unlike `resolve`, this follows a symbolic link that comes before a `..`, as the system does. */
export function absolutePath(name: string): string {
  const parts = name.split(sep);
  const climbed = parts.lastIndexOf("..") + 1;
  const base = parts.slice(0, climbed).join(sep);
  return climbed > 0 && statOf(base)
    ? resolve(realpathSync.native(base), ...parts.slice(climbed))
    : resolve(name);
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

/** Checks that `name` can be written without harm, and returns the path to replace. */
export function checkOutput(name: string, inputs: readonly string[] = []): string {
  const existing = statOf(name);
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
  // A symbolic link stays, and the file that it leads to is replaced.
  const path = existing ? realpathSync(name) : resolve(name);
  const folder = dirname(path);
  if (!statOf(folder)?.isDirectory())
    throw new OutputError(`${name}: the folder ${folder} does not exist; make it first`);
  requireWritable(folder, name, `the folder ${folder}`);
  return path;
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ESRCH") return false;
  }
  try {
    // A dead process keeps its id until it is reaped, which in a container may be never.
    return !/\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return true;
  }
}

const partialPrefix = (path: string) => `.${basename(path).slice(0, 48)}.`;
const thisHost = () => hostname().slice(0, 32);

/** Removes the unfinished copies of an output: all of them, or those whose writer `isDead`. */
export function removePartials(path: string, isDead = (_host: string, _pid: number) => true): void {
  const [folder, prefix] = [dirname(path), partialPrefix(path)];
  try {
    for (const entry of readdirSync(folder).filter((name) => name.startsWith(prefix))) {
      const [, host, pid] = /^(.*)-(\d+)-\w+\.partial$/.exec(entry.slice(prefix.length)) ?? [];
      if (host !== undefined && isDead(host, Number(pid))) rmSync(join(folder, entry), { force: true });
    }
  } catch {
    // Tidying is a courtesy, which a folder that cannot be listed does not get.
  }
}

async function flushToDisk(path: string): Promise<void> {
  const file = await open(path, "r+");
  try {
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
  removePartials(path, (host, pid) => host === thisHost() && !isRunning(pid));
  const writer = `${thisHost()}-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const partial = join(dirname(path), `${partialPrefix(path)}${writer}.partial`);
  try {
    const result = await write(partial);
    await flushToDisk(partial);
    renameSync(partial, path);
    return result;
  } catch (error) {
    rmSync(partial, { force: true });
    if (error instanceof DetsimError || !(error instanceof Error && "syscall" in error)) throw error;
    throw new OutputError(
      `${name}: cannot be written (${messageOf(error)}); free some space or choose another folder`,
    );
  }
}
