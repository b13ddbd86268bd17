import type { Addon } from "../../addon/addon.js";
import { Workers } from "../../addon/work.js";
import { Hits } from "../../data/frames.js";
import { type HitsSource, hitFrames } from "../../data/hits-source.js";
import { hitsToNative, toNativeTable } from "../../data/native-hits.js";
import { isCsvPath } from "../../detector/detector.js";
import { warnOfMisleadingName } from "../../files/file-names.js";
import { writeSafely } from "../../files/safe-output.js";
import { requirePath, wrongArgument } from "../../libraries/arguments.js";
import { InputError } from "../../libraries/errors.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { version } from "../../package.js";
import { particlesOf } from "./particles.js";

export interface WriteHitsOptions extends WarningOptions {
  /** What `/MC/particles` calls every particle; "unknown" by default. */
  readonly particleName?: string | undefined;
  /** Rows for `/MC/configuration`, to say where the hits came from. */
  readonly configuration?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** Stops the writing when it is aborted. */
  readonly signal?: AbortSignal | undefined;
}

/** Refuses now what a simulation of the file would refuse later. */
function checkValues(hits: Hits, frame: number): void {
  const require = (name: "event_id" | "x" | "y" | "z" | "time" | "energy", rule: string, good: Test) => {
    const row = hits[name].findIndex((value) => !good(value));
    if (row < 0) return;
    throw new InputError(
      `the given hits (frame ${frame}): ${name} is ${hits[name][row]} in row ${row}; it must be ${rule}`,
    );
  };
  require("event_id", "a whole number below 2^53", Number.isSafeInteger);
  for (const name of ["x", "y", "z", "time", "energy"] as const) {
    require(name, "finite as a 32-bit float", (value) => Number.isFinite(Math.fround(value)));
  }
  require("energy", "0 or more", (value) => value >= 0);
}

type Test = (value: number) => boolean;

async function* checkedFrames(frames: AsyncIterable<Hits>, signal?: AbortSignal): AsyncGenerator<Hits> {
  let count = 0;
  for await (const hits of frames) {
    checkValues(hits, count++);
    yield hits;
    signal?.throwIfAborted();
  }
  // A CSV file needs its header even with no hits.
  if (count === 0) yield Hits.empty();
}

function configurationOf({ configuration }: WriteHitsOptions): Addon.NativeTable {
  const given = configuration ?? {};
  if (Object.prototype.toString.call(given) !== "[object Object]") {
    throw wrongArgument("configuration", given, "a plain object of strings, numbers and booleans");
  }
  const settings = Object.entries({ detsim_version: version, ...given }).filter(
    ([, value]) => value !== undefined,
  );
  for (const [key, value] of settings) {
    if (Object(value) === value && !Array.isArray(value))
      throw wrongArgument(`configuration.${key}`, value, "a string, a number or a boolean");
  }
  return toNativeTable(settings.length, {
    param_key: settings.map(([key]) => key),
    param_value: settings.map(([, value]) => String(value)),
  });
}

async function writeNexusFile(
  name: string,
  frames: AsyncIterable<Hits>,
  workers: Workers,
  options: WriteHitsOptions,
): Promise<void> {
  const particleName = options.particleName ?? "unknown";
  if (typeof particleName !== "string") throw wrongArgument("particleName", particleName, "a string");
  const configuration = configurationOf(options);
  warnOfMisleadingName(name, "HDF5", options);
  await writeSafely(name, [], async (path) => {
    const writer = await workers.run((work) => work.createHitsFile({ path, name }, configuration));
    try {
      for await (const hits of frames) {
        await workers.run((work) => writer.append(work, hitsToNative(hits), particlesOf(hits, particleName)));
      }
      await workers.run((work) => writer.finish(work));
      workers.signal?.throwIfAborted();
    } finally {
      writer.close();
    }
  });
}

/**
 * Writes hits for detsim or IC to simulate, in the layout of nexus. A name that ends in `.csv`, `.tsv` or `.txt`
 * gives a CSV file, which holds the hits alone and which only detsim reads. The file appears only when it is complete.
 *
 * @example
 * await writeHits("kr.h5", generateHits({ detector: "new", kind: "kr83m", events: 100, seed: 1 }), { particleName: "e-" });
 */
export async function writeHits(
  name: string,
  source: HitsSource,
  options: WriteHitsOptions = {},
): Promise<void> {
  warnOfUnknownOptions("writeHits", options, ["particleName", "configuration", "signal", "onWarning"]);
  requirePath("the file's name", name);
  const frames = checkedFrames(hitFrames(source, "hits"), options.signal);
  const workers = new Workers({ threads: 1, signal: options.signal });
  try {
    if (!isCsvPath(name)) return await writeNexusFile(name, frames, workers, options);
    const { particleName, configuration, onWarning } = options;
    warnOfUnknownOptions(
      "writeHits to a CSV file",
      { particleName, configuration, onWarning } as WarningOptions,
      ["onWarning"],
    );
    const { writeCsvSafely } = await import("../../files/write-csv.js");
    await writeCsvSafely(name, [], frames);
  } finally {
    workers.stop();
  }
}
