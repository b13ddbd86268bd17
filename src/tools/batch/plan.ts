// Makes a batch's plan, and tells whether a configuration and its files still match one.
import { basename, dirname } from "node:path";
import { freshSeed } from "../../addon/random/seed.js";
import { check } from "../../cities/calls.js";
import {
  type Config,
  defineConfig,
  escapePath,
  expandPath,
  flattenConfig,
  resolveInputFiles,
} from "../../cities/config/index.js";
import { TABLE_KEYS } from "../../cities/detsim/fit.js";
import { Problems } from "../../cities/machine/problems.js";
import { BUILT_IN_PREFIX, builtInNamed } from "../../detector/built-in.js";
import { loadDetector } from "../../detector/detector.js";
import { absolutePath } from "../../files/safe-output.js";
import { ConfigError, InputError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { COUNTS_VERSION, UNRECORDED_COUNTS_VERSION, version } from "../../package.js";
import { changesIn, type Fingerprint, fingerprintOf, stampOf } from "./fingerprint.js";
import { type BatchFolder, isShardFile } from "./folder.js";
import { bulleted, counted } from "./lists.js";
import type { Manifest, Plan } from "./manifest.js";
import { type Span, type Split, splitInputs } from "./split.js";

export interface PlanOptions extends WarningOptions {
  /** By default one file a shard, or what the folder's manifest says. */
  readonly split?: Split | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Called before each input is read for its checksum. */
  readonly onFile?: ((done: number, total: number) => void) | undefined;
}

/** The settings that decide the output, in a form that needs no working directory and no variable. */
async function pinned(config: Config, seed: number): Promise<Plan["config"]> {
  const { files_in: _in, file_out: _out, threads: _threads, ...kept } = config;
  const pin = (path: string) => escapePath(absolutePath(path));
  const tables = Object.values(TABLE_KEYS).map((key) => [
    key,
    config[key].trim().toLowerCase() === "model" ? "model" : pin(expandPath(config[key], key)),
  ]);
  const { name, path } = await loadDetector(expandPath(config.detector_db, "detector_db"), {
    runNumber: config.run_number,
  });
  const detector = path ? pin(path) : `${BUILT_IN_PREFIX}${builtInNamed(name)}`;
  return { ...kept, ...Object.fromEntries(tables), detector_db: detector, seed };
}

export async function makePlan(config: Config, options: PlanOptions): Promise<Plan> {
  const { split = { by: "files", size: 1 }, signal, onWarning } = options;
  // `check` reports a faulty list of files, with everything else that is wrong.
  const paths = await resolveInputFiles(config.files_in).catch(() => []);
  const stampsBefore = new Map(paths.map((path) => [path, stampOf(path).stamp]));
  const report = await check(config, { output: false, signal, onWarning });
  if (report.problems.length > 0) {
    const problems = new Problems();
    problems.found.push(...report.problems);
    throw problems.toError();
  }
  if (report.inputs.every(({ start, stop }) => start === stop))
    throw new InputError("the inputs hold no events within event_range, so there is nothing to split");

  const [inputs, skipped, spans]: [Plan["inputs"][number][], Fingerprint[], Span[]] = [[], [], []];
  let before = 0;
  for (const { path, events, start, stop } of report.inputs) {
    options.onFile?.(inputs.length + skipped.length, report.inputs.length);
    const file = await fingerprintOf(absolutePath(path), signal);
    if (stampOf(path).stamp !== stampsBefore.get(path))
      throw new InputError(`${path} changed while the batch was planned; wait until it is complete`);
    // As in one run, a file without events is read if it lies within the range.
    if (stop > start || (events === 0 && before >= config.event_range.start)) {
      inputs.push({ ...file, events });
      spans.push({ start, stop });
    } else skipped.push(file);
    before += events;
  }
  const apparatusPaths = [...new Set(report.apparatusFiles.map(absolutePath))];
  return {
    version,
    countsVersion: COUNTS_VERSION,
    config: await pinned(config, config.seed ?? freshSeed()),
    split,
    apparatus: await Promise.all(apparatusPaths.map((path) => fingerprintOf(path, signal))),
    inputs,
    skipped,
    unused: paths.slice(report.inputs.length).map(absolutePath),
    shards: splitInputs(spans, split),
  };
}

const describeSplit = ({ by, size }: Split) => `${counted(size, by.slice(0, -1))} a shard`;

async function changedSettings(
  config: Config,
  manifest: Manifest,
  split = manifest.split,
): Promise<string[]> {
  const rowsOf = (settings: Plan["config"], itsSplit: Split) =>
    new Map([
      ...flattenConfig(defineConfig(settings)).filter(([key]) => key !== "print_mod"),
      ["the split", describeSplit(itsSplit)],
    ]);
  const planned = rowsOf(manifest.config, manifest.split);
  const now = rowsOf(await pinned(config, config.seed ?? manifest.config.seed), split);
  return [...new Set([...planned.keys(), ...now.keys()])]
    .filter((key) => planned.get(key) !== now.get(key))
    .map((key) => `${key} was ${planned.get(key) ?? "unset"} and is now ${now.get(key) ?? "unset"}`);
}

async function changedList(config: Config, manifest: Manifest, folder: BatchFolder): Promise<string[]> {
  const planned = [...[...manifest.skipped, ...manifest.inputs].map(({ path }) => path), ...manifest.unused];
  // A pattern such as *.h5 also matches the shards, if they are written beside the inputs.
  const isOwn = (path: string) => dirname(path) === folder.path && isShardFile(basename(path));
  const now = (await resolveInputFiles(config.files_in)).map(absolutePath).filter((path) => !isOwn(path));
  const [was, is] = [new Set(planned), new Set(now)];
  const changes = [
    ...now.filter((path) => !was.has(path)).map((path) => `${path} is a new input`),
    ...planned.filter((path) => !is.has(path)).map((path) => `${path} is no longer an input`),
  ];
  // Release 0.1.0 sorted a list of inputs, and its plan stands.
  const keepsOrder = manifest.countsVersion !== undefined;
  const reordered = keepsOrder && changes.length === 0 && now.some((path, at) => path !== planned[at]);
  return reordered ? ["the inputs are in another order"] : changes;
}

export function changeMessage({ path }: BatchFolder, changes: readonly string[]): string {
  return `${bulleted(`${path} was planned otherwise:`, changes)}\nUndo the change, or plan in a new folder.`;
}

export function requireSameCounts({ path }: BatchFolder, manifest: Manifest): void {
  const { countsVersion = UNRECORDED_COUNTS_VERSION } = manifest;
  if (countsVersion === COUNTS_VERSION) return;
  throw new ConfigError(
    `${path} was planned by detsim ${manifest.version}, whose counts for a seed differ from those of ${version} ` +
      `(counts version ${countsVersion}, and now ${COUNTS_VERSION}); finish it with that detsim, or plan in a new folder`,
  );
}

export async function requireUnchanged(
  config: Config,
  manifest: Manifest,
  folder: BatchFolder,
  { split, signal }: PlanOptions,
): Promise<void> {
  requireSameCounts(folder, manifest);
  const settings = await changedSettings(config, manifest, split);
  const files = [
    ...(await changedList(config, manifest, folder)),
    ...(await changesIn([...manifest.apparatus, ...manifest.skipped, ...manifest.inputs], signal)),
  ];
  if (settings.length > 0) throw new ConfigError(changeMessage(folder, [...settings, ...files]));
  if (files.length > 0) throw new InputError(changeMessage(folder, files));
}
