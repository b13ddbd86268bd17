// The hardware, the versions, and which Pythons there are.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { cpus, loadavg, release, totalmem, type } from "node:os";
import { fileURLToPath } from "node:url";
import { defaultThreads, detsim } from "./built.mjs";
import { isMissing, type Missing } from "./context.mjs";
import { ensurePython, PythonUnavailable } from "./python-environment.mjs";
import { PythonWorker } from "./python-worker.mjs";
import { GNU_TIME } from "./runs/command.mjs";

export const vectorLevel = () => process.env.DETSIM_VECTOR_LEVEL || String(detsim.vectorLevels().at(-1));

export function startPython(): PythonWorker | Missing {
  try {
    return new PythonWorker(ensurePython());
  } catch (error) {
    if (error instanceof PythonUnavailable) return { missing: error.message };
    throw error;
  }
}

/** IC is optional, unless an interpreter was named for it. */
export async function startIc(named: string | undefined, python: PythonWorker | Missing) {
  const interpreter = named ?? (isMissing(python) ? undefined : python.interpreter);
  if (interpreter === undefined) return { missing: "there is no Python; name IC's with --ic-python" };
  const worker = new PythonWorker(interpreter);
  try {
    await worker.call("versions.of_ic");
    return worker;
  } catch (error) {
    worker.close();
    const cause = error instanceof Error ? error.message : error;
    if (named === undefined) return { missing: `${cause}; name IC's Python with --ic-python` };
    throw new Error(`${named} cannot import IC (${cause}); set ICTDIR and PYTHONPATH as for running IC`);
  }
}

function outputOf(command: string, ...args: string[]): string {
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  const { status, stdout } = spawnSync(command, args, { cwd, encoding: "utf8" });
  return status === 0 ? stdout.trim() : "unknown";
}

async function versionsFrom(worker: PythonWorker | Missing, call: string, named?: object): Promise<string> {
  if (isMissing(worker)) return `missing: ${worker.missing}`;
  const versions = await worker.call<Record<string, string>>(call, named);
  return Object.entries(versions)
    .map((pair) => pair.join(" "))
    .join(", ");
}

export async function describeMachine(python: PythonWorker | Missing, ic: PythonWorker | Missing) {
  return {
    processor: `${cpus()[0]?.model ?? "unknown"}, ${defaultThreads()} CPUs, ${vectorLevel()}`,
    memory: `${(totalmem() / 1e9).toFixed(1)} GB`,
    system: `${type()} ${release()} ${process.arch}`,
    "load at the start": (loadavg()[0] ?? 0).toFixed(2),
    detsim: `${detsim.version}, commit ${outputOf("git", "describe", "--always", "--dirty")}`,
    Node: `${process.versions.node}, V8 ${process.versions.v8}`,
    Rust: outputOf("rustc", "--version"),
    Python: await versionsFrom(python, "versions.of_packages", { packages: ["numpy", "numba", "tables"] }),
    IC: await versionsFrom(ic, "versions.of_ic"),
    "peak memory by": GNU_TIME ? "GNU time" : "missing: install GNU time",
  };
}

/** Linux's counts of processor time: all of it, and what a virtual machine's host gave to others. */
function ticks() {
  const line = existsSync("/proc/stat") ? (readFileSync("/proc/stat", "utf8").split("\n")[0] ?? "") : "";
  const counts = line.split(/\s+/).slice(1, 9).map(Number);
  return { all: counts.reduce((sum, count) => sum + count, 0), stolen: counts[7] ?? Number.NaN };
}

/** Gives a function that says how much processor time has been stolen since. */
export function watchStolenTime(): () => string {
  const before = ticks();
  return () => {
    const now = ticks();
    const share = (now.stolen - before.stolen) / (now.all - before.all);
    return Number.isNaN(share) ? "unknown" : `${(100 * share).toFixed(1)}%`;
  };
}
