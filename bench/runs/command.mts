// Whole commands, ours and IC's, watched from outside by the same definitions.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, statSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Summary } from "../../src/index.js";
import { CLI } from "../built.mjs";
import { SEED } from "../context.mjs";
import { pythonScript } from "../python-worker.mjs";
import { type Spread, spreadOf } from "../timing.mjs";
import type { Job } from "../workloads.mjs";

/** Times are in seconds. A figure that could not be had is NaN. */
export interface Run {
  /** From the spawn to the exit. */
  readonly wall: number;
  /** From the spawn until the first event begins. */
  readonly startUp: number;
  /** From the spawn until the first event has been simulated; for us, the first batch of events. */
  readonly firstEvent: number;
  /** (wall − startUp) / events. */
  readonly perEvent: number;
  readonly wallPerEvent: number;
  readonly peakBytes: number;
  readonly fileBytes: number;
}

/** Being small, it also keeps our own peak out of the child's, which Linux would carry over the exec. */
export const GNU_TIME = ["time", "gtime"].find((name) =>
  /GNU/.test(spawnSync(name, ["--version"], { encoding: "utf8" }).stdout ?? ""),
);

interface Line {
  readonly text: string;
  readonly at: number;
}

async function watch(command: string[], { output }: Job) {
  rmSync(output, { force: true });
  const usage = `${output}.usage`;
  const [program = "", ...args] = GNU_TIME ? [GNU_TIME, "-f", "%M", "-o", usage, ...command] : command;
  const began = performance.now();
  const now = () => (performance.now() - began) / 1000;
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"] });
  const linesOf = (stream: NodeJS.ReadableStream) => {
    const lines: Line[] = [];
    createInterface(stream).on("line", (text) => lines.push({ text, at: now() }));
    return lines;
  };
  const [stdout, stderr] = [linesOf(child.stdout), linesOf(child.stderr)];
  const [status] = await once(child, "close");
  const wall = now();
  if (status !== 0) throw new Error(`${command.join(" ")} failed:\n${textOf(stderr.slice(-15))}`);
  const peakBytes = GNU_TIME ? 1024 * Number(readFileSync(usage, "utf8")) : Number.NaN;
  return { stdout, stderr, outside: { wall, peakBytes, fileBytes: statSync(output).size } };
}

const textOf = (lines: Line[]) => lines.map(({ text }) => text).join("\n");
const timeOf = (lines: Line[], pattern: RegExp) =>
  lines.find(({ text }) => pattern.test(text))?.at ?? Number.NaN;

function runOf(known: Omit<Run, "perEvent" | "wallPerEvent">, events: number): Run {
  return { ...known, perEvent: (known.wall - known.startUp) / events, wallPerEvent: known.wall / events };
}

export async function runOurs(job: Job, events: number, threads: number): Promise<Run> {
  const flags = ["--json", "--seed", String(SEED), "--threads", String(threads)];
  const { stdout, stderr, outside } = await watch([process.execPath, CLI, "run", job.conf, ...flags], job);
  const { eventsIn, seconds, setupSeconds }: Summary = JSON.parse(textOf(stdout));
  if (eventsIn !== events) throw new Error(`${job.conf} gave ${eventsIn} events, not ${events}`);
  const firstEvent = timeOf(stderr, /^\d+ of \d+ events$/);
  if (Number.isNaN(firstEvent)) throw new Error(`${job.conf} gave no line of progress`);
  // The summary is printed as the run ends, and says how long before that the events began.
  const startUp = Math.min(timeOf(stdout, /^\{/) - (seconds - setupSeconds), firstEvent);
  return runOf({ ...outside, startUp, firstEvent }, events);
}

export async function runIc(interpreter: string, job: Job, events: number): Promise<Run> {
  const { stdout, outside } = await watch([interpreter, "-u", pythonScript("ic_city"), job.conf], job);
  // IC prints a count as each event begins.
  const begins = (event: number) => timeOf(stdout, new RegExp(`^events processed: ${event},`));
  if (Number.isNaN(begins(events - 1))) throw new Error(`IC did not report ${events} events of ${job.conf}`);
  return runOf({ ...outside, startUp: begins(0), firstEvent: begins(1) }, events);
}

export type RunSpreads = { readonly [Name in keyof Run]?: Spread };

/** Each round's runs give that round's medians. */
export function spreadsOf(rounds: readonly (readonly Run[])[]): RunSpreads {
  const names = Object.keys(rounds[0]?.[0] ?? {}) as (keyof Run)[];
  const over = (name: keyof Run) =>
    spreadOf(rounds.map((runs) => spreadOf(runs.map((run) => run[name])).median));
  const spreads = names.map((name) => [name, over(name)] as const);
  return Object.fromEntries(spreads.filter(([, { median }]) => !Number.isNaN(median)));
}
