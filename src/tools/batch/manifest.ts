// The plan of a batch, which is written once and never changed.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { type CityName, SCHEMAS } from "../../cities/config/index.js";
import { writeSafely } from "../../files/safe-output.js";
import { InputError, messageOf } from "../../libraries/errors.js";
import { readTextFile } from "../../libraries/text/read-text.js";
import type { Fingerprint } from "./fingerprint.js";
import type { BatchFolder } from "./folder.js";
import { type PinnedCity, type PinnedRoute, settingsOfRoute } from "./pinned-route.js";
import type { Shard, Split } from "./split.js";

const FORMAT = "detsim-batch";
/** A batch of detsim alone keeps format 1. Format 2 adds `city` and `joined`, which an older reader would miss. */
const FORMAT_VERSION = 2;
export const MAX_MANIFEST_BYTES = 2 ** 28;

export interface Plan {
  /** Of the detsim that planned it. */
  readonly version: string;
  /** Its `COUNTS_VERSION`. Release 0.1.0 recorded none. */
  readonly countsVersion?: number;
  /** The city that reads the inputs, unless it is detsim. */
  readonly city?: CityName | undefined;
  /** That city's. */
  readonly config: PinnedCity["config"];
  readonly joined?: PinnedCity | undefined;
  readonly split: Split;
  /** The files of the cities' constants: detectors, databases and light tables. */
  readonly apparatus: readonly Fingerprint[];
  /** The files that the event range touches, in the order of one run. */
  readonly inputs: readonly (Fingerprint & { readonly events: number })[];
  /** The files before the range. They count for its positions. */
  readonly skipped: readonly Fingerprint[];
  /** The paths after the range, which are never opened. */
  readonly unused: readonly string[];
  readonly shards: readonly Shard[];
}

export interface Manifest extends Plan {
  /** A checksum of the plan, which every shard's output carries. */
  readonly id: string;
}

export const routeOf = ({ city = "detsim", config, joined }: Plan): PinnedRoute => ({
  first: { city, config },
  joined,
});

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Without the files' times, the same plan has the same id whenever it is made. */
function idOf(plan: object): string {
  const canonical = JSON.stringify(plan, (key, value: unknown) => {
    if (key === "stamp") return undefined;
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)));
  });
  return createHash("sha256").update(canonical).digest("hex").slice(0, 32);
}

export async function writeManifest(folder: BatchFolder, plan: Plan): Promise<Manifest> {
  const manifest = { id: idOf(plan), ...plan };
  const format_version = plan.city || plan.joined ? FORMAT_VERSION : 1;
  const text = JSON.stringify({ format: FORMAT, format_version, ...manifest }, null, 2);
  await writeSafely(folder.manifest, [], (partial) => writeFile(partial, `${text}\n`));
  return manifest;
}

type Rule = (value: unknown) => boolean;
const text: Rule = (value) => typeof value === "string";
const count: Rule = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const city: Rule = (value) => typeof value === "string" && Object.hasOwn(SCHEMAS, value);
const optional = (rule: Rule) => (value: unknown) => value === undefined || rule(value);
const listOf = (rule: Rule) => (value: unknown) => Array.isArray(value) && value.every(rule);
const record = (rules: Record<string, Rule>) => (value: unknown) =>
  isObject(value) && Object.entries(rules).every(([key, rule]) => rule(value[key]));

const FINGERPRINT = { path: text, bytes: count, stamp: text, sha256: text };
const RULES: Record<keyof Plan, Rule> = {
  version: text,
  countsVersion: optional(count),
  city: optional(city),
  config: record({ seed: count }),
  joined: optional(record({ city, config: record({ seed: count }) })),
  split: record({ by: (by) => by === "files" || by === "events", size: count }),
  apparatus: listOf(record(FINGERPRINT)),
  inputs: listOf(record({ ...FINGERPRINT, events: count })),
  skipped: listOf(record(FINGERPRINT)),
  unused: listOf(text),
  shards: listOf(record({ first: count, last: count, start: count, events: count })),
};

export async function readManifest({ path, manifest: file }: BatchFolder): Promise<Manifest> {
  if (!existsSync(file))
    throw new InputError(`${path} has no manifest.json; give the --out-dir of \`detsim batch\``);
  const damaged = (fault: string) =>
    new InputError(`${file} ${fault}; restore it, or plan the batch again in a new folder`);
  const source = await readTextFile(file, "the manifest", MAX_MANIFEST_BYTES);
  let stored: unknown;
  try {
    stored = JSON.parse(source);
  } catch (error) {
    throw damaged(`is not JSON (${messageOf(error)})`);
  }
  if (!isObject(stored) || stored.format !== FORMAT)
    throw new InputError(`${file} is not a manifest of detsim; use another folder`);
  const { format: _, format_version: formatVersion, id, ...rest } = stored;
  if (formatVersion !== 1 && formatVersion !== FORMAT_VERSION) {
    throw new InputError(
      `${file} has format ${JSON.stringify(formatVersion)}, and this detsim reads formats 1 and ${FORMAT_VERSION}; use the detsim that wrote it`,
    );
  }
  const [faulty] = Object.entries(RULES).find(([key, rule]) => !rule(rest[key])) ?? [];
  if (faulty) throw damaged(`has no valid "${faulty}"`);
  if (id !== idOf(rest)) throw damaged("was changed after it was written");
  // Every key has passed its rule.
  const manifest = { id, ...(rest as unknown as Plan) };
  settingsOfRoute(routeOf(manifest));
  return manifest;
}
