// The hidden files in which outputs are written. Each one's name says which output it is, and who writes it.
import { randomBytes } from "node:crypto";
import { readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fateOf, type ProcessId, shortHash, thisProcess, unlessFailing } from "./processes.js";

/** These keep a name within 255 bytes. */
const NAME_CHARACTERS = 48;
const HOST_CHARACTERS = 32;
/** A writer that cannot be seen from here is given up after this long without writing. */
const ABANDONED_MS = 24 * 3600 * 1000;

// The trip through UTF-8 spells half of a character as the file system will.
const prefixOf = (path: string) => Buffer.from(`.${basename(path).slice(0, NAME_CHARACTERS)}.`).toString();

function thisWriter(): ProcessId {
  const me = thisProcess();
  return { ...me, host: me.host.slice(0, HOST_CHARACTERS) };
}

export function newPartial(path: string): string {
  const { host, pid, space = "", born = "" } = thisWriter();
  const marks = [shortHash(basename(path)), space, born, randomBytes(4).toString("hex")];
  return join(dirname(path), `${prefixOf(path)}${host}-${pid}-${marks.join("_")}.partial`);
}

function partialsOf(path: string): { partial: string; writer: ProcessId }[] {
  const [folder, name, prefix] = [dirname(path), basename(path), prefixOf(path)];
  return (unlessFailing(() => readdirSync(folder)) ?? []).flatMap((entry) => {
    if (!entry.startsWith(prefix)) return [];
    const [, host, pid, marks = ""] = /^(.*)-(\d+)-(\w+)\.partial$/.exec(entry.slice(prefix.length)) ?? [];
    const [output, space, born] = marks.split("_");
    // Release 0.1.0 wrote no marks, so of a long name it is not known which output it stands for.
    const isOurs = space === undefined ? name.length < NAME_CHARACTERS : output === shortHash(name);
    if (host === undefined || !isOurs) return [];
    const writer = { host, pid: Number(pid), space: space || undefined, born: born || undefined };
    return { partial: join(folder, entry), writer };
  });
}

/** The unfinished copies of an output that nobody is writing any more. */
export function abandonedPartials(path: string): string[] {
  const idleMs = (partial: string) => unlessFailing(() => Date.now() - statSync(partial).mtimeMs) ?? 0;
  return partialsOf(path).flatMap(({ partial, writer }) => {
    const fate = fateOf(writer, thisWriter());
    return fate === "dead" || (fate === "unseen" && idleMs(partial) > ABANDONED_MS) ? partial : [];
  });
}

/** Removes unfinished copies of an output: by default all, whoever writes them. One that resists does no harm. */
export function removePartials(path: string, some = partialsOf(path).map(({ partial }) => partial)): void {
  for (const partial of some) unlessFailing(() => rmSync(partial));
}
