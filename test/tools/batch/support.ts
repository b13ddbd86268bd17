import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type ConfigOverrides,
  formatConfig,
  generateHits,
  modelConfig,
  readWaveforms,
  writeHits,
} from "detsim";
import { readHdf5 } from "detsim/frame";
import { mus } from "detsim/units";
import type { Dataset, Group } from "h5wasm/node";
import { expect, onTestFinished, vi } from "vitest";
import { addon } from "../../../src/addon/addon.js";
import type { ShardStatus } from "../../../src/tools/batch/status.js";
import { CLI, detsim } from "../../support/cli.js";
import { withFile } from "../../support/h5.js";

/** Short buffers keep the outputs small enough to compare whole. */
const BUFFERS = { length: mus(40), pre_trigger: mus(5) };
export const smallConfig = (overrides: ConfigOverrides = {}) =>
  modelConfig("new", { files_in: "hits/*.h5", buffer_params: BUFFERS, ...overrides });

export function writeKrypton(path: string, events: number, seed: number, firstEvent = 0) {
  const hits = generateHits({ detector: "new", kind: "kr83m", events, seed, firstEvent });
  return writeHits(path, hits, { configuration: { seed } });
}

/** Enough events for a shard to be caught at work. */
export const SLOW = 1000;

export const BATCH = ["batch", "run.conf", "--out-dir", "out"];

/** A working directory with run.conf, and with hits/a.h5, hits/b.h5 and so on, of so many events each. */
export async function production(
  parent: string,
  events: number[],
  overrides: ConfigOverrides = {},
  name = "p",
) {
  const cwd = mkdtempSync(join(parent, name));
  const at = (...parts: string[]) => join(cwd, ...parts);
  mkdirSync(at("hits"));
  for (const [index, count] of events.entries())
    await writeKrypton(at("hits", `${"abcdefgh"[index]}.h5`), count, index, 10_000 * index);
  const configure = (changes: ConfigOverrides) =>
    writeFileSync(at("run.conf"), formatConfig(smallConfig({ ...overrides, ...changes })));
  configure({});
  const env: NodeJS.ProcessEnv = { ICTDIR: "" };
  const run = (...args: string[]) => detsim(args, { cwd, env });
  const succeed = (...args: string[]) => {
    const result = run(...args);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  /** The message of a command that must fail. */
  const refusal = (...args: string[]) => {
    const { status, stderr } = run(...args);
    expect(status, stderr).toBe(2);
    expect(stderr).not.toContain("DETSIM_DEBUG");
    return stderr.slice(stderr.indexOf("error: "));
  };
  const status = (folder = "out"): ShardStatus[] => JSON.parse(run("status", folder, "--json").stdout).shards;
  return {
    ...{ cwd, env, at, configure, run, succeed, refusal, status },
    states: (folder = "out") => status(folder).map(({ state }) => state),
    start: (...args: string[]) =>
      start([process.execPath, CLI, ...args], { cwd, env: { ...process.env, ...env } }),
  };
}

export type Production = Awaited<ReturnType<typeof production>>;

export interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
  stderr: string;
}

/** Starts a process, which does not outlive the test. */
export function start([command = "", ...args]: string[], options: SpawnOptions) {
  const child: ChildProcess = spawn(command, args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
  let stderr = "";
  child.stderr?.on("data", (text) => {
    stderr += text;
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = new Promise<Ending>((resolve) =>
    child.on("close", (code, signal) => resolve({ code, signal, stderr })),
  );
  return { child, ended };
}

export const until = <T>(condition: () => T, interval = 2) =>
  vi.waitUntil(condition, { timeout: 60_000, interval });

export function partialsIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => name.endsWith(".partial"));
  } catch {
    return [];
  }
}

/** The process that is writing this output, once it has begun to. */
export async function writerOf(folder: string, output: string): Promise<number> {
  const name = await until(() => partialsIn(folder).find((partial) => partial.startsWith(`.${output}.`)));
  return Number(/-(\d+)-\w+\.partial$/.exec(name)?.[1]);
}

export const checksum = (path: string) => createHash("sha256").update(readFileSync(path)).digest("hex");

export async function settingsIn(path: string, city = "detsim"): Promise<Record<string, string>> {
  return Object.fromEntries(
    [...(await readHdf5(path, `/config/${city}`))].map((row) => [row.variable, row.value]),
  );
}

/** Every table but the settings, with its column types, and every waveform, or every `step`th. */
export async function contentsOf(path: string, step = 1) {
  const contents: Record<string, unknown> = {};
  for (const node of await addon().listNodes(path)) {
    if (node.path === "/config/detsim") continue;
    if (node.columns.length > 0) contents[node.path] = await addon().readTable(path, node.path);
    else contents[node.path] = { shape: node.shape, filters: node.filters, storedBytes: node.storedBytes };
    if (node.path !== "/pmtrd") continue;
    for (let buffer = 0; buffer < (node.shape[0] ?? 0); buffer += step) {
      const { pmt, sipm } = await readWaveforms(path, buffer);
      const hash = createHash("sha256");
      for (const { offsets, litBins, values } of [pmt, sipm])
        hash.update(offsets).update(litBins).update(values);
      contents[`buffer ${buffer}`] = hash.digest("hex");
    }
  }
  return contents;
}

/** Every dataset but the settings and the indexes, as another HDF5 library reads it. */
export function readIndependently(path: string) {
  const digest = (samples: Int16Array) => createHash("sha256").update(samples).digest("hex");
  const walk = (node: Group | Dataset): [string, unknown][] => {
    if (/^\/config|\/_i_/.test(node.path)) return [];
    if ("keys" in node) return node.keys().flatMap((key) => walk(node.get(key) as Group | Dataset));
    const value = node.shape?.includes(0) ? [] : node.value;
    return [[node.path, value instanceof Int16Array ? `${node.shape} ${digest(value)}` : value]];
  };
  return Object.fromEntries(withFile(path, walk));
}

/** Merges the batch in `out`, and compares it with one run. That is given the inputs' absolute paths, as shards are. */
export async function expectEqualToOneRun(p: Production, flags: string[] = [], inputs = p.at("hits", "*")) {
  p.succeed("merge", "out", "-o", "merged.h5");
  const { seed = "" } = await settingsIn(p.at("merged.h5"));
  p.succeed("run", "run.conf", "-i", inputs, "-o", "whole.h5", "--seed", seed, ...flags);
  const whole = await contentsOf(p.at("whole.h5"));
  expect(whole).toHaveProperty(["buffer 0"]);
  expect(await contentsOf(p.at("merged.h5"))).toEqual(whole);
}
