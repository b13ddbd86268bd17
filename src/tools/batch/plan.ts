// Makes a batch's plan, and tells whether a configuration and its files still match one.
import { basename, dirname } from "node:path";
import { freshSeed } from "../../addon/random/seed.js";
import { type CityName, resolveInputFiles } from "../../cities/config/index.js";
import { Problems } from "../../cities/machine/problems.js";
import { checkRoute, type Route } from "../../cities/route.js";
import { absolutePath } from "../../files/safe-output.js";
import { ConfigError, InputError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { COUNTS_VERSION, UNRECORDED_COUNTS_VERSION, version } from "../../package.js";
import { changesIn, type Fingerprint, fingerprintOf, stampOf } from "./fingerprint.js";
import { type BatchFolder, isShardFile } from "./folder.js";
import { bulleted, counted } from "./lists.js";
import { type Manifest, type Plan, routeOf } from "./manifest.js";
import { citiesOf, nameOfRoute, pinnedRoute, settingsOfRoute } from "./pinned-route.js";
import { type Span, type Split, splitInputs } from "./split.js";

export interface PlanOptions extends WarningOptions {
  /** By default one file a shard, or what the folder's manifest says. */
  readonly split?: Split | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Called before each input is read for its checksum. */
  readonly onFile?: ((done: number, total: number) => void) | undefined;
}

export async function makePlan(route: Route, options: PlanOptions): Promise<Plan> {
  const { split = { by: "files", size: 1 }, signal, onWarning } = options;
  const { config } = route.first;
  // `check` reports a faulty list of files, with everything else that is wrong.
  const paths = await resolveInputFiles(config.files_in).catch(() => []);
  const stampsBefore = new Map(paths.map((path) => [path, stampOf(path).stamp]));
  const report = await checkRoute(route, { output: false, signal, onWarning });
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
  const { first, joined } = await pinnedRoute(route, [freshSeed()]);
  return {
    version,
    countsVersion: COUNTS_VERSION,
    city: first.city === "detsim" ? undefined : first.city,
    config: first.config,
    joined,
    split,
    apparatus: await Promise.all(apparatusPaths.map((path) => fingerprintOf(path, signal))),
    inputs,
    skipped,
    unused: paths.slice(report.inputs.length).map(absolutePath),
    shards: splitInputs(spans, split),
  };
}

const describeSplit = ({ by, size }: Split) => `${counted(size, by.slice(0, -1))} a shard`;

async function changedSettings(route: Route, manifest: Manifest, split = manifest.split): Promise<string[]> {
  const [was, is] = [routeOf(manifest), route].map((one) => nameOfRoute(citiesOf<{ city: CityName }>(one)));
  if (was !== is) return [`it was a batch of ${was}, and is now one of ${is}`];
  const planned = settingsOfRoute(routeOf(manifest)).set("the split", describeSplit(manifest.split));
  const seeds = citiesOf(routeOf(manifest)).map(({ config }) => config.seed);
  const now = settingsOfRoute(await pinnedRoute(route, seeds)).set("the split", describeSplit(split));
  return [...new Set([...planned.keys(), ...now.keys()])]
    .filter((key) => planned.get(key) !== now.get(key))
    .map((key) => `${key} was ${planned.get(key) ?? "unset"} and is now ${now.get(key) ?? "unset"}`);
}

async function changedList({ first }: Route, manifest: Manifest, folder: BatchFolder): Promise<string[]> {
  const planned = [...[...manifest.skipped, ...manifest.inputs].map(({ path }) => path), ...manifest.unused];
  // A pattern such as *.h5 also matches the shards, if they are written beside the inputs.
  const isOwn = (path: string) => dirname(path) === folder.path && isShardFile(basename(path));
  const now = (await resolveInputFiles(first.config.files_in))
    .map(absolutePath)
    .filter((path) => !isOwn(path));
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
  route: Route,
  manifest: Manifest,
  folder: BatchFolder,
  { split, signal }: PlanOptions,
): Promise<void> {
  requireSameCounts(folder, manifest);
  const settings = await changedSettings(route, manifest, split);
  const files = [
    ...(await changedList(route, manifest, folder)),
    ...(await changesIn([...manifest.apparatus, ...manifest.skipped, ...manifest.inputs], signal)),
  ];
  if (settings.length > 0) throw new ConfigError(changeMessage(folder, [...settings, ...files]));
  if (files.length > 0) throw new InputError(changeMessage(folder, files));
}
