// Runs one shard from the manifest alone.
import { existsSync } from "node:fs";
import { type RunOptions, run } from "../../cities/calls.js";
import { escapePath } from "../../cities/config/index.js";
import type { Summary } from "../../cities/machine/summary.js";
import { removePartials } from "../../files/partial-files.js";
import { ConfigError, DetsimError, InputError, messageOf } from "../../libraries/errors.js";
import { Attempts, whoMade } from "./attempts.js";
import { changesIn } from "./fingerprint.js";
import { type BatchFolder, shardName } from "./folder.js";
import type { Manifest } from "./manifest.js";
import { changeMessage, requireSameCounts } from "./plan.js";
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
  // One that is not local may have been killed a moment ago. A scheduler that restarts it must not be refused.
  if (earlier?.alive && earlier.local)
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
    // A rival that could not be seen has finished first, and has removed this attempt's partial file.
    if (existsSync(output) && !options.signal?.aborted) return void end();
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
  requireSameCounts(folder, manifest);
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
