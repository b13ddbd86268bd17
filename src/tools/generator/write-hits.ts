import { Workers } from "../../addon/work.js";
import type { HitsSource } from "../../cities/machine/inputs.js";
import { Hits } from "../../data/frames.js";
import { hitsToNative, toNativeTable } from "../../data/native-hits.js";
import { writeSafely } from "../../files/safe-output.js";
import { InputError } from "../../libraries/errors.js";
import { version } from "../../package.js";
import { particlesOf } from "./particles.js";

export interface WriteHitsOptions {
  /** What `/MC/particles` calls every particle; "unknown" by default. */
  readonly particleName?: string | undefined;
  /** Rows for `/MC/configuration`, to say where the hits came from. */
  readonly configuration?: Readonly<Record<string, string | number | boolean>> | undefined;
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

/** Writes hits in the layout of nexus, for detsim or IC to simulate. The file appears only when it is complete. */
export async function writeHits(
  name: string,
  source: HitsSource,
  options: WriteHitsOptions = {},
): Promise<void> {
  const { particleName = "unknown", signal } = options;
  const settings = Object.entries({ detsim_version: version, ...options.configuration });
  const configuration = toNativeTable(settings.length, {
    param_key: settings.map(([key]) => key),
    param_value: settings.map(([, value]) => String(value)),
  });
  const workers = new Workers({ threads: 1, signal });
  const writeTo = async (path: string) => {
    const writer = await workers.run((work) => work.createHitsFile({ path, name }, configuration));
    try {
      let frames = 0;
      for await (const given of "numRows" in source ? [source] : source) {
        const hits = Hits.select(given);
        checkValues(hits, frames++);
        await workers.run((work) => writer.append(work, hitsToNative(hits), particlesOf(hits, particleName)));
        signal?.throwIfAborted();
      }
      await workers.run((work) => writer.finish(work));
      signal?.throwIfAborted();
    } finally {
      writer.close();
    }
  };
  try {
    await writeSafely(name, [], writeTo);
  } finally {
    workers.stop();
  }
}
