// Whole commands, ours and IC's, watched from outside by the same definitions.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import type { CityConfig, Summary } from "../../src/index.js";
import { CLI, detsim } from "../built.mjs";
import { SEED } from "../context.mjs";
import { pythonScript } from "../python-worker.mjs";
import { type Spread, spreadOf } from "../timing.mjs";
import type { Task } from "../workloads.mjs";

/** Times are in seconds. A figure that could not be had is NaN. */
export interface Run {
  /** From the spawn to the exit. */
  readonly wall: number;
  /** From the spawn until the first event begins. */
  readonly startUp: number;
  /** From the spawn until the first event has been simulated; for us, the first batch of events. */
  readonly firstEvent: number;
  /** For us, (wall − startUp) / events. For IC the time stops with its last event. */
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

/** Runs a command that writes `output`. */
async function watch(command: string[], output: string) {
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

/** Saves a city's configuration beside the output that it names. */
function saved({ city, config }: CityConfig, { input, events }: Omit<Task, "route">, output: string): string {
  const path = `${output}.${city}.conf`;
  const [files_in, file_out] = [[detsim.escapePath(input)], detsim.escapePath(output)];
  const job = { ...config, files_in, file_out, event_range: { start: 0, stop: events }, print_mod: 1 };
  writeFileSync(path, detsim.formatConfig(job));
  return path;
}

export interface OurRun extends Run {
  readonly summary: Summary;
}

export async function runOurs(task: Task, output: string, threads: number, seed = SEED): Promise<OurRun> {
  const [first, then] = task.route;
  const command = [
    ...[process.execPath, CLI, first.city === "detsim" ? "run" : first.city, saved(first, task, output)],
    ...(then ? [`--${then.city}`, saved(then, task, output)] : []),
    ...["--json", "--seed", String(seed), "--threads", String(threads)],
  ];
  const { stdout, stderr, outside } = await watch(command, output);
  const summary: Summary = JSON.parse(textOf(stdout));
  const { eventsIn, seconds, setupSeconds } = summary;
  if (eventsIn !== task.events) throw new Error(`${task.input} gave ${eventsIn} events, not ${task.events}`);
  const firstEvent = timeOf(stderr, /^[1-9]\d* of \d+ /);
  if (Number.isNaN(firstEvent)) throw new Error(`${command.join(" ")} gave no line of progress`);
  // The summary is printed as the run ends, and says how long before that the events began.
  const startUp = Math.min(timeOf(stdout, /^\{/) - (seconds - setupSeconds), firstEvent);
  const [perEvent, wallPerEvent] = [(outside.wall - startUp) / task.events, outside.wall / task.events];
  return { ...outside, startUp, firstEvent, perEvent, wallPerEvent, summary };
}

export interface IcRun extends Run {
  readonly output: string;
}

/** IC is too slow to run twice, so workloads that begin alike share their first city's run. */
const icRuns = new Map<string, Promise<IcRun>>();

function runIcCity(interpreter: string, city: CityConfig, task: Omit<Task, "route">, scratch: string) {
  const key = JSON.stringify([city, task.input, task.events]);
  const run = async (output: string): Promise<IcRun> => {
    const command = [interpreter, "-u", pythonScript("ic_city"), city.city, saved(city, task, output)];
    const { stdout, outside } = await watch(command, output);
    // IC prints a count as each event begins.
    const begins = (event: number) => timeOf(stdout, new RegExp(`^events processed: ${event},`));
    const [startUp, done] = [begins(0), timeOf(stdout, /^events done$/)];
    if (Number.isNaN(begins(task.events - 1) + done))
      throw new Error(`IC's ${city.city} did not report ${task.events} events of ${task.input}`);
    const [perEvent, wallPerEvent] = [(done - startUp) / task.events, outside.wall / task.events];
    return { ...outside, startUp, firstEvent: begins(1), perEvent, wallPerEvent, output };
  };
  const found = icRuns.get(key) ?? run(`${scratch}/ic-${icRuns.size}.h5`);
  icRuns.set(key, found);
  return found;
}

/** IC cannot join two cities, so it runs one after the other. */
export async function runIc(interpreter: string, task: Task, scratch: string): Promise<IcRun> {
  const first = await runIcCity(interpreter, task.route[0], task, scratch);
  if (!task.route[1]) return first;
  const then = await runIcCity(interpreter, task.route[1], { ...task, input: first.output }, scratch);
  const both = (name: keyof Run) => first[name] + then[name];
  return {
    ...then,
    wall: both("wall"),
    startUp: both("startUp"),
    firstEvent: first.wall + then.firstEvent,
    perEvent: both("perEvent"),
    wallPerEvent: both("wallPerEvent"),
    peakBytes: Math.max(first.peakBytes, then.peakBytes),
  };
}

export type RunSpreads = { readonly [Name in keyof Run]?: Spread };

const FIGURES = [
  "wall",
  "startUp",
  "firstEvent",
  "perEvent",
  "wallPerEvent",
  "peakBytes",
  "fileBytes",
] as const;

/** From one run in each round. */
export function spreadsOf(runs: readonly Run[]): RunSpreads {
  const spreads = FIGURES.map((name) => [name, spreadOf(runs.map((run) => run[name]))] as const);
  return Object.fromEntries(spreads.filter(([, { median }]) => !Number.isNaN(median)));
}
