// The two jobs that are timed: 2.5 MeV tracks in NEXT-100, and Kr-83m in NEW with 1 ns PMT bins.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Addon } from "../src/addon/addon.js";
import type { BuiltInDetector, Config } from "../src/index.js";
import { addon, detsim, expandPath, runJob } from "./built.mjs";
import { type Plan, SEED } from "./context.mjs";
import { writeModelFiles } from "./model-files.mjs";
import type { PythonWorker } from "./python-worker.mjs";

export interface Workload {
  readonly detector: BuiltInDetector;
  readonly name: string;
  readonly config: Config;
  /** The same job in files that IC can read. */
  readonly icConfig?: Config | undefined;
  readonly events: number;
}

const JOBS = {
  next100: {
    conf: "next100/detsim.conf",
    name: "built-in NEXT-100 tracks",
    hits: { kind: "track", events: 10 },
    buffer_params: {},
  },
  new: {
    conf: "new/detsim_1ns.conf",
    name: "built-in NEW Kr-83m at 1 ns",
    hits: { kind: "kr83m", events: 750 },
    buffer_params: { pmt_width: 1 },
  },
} as const;

export async function builtInWorkload(
  detector: BuiltInDetector,
  plan: Plan,
  scratch: string,
  ic: PythonWorker | undefined,
): Promise<Workload> {
  const { name, hits, buffer_params } = JOBS[detector];
  const events = plan.events?.[detector] ?? hits.events;
  const path = join(scratch, `${detector}-hits.h5`);
  await detsim.writeHits(path, detsim.generateHits({ detector, kind: hits.kind, events, seed: SEED }));
  const config = detsim.modelConfig(detector, { files_in: detsim.escapePath(path), buffer_params });
  const files = ic && (await writeModelFiles(detector, scratch, ic));
  return { detector, name, config, events, icConfig: files && { ...config, ...files, files_in: [path] } };
}

export async function realWorkload(
  detector: BuiltInDetector,
  plan: Plan,
  scratch: string,
  folder: string,
): Promise<Workload> {
  const name = JOBS[detector].conf;
  // The configurations name their files through $DATA. Child processes inherit it.
  process.env.DATA = folder;
  const database = join(folder, detector, "localdb.sqlite3");
  const overrides = { detector_db: detsim.escapePath(database) };
  const whole = await detsim.loadConfig(join(folder, name), { overrides });
  const most = plan.events?.[detector];
  const config = most ? await withCopiedHits(whole, join(scratch, `${detector}-hits.h5`), 1, most) : whole;
  const events = new Set(eventIds(await addon().readTable(hitsPath(config), "/MC/hits"))).size;
  return { detector, name, config, events, icConfig: { ...config, detector_db: database } };
}

function hitsPath({ files_in: [path, ...others] }: Config): string {
  if (path !== undefined && others.length === 0) return expandPath(path, "files_in");
  throw new Error("the suite's configurations must each name one file in files_in");
}

const eventIds = ({ columns }: Addon.NativeTable) =>
  columns.find(({ name }) => name === "event_id")?.integers ?? new BigInt64Array();

/** The configuration with one new file of hits: its first `events`, `copies` times over under new ids. */
export async function withCopiedHits(
  config: Config,
  path: string,
  copies: number,
  events: number,
): Promise<Config> {
  const read = (node: string, rows?: number) => addon().readTable(hitsPath(config), `/MC/${node}`, 0, rows);
  const ids = BigInt64Array.from(new Set(eventIds(await read("hits")))).sort();
  const stride = (ids.slice(0, events).at(-1) ?? 0n) + 1n;
  const copyOf = async (node: string, copy: number): Promise<Addon.NativeTable> => {
    const table = await read(node, eventIds(await read(node)).filter((id) => id < stride).length);
    const shifted = eventIds(table).map((id) => id + stride * BigInt(copy));
    const columns = table.columns.map((one) =>
      one.name === "event_id" ? { ...one, integers: shifted } : one,
    );
    return { ...table, columns };
  };
  await runJob({}, async (work) => {
    const writer = await work.createHitsFile({ path, name: path }, await read("configuration"));
    for (let copy = 0; copy < copies; copy++) {
      await writer.append(work, await copyOf("hits", copy), await copyOf("particles", copy));
    }
    await writer.finish(work);
  });
  return { ...config, files_in: [detsim.escapePath(path)] };
}

/** Saves a configuration beside the output that it names, and gives both paths. */
export function saveJob(config: Config, scratch: string, name: string) {
  const [conf, output] = [join(scratch, `${name}.conf`), join(scratch, `${name}.h5`)];
  writeFileSync(conf, detsim.formatConfig({ ...config, file_out: output, print_mod: 1 }));
  return { conf, output };
}
export type Job = ReturnType<typeof saveJob>;
