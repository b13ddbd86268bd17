// `npm run bench`. See README.md beside this file.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError, Option } from "commander";
import { messageOf } from "./built.mjs";
import { type Context, FULL, isMissing, type Plan, QUICK, type Setting } from "./context.mjs";
import { describeMachine, startIc, startPython, watchStolenTime } from "./machine.mjs";
import { writeReport } from "./report.mjs";
import { SECTION_NAMES, SECTIONS, type Sections } from "./sections/index.mjs";
import { simulationOf } from "./simulations.mjs";
import { prepareWorkload, WORKLOAD_IDS, WORKLOADS, type WorkloadId } from "./workloads.mjs";

interface Flags {
  readonly data?: string;
  readonly icPython?: string;
  readonly icEvents?: number;
  readonly only?: string[];
  readonly workloads?: WorkloadId[];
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

function readFlags(): Flags {
  return new Command("npm run bench --")
    .description("times detsim beside its rivals, and judges the project's targets")
    .option("--data <folder>", "real data, in place of the built-in detectors", fromWhereTyped)
    .option("--ic-python <path>", "a Python that can import IC", (path) =>
      /[\\/]/.test(path) ? fromWhereTyped(path) : path,
    )
    .option("--ic-events <number>", "the events that IC takes, in place of each workload's own few", count)
    .addOption(new Option("--only <section...>", "run these sections alone").choices(SECTION_NAMES))
    .addOption(new Option("--workloads <workload...>", "run these workloads alone").choices(WORKLOAD_IDS))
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

/** Makes each thing once, when it is first asked for. */
function once<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>();
  return (key) => made.get(key) ?? (made.set(key, make(key)).get(key) as Value);
}

async function bench(flags: Flags, scratch: string): Promise<number> {
  const usual = flags.quick ? QUICK : FULL;
  const plan: Plan = { ...usual, rounds: flags.rounds ?? usual.rounds, icEvents: flags.icEvents };
  const folder = flags.results ?? fileURLToPath(new URL("results", import.meta.url));
  // A folder that cannot be made should not be found out after the measurements.
  mkdirSync(folder, { recursive: true });
  // The configurations name their files through $DATA. Child processes inherit it.
  if (flags.data !== undefined) process.env.DATA = flags.data;
  say("setting up");
  const python = flags.python ? startPython() : { missing: "left out by --no-python" };
  const ic = await startIc(flags.icPython, python);
  const [described, stolen] = [await describeMachine(python, ic), watchStolenTime()];

  const [leftOut, failures] = [new Set<string>(), [] as string[]];
  const attempt = (what: string, work: () => Promise<unknown>) =>
    work().catch((error) => {
      failures.push(`${what}: ${messageOf(error)}`);
      say(`error: ${failures.at(-1)}`);
    });
  const setting: Setting = { plan, scratch, data: flags.data, python, ic };
  const simulation = once((detector: "next100" | "new") => simulationOf(detector, setting));
  const workload = once(async (id: WorkloadId) =>
    prepareWorkload(id, await simulation(WORKLOADS[id].detector), setting),
  );
  const context: Context = {
    ...setting,
    tracks: await simulation("next100"),
    say,
    async eachWorkload(measure, wanted = () => true) {
      const figures: Awaited<ReturnType<typeof measure>>[] = [];
      for (const id of (flags.workloads ?? WORKLOAD_IDS).filter(wanted)) {
        await attempt(WORKLOADS[id].name, async () => {
          const prepared = await workload(id);
          if (isMissing(prepared)) leftOut.add(`${WORKLOADS[id].name} (${prepared.missing})`);
          else figures.push(await measure(prepared));
        });
      }
      return figures;
    },
  };

  const sections: Sections = {};
  const date = new Date().toISOString().slice(0, 10);
  const report = (plotter: Context["python"]) => {
    const machine = { ...described, "time taken by the host": stolen() };
    const data = flags.data === undefined ? "built-in" : "real";
    return writeReport(
      { date, data, plan, machine, sections, leftOut: [...leftOut], failures },
      folder,
      plotter,
    );
  };
  for (const name of SECTION_NAMES.filter((one) => flags.only?.includes(one) ?? true)) {
    await attempt(name, async () =>
      Object.assign(sections, { [name]: await SECTIONS[name].measure(context) }),
    );
    await report({ missing: "the plot is drawn at the end" });
  }
  const { markdown, disagreements } = await report(python);
  console.log(markdown);
  say(`the results are in ${folder}`);
  for (const worker of [python, ic]) if (!isMissing(worker)) worker.close();
  return failures.length > 0 ? 2 : Number(disagreements.length > 0);
}

const flags = readFlags();
const scratch = mkdtempSync(join(tmpdir(), "detsim-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130)).on("SIGTERM", () => process.exit(143));
try {
  process.exitCode = await bench(flags, scratch);
} catch (error) {
  console.error(`error: ${messageOf(error)}`);
  process.exit(2);
}
