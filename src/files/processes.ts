// Whether the process that left a file behind still lives.
import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";

/** A process, as others can recognise it. Only Linux tells the last two, and release 0.1.0 kept neither. */
export interface ProcessId {
  readonly host: string;
  readonly pid: number;
  /** Where the pid means this process: one PID namespace of one boot. Containers may share a host's name. */
  readonly space?: string | undefined;
  /** When it began, in clock ticks since the boot. Pids are used again, and so are namespaces' numbers. */
  readonly born?: string | undefined;
}

export function unlessFailing<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

export const shortHash = (text: string): string =>
  createHash("sha256").update(text).digest("hex").slice(0, 8);

function statOf(pid: number | "self") {
  const text = unlessFailing(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = text?.slice(text.lastIndexOf(")") + 2).split(" ");
  return fields && { state: fields[0], born: fields[19] };
}

export function thisProcess(): ProcessId {
  const space = unlessFailing(() =>
    shortHash(readFileSync("/proc/sys/kernel/random/boot_id", "latin1") + readlinkSync("/proc/self/ns/pid")),
  );
  return { host: hostname(), pid: process.pid, space, born: statOf("self")?.born };
}

function isTaken(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** `unseen` is a process on another host or in another container, of which nothing can be told from here. */
export function fateOf(
  { host, pid, space, born }: ProcessId,
  me = thisProcess(),
): "alive" | "dead" | "unseen" {
  if (host !== me.host || (space !== undefined && space !== me.space)) return "unseen";
  if (pid === me.pid) return born === me.born ? "alive" : "dead";
  if (!isTaken(pid)) return "dead";
  // A namespace that did not mount its own /proc sees other processes under its pids.
  const stat = unlessFailing(() => readlinkSync("/proc/self")) === String(me.pid) ? statOf(pid) : undefined;
  // A dead process keeps its id until it is reaped, which in a container may be never.
  return stat && (stat.state === "Z" || (born ?? stat.born) !== stat.born) ? "dead" : "alive";
}
