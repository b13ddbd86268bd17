// An output appears only when it is complete, an older one survives a failure, and no input is overwritten.
import {
  accessSync,
  constants,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { DetsimError, messageOf, OutputError } from "../errors.js";

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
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

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Removes what a killed process on this machine left of the same output. */
function removeLeftovers(folder: string, prefix: string): void {
  try {
    for (const entry of readdirSync(folder).filter((name) => name.startsWith(prefix))) {
      const [, pid] = /^(\d+)-\w+\.partial$/.exec(entry.slice(prefix.length)) ?? [];
      if (pid !== undefined && !isRunning(Number(pid))) rmSync(join(folder, entry), { force: true });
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
  const prefix = `.${basename(path).slice(0, 48)}.${hostname().slice(0, 32)}-`;
  removeLeftovers(dirname(path), prefix);
  const partial = join(
    dirname(path),
    `${prefix}${process.pid}-${Math.random().toString(36).slice(2)}.partial`,
  );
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
