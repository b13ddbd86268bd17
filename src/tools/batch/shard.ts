// Runs one shard from the manifest alone.
import { existsSync } from "node:fs";
import { escapePath } from "../../cities/config/index.js";
import type { LegsOptions } from "../../cities/machine/run.js";
import type { Summary } from "../../cities/machine/summary.js";
import { runRoute } from "../../cities/route.js";
import { removePartials } from "../../files/partial-files.js";
import { ConfigError, DetsimError, InputError, messageOf } from "../../libraries/errors.js";
import { Attempts, whoMade } from "./attempts.js";
import { changesIn } from "./fingerprint.js";
import { type BatchFolder, shardName } from "./folder.js";
import { type Manifest, routeOf } from "./manifest.js";
import { changeMessage, requireSameCounts } from "./plan.js";
import type { Shard } from "./split.js";

export type ShardOptions = Pick<LegsOptions, "threads" | "signal" | "onWarning" | "onProgress">;

/** Gives nothing if the shard is done already. */
export async function runShard(
  folder: BatchFolder,
  manifest: Manifest,
  number: number,
  options: ShardOptions,
): Promise<Summary<string> | undefined> {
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
  shard: Shard,
  number: number,
  options: ShardOptions,
): Promise<Summary<string>> {
  requireSameCounts(folder, manifest);
  const { start, events } = shard;
  const inputs = manifest.inputs.slice(shard.first, shard.last + 1);
  const changes = await changesIn([...manifest.apparatus, ...inputs], options.signal);
  if (changes.length > 0) throw new InputError(changeMessage(folder, changes));

  // An open range also reads the files without events at its end.
  const toTheEnd = start + events === inputs.reduce((sum, input) => sum + input.events, 0);
  const reading = {
    files_in: inputs.map(({ path }) => escapePath(path)),
    event_range: toTheEnd ? { start } : { start, stop: start + events },
  };
  const writing = { file_out: escapePath(folder.output(number)) };
  const { first, joined } = routeOf(manifest);
  const route = {
    first: { ...first, config: { ...first.config, ...reading, ...(!joined && writing) } },
    joined: joined && { ...joined, config: { ...joined.config, ...writing } },
  };
  const batchRows = {
    "batch.id": manifest.id,
    "batch.shards": String(number),
    "batch.total": String(manifest.shards.length),
    // The file of a joined run does not show how many events went in.
    ...(joined && { "batch.events": String(events) }),
  };
  const onProgress = (soFar: Summary<string>) => {
    // Release 0.1.0 counted two events of one input as one if they shared an id.
    if (soFar.eventsTotal !== events) {
      throw new InputError(
        `shard ${number} was planned with ${events} events, and its inputs are now read as ${soFar.eventsTotal}; plan in a new folder`,
      );
    }
    options.onProgress?.(soFar);
  };
  return runRoute(route, { ...options, onProgress, batchRows });
}
