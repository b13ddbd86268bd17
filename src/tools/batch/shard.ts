// Runs one shard from the manifest alone.
import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { escapePath } from "../../cities/config/index.js";
import { type RunOptions, run } from "../../cities/machine/run.js";
import type { Summary } from "../../cities/machine/summary.js";
import { removePartials } from "../../files/safe-output.js";
import { ConfigError, DetsimError, InputError, messageOf } from "../../libraries/errors.js";
import { version } from "../../package.js";
import { Attempts, whoMade } from "./attempts.js";
import { changesIn } from "./fingerprint.js";
import { type BatchFolder, shardName } from "./folder.js";
import type { Manifest } from "./manifest.js";
import { changeMessage } from "./plan.js";
import type { Shard } from "./split.js";

export type ShardOptions = Pick<RunOptions, "threads" | "signal" | "onWarning" | "onProgress">;

/** Gives nothing if the shard is done already. */
export async function runShard(
  folder: BatchFolder,
  manifest: Manifest,
  number: number,
  options: ShardOptions,
): Promise<Summary | undefined> {
  const shard = manifest.shards[number];
  if (!shard)
    throw new ConfigError(`${folder.path} has shards 0 to ${manifest.shards.length - 1}, and no ${number}`);
  const output = folder.output(number);
  if (existsSync(output)) return undefined;

  const attempts = new Attempts(folder);
  const earlier = attempts.latest(shardName(number));
  // One on another host may have been killed a moment ago. A scheduler that restarts it must not be refused.
  if (earlier?.alive && earlier.host === hostname())
    throw new DetsimError(`shard ${number} is running already, as ${whoMade(earlier)}; wait for it`);
  const end = attempts.begin(shardName(number));
  if (!end) throw new DetsimError(`another process has just begun shard ${number}; wait for it`);
  try {
    if (!earlier?.alive) removePartials(output);
    const summary = await simulateShard(folder, manifest, shard, number, options);
    removePartials(output);
    end({ warnings: summary.warnings });
    return summary;
  } catch (error) {
    end({ failure: messageOf(error) });
    throw error;
  }
}

async function simulateShard(
  folder: BatchFolder,
  manifest: Manifest,
  { first, last, start, events }: Shard,
  number: number,
  options: ShardOptions,
): Promise<Summary> {
  if (manifest.version !== version) {
    const change = `detsim's version was ${manifest.version} and is now ${version}`;
    throw new ConfigError(changeMessage(folder, [change]));
  }
  const inputs = manifest.inputs.slice(first, last + 1);
  const changes = await changesIn([...manifest.apparatus, ...inputs], options.signal);
  if (changes.length > 0) throw new InputError(changeMessage(folder, changes));

  // An open range also reads the files without events at its end.
  const toTheEnd = start + events === inputs.reduce((sum, input) => sum + input.events, 0);
  const config = {
    ...manifest.config,
    files_in: inputs.map(({ path }) => escapePath(path)),
    file_out: escapePath(folder.output(number)),
    event_range: toTheEnd ? { start } : { start, stop: start + events },
  };
  const batchRows = {
    "batch.id": manifest.id,
    "batch.shards": String(number),
    "batch.total": String(manifest.shards.length),
  };
  return run(config, { ...options, batchRows });
}
