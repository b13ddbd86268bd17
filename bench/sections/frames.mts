// Group, join and histogram beside Arquero and nodejs-polars. Alone: `tsx bench/sections/frames.mts --rows 1e6`.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { type Context, FULL, THREADS } from "../context.mjs";
import { TASKS, type Task } from "../frames/tasks.mjs";
import type { Trial } from "../frames/worker.mjs";
import { duration, type Presentation, table, times } from "../presentation.mjs";
import { inTurns, ratio, type Spread, spreadOf } from "../timing.mjs";

const FOLDER = fileURLToPath(new URL("../frames", import.meta.url));

/** An entrant whose process takes more seconds than this runs once. */
const LONGEST_REPEATED = 12;

const ENTRANTS = [
  { name: "detsim/frame", library: "ours", threads: 1 },
  { name: "Arquero", library: "arquero", threads: 1 },
  { name: "nodejs-polars, 1 thread", library: "polars", threads: 1 },
  { name: `nodejs-polars, ${THREADS} threads`, library: "polars", threads: THREADS },
] as const;

export interface FrameFigures {
  readonly rows: number;
  readonly clock: "seconds" | "cpuSeconds";
  /** Ours first. A time is left out where the result is not the same as ours. */
  readonly entrants: { name: string; missing?: string; seconds: Partial<Record<Task, Spread>> }[];
}

/** Gives the reason if the rivals cannot be installed. */
function installRivals(): string | undefined {
  const [stamp, lock] = [
    join(FOLDER, "node_modules/installed-lock.json"),
    readFileSync(join(FOLDER, "package-lock.json"), "utf8"),
  ];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return undefined;
  const { status, stderr } = spawnSync("npm ci --ignore-scripts --no-audit --no-fund --prefix .", {
    cwd: FOLDER,
    shell: true,
    encoding: "utf8",
  });
  if (status !== 0) return `npm ci failed: ${stderr.trim().split("\n")[0]}`;
  writeFileSync(stamp, lock);
}

function trialOf({ library, threads }: (typeof ENTRANTS)[number], rows: number): Trial | string {
  const flags = ["--import", "tsx", "--expose-gc", "--max-old-space-size=8192"];
  const { status, signal, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, "worker.mts", library, String(rows)],
    {
      cwd: FOLDER,
      encoding: "utf8",
      env: { ...process.env, POLARS_MAX_THREADS: String(threads), TSX_TSCONFIG_PATH: undefined },
    },
  );
  return status === 0
    ? JSON.parse(stdout)
    : `it failed (${/^\w*Error.*/m.exec(stderr)?.[0] ?? signal ?? status})`;
}

export async function measureFrames(
  { plan, say }: { plan: Pick<Context["plan"], "frameRows" | "rounds">; say: Context["say"] },
  clock: FrameFigures["clock"] = "seconds",
): Promise<FrameFigures> {
  const absence = installRivals();
  const turns = ENTRANTS.map((entrant) => async () => {
    say(`frames: ${entrant.name}`);
    return (entrant.library !== "ours" && absence) || trialOf(entrant, plan.frameRows);
  });
  const results = await inTurns(turns, plan.rounds, LONGEST_REPEATED);
  const ours = results[0]?.[0];
  if (typeof ours !== "object") throw new Error(`detsim/frame was not measured: ${ours}`);
  const entrants = ENTRANTS.map(({ name }, place) => {
    const missing = results[place]?.find((trial) => typeof trial === "string");
    if (missing) return { name, missing, seconds: {} };
    const trials = results[place] as Trial[];
    const agreeing = (Object.keys(TASKS) as Task[]).filter((task) =>
      trials.every((trial) => Math.abs(trial[task].digest / ours[task].digest - 1) < 1e-9),
    );
    const seconds = agreeing.map((task) => [task, spreadOf(trials.map((trial) => trial[task][clock]))]);
    return { name, seconds: Object.fromEntries(seconds) };
  });
  return { rows: plan.frameRows, clock, entrants };
}

export function presentFrames({ rows, clock, entrants }: FrameFigures): Presentation {
  const [ours, ...rivals] = entrants;
  const tasks = Object.entries(TASKS) as [Task, string][];
  const header = [`${rows} rows`, `ours, 1 thread${clock === "seconds" ? "" : ", CPU time"}`];
  const body = tasks.map(([task, title]) => [
    title,
    duration(ours?.seconds[task]),
    ...rivals.map(({ seconds }) => times(ratio(seconds[task], ours?.seconds[task]))),
  ]);
  return {
    blocks: [
      table([...header, ...rivals.map(({ name }) => `${name}: its time over ours`)], body),
      ...entrants.flatMap(({ name, missing }) => (missing ? [`${name} was not measured: ${missing}.`] : [])),
    ],
    charts: [],
    faults: entrants.flatMap(({ name, missing, seconds }) =>
      tasks.flatMap(([task, title]) => (missing || seconds[task] ? [] : [`${name}: ${title}`])),
    ),
  };
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  const options = { rows: { type: "string" }, rounds: { type: "string" }, cpu: { type: "boolean" } } as const;
  const { rows = FULL.frameRows, rounds = FULL.rounds, cpu } = parseArgs({ options }).values;
  const plan = { frameRows: Number(rows), rounds: Number(rounds) };
  if (!Object.values(plan).every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error("--rows and --rounds take whole numbers above 0");
  }
  const { blocks, faults } = presentFrames(
    await measureFrames({ plan, say: console.error }, cpu ? "cpuSeconds" : "seconds"),
  );
  console.log([...blocks, ...faults.map((fault) => `Disagrees: ${fault}`)].join("\n\n"));
  process.exitCode = Number(faults.length > 0);
}
