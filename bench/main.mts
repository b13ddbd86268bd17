// `npm run bench`. See README.md beside this file.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError, Option } from "commander";
import { type Context, FULL, isMissing, type PerDetector, type Plan, QUICK } from "./context.mjs";
import { describeMachine, startIc, startPython, vectorLevel, watchStolenTime } from "./machine.mjs";
import { measurePipeline } from "./pipeline.mjs";
import { writeReport } from "./report.mjs";
import { measureFrames } from "./sections/frames.mjs";
import { measureGrowth } from "./sections/growth.mjs";
import { measureLimit } from "./sections/limit.mjs";
import { measureLoop } from "./sections/loop.mjs";
import { measureRuns } from "./sections/runs.mjs";
import type { Sections } from "./targets.mjs";
import { builtInWorkload, realWorkload } from "./workloads.mjs";

const MEASURES: { [Name in keyof Sections]-?: (context: Context) => Promise<Sections[Name]> } = {
  loop: measureLoop,
  runs: measureRuns,
  growth: measureGrowth,
  limit: (context) => measureLimit(context, vectorLevel()),
  pipeline: ({ plan }) => measurePipeline(plan.pipelineScale),
  frames: measureFrames,
};

interface Flags {
  readonly data?: string;
  readonly icPython?: string;
  readonly icEvents?: PerDetector;
  readonly only?: string[];
  readonly python: boolean;
  readonly quick?: boolean;
  readonly rounds?: number;
  readonly results?: string;
}

/** npm runs a script at the project's root, but a path is meant from where it was typed. */
const fromWhereTyped = (path: string) => resolve(process.env.INIT_CWD ?? ".", path);

function count(text: string): number {
  if (/^\s*[1-9]\d{0,8}\s*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function icEvents(text: string): PerDetector {
  if (text === "all") return { next100: Number.MAX_SAFE_INTEGER, new: Number.MAX_SAFE_INTEGER };
  const [next100, inNew, ...more] = text.split(",");
  if (next100 && inNew && more.length === 0) return { next100: count(next100), new: count(inNew) };
  throw new InvalidArgumentError("Give all, or two numbers such as 10,100.");
}

function readFlags(): Flags {
  const { next100, new: inNew } = FULL.icEvents;
  return new Command("npm run bench --")
    .description("times detsim beside its rivals, and judges the project's targets")
    .option("--data <folder>", "real data, in place of the built-in detectors", fromWhereTyped)
    .option("--ic-python <path>", "a Python that can import IC", (path) =>
      /[\\/]/.test(path) ? fromWhereTyped(path) : path,
    )
    .option(
      "--ic-events <next100,new>",
      `the events that IC takes, or all; ${next100},${inNew} by default`,
      icEvents,
    )
    .addOption(new Option("--only <section...>", "run these sections alone").choices(Object.keys(MEASURES)))
    .option("--no-python", "neither set up nor use the suite's own Python")
    .option("--quick", "a smoke run on cut-down inputs")
    .option("--rounds <number>", `the repeats of every timing; ${FULL.rounds} by default`, count)
    .option("--results <folder>", "where the results go; bench/results by default", fromWhereTyped)
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .parse()
    .opts();
}

const say = (text: string) =>
  console.error(`[${(performance.now() / 1000).toFixed(0).padStart(4)} s] ${text}`);

async function bench(flags: Flags, scratch: string): Promise<number> {
  const usual = flags.quick ? QUICK : FULL;
  const plan: Plan = {
    ...usual,
    rounds: flags.rounds ?? usual.rounds,
    icEvents: flags.icEvents ?? usual.icEvents,
  };
  const folder = flags.results ?? fileURLToPath(new URL("results", import.meta.url));
  // A folder that cannot be made should not be found out after the measurements.
  mkdirSync(folder, { recursive: true });
  say("setting up");
  const python = flags.python ? startPython() : { missing: "left out by --no-python" };
  const ic = await startIc(flags.icPython, python);
  const [described, stolen] = [await describeMachine(python, ic), watchStolenTime()];

  const workload = (detector: keyof PerDetector) =>
    flags.data === undefined
      ? builtInWorkload(detector, plan, scratch, isMissing(ic) ? undefined : ic)
      : realWorkload(detector, plan, scratch, flags.data);
  const workloads = [await workload("next100"), await workload("new")] as const;
  const sections: Sections = {};
  for (const [name, measure] of Object.entries(MEASURES)) {
    if (flags.only && !flags.only.includes(name)) continue;
    Object.assign(sections, { [name]: await measure({ plan, scratch, workloads, python, ic, say }) });
  }

  const [date, data] = [
    new Date().toISOString().slice(0, 10),
    flags.data === undefined ? "built-in" : "real",
  ] as const;
  const machine = { ...described, "time taken by the host": stolen() };
  const measured = { date, data, quick: flags.quick ?? false, plan, machine, sections };
  const { markdown, disagreements } = await writeReport(measured, folder, python);
  console.log(markdown);
  say(`the results are in ${folder}`);
  for (const worker of [python, ic]) if (!isMissing(worker)) worker.close();
  return disagreements.length > 0 ? 1 : 0;
}

const flags = readFlags();
const scratch = mkdtempSync(join(tmpdir(), "detsim-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130)).on("SIGTERM", () => process.exit(143));
try {
  process.exitCode = await bench(flags, scratch);
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(2);
}
