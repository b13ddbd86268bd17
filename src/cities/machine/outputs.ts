// The files that a run writes.
import { checkOutput } from "../../files/safe-output.js";
import { wrongArgument } from "../../libraries/arguments.js";
import { ConfigError } from "../../libraries/errors.js";
import { expandPath } from "../../libraries/paths.js";
import type { CommonConfig } from "../config/types.js";
import type { Session } from "./session.js";

/** The options of every function that writes a city's file. */
export interface OutputOptions {
  /** More files that the output must not overwrite, such as the configuration's own. */
  readonly protect?: readonly string[] | undefined;
  /** For `detsim batch`: rows of the last city's `/config` table that say which shard this output is. */
  readonly batchRows?: Readonly<Record<`batch.${string}`, string>> | undefined;
}

/** The option of joined runs. */
export interface KeepOption {
  /** With a second city: also writes the true waveforms, to this path. */
  readonly keepWaveforms?: string | undefined;
}

export function outputPath({ file_out }: CommonConfig, whose = "the"): string {
  if (file_out === undefined)
    throw new ConfigError(`there is no file_out; add it to ${whose} configuration, or give -o`);
  return expandPath(file_out, "file_out");
}

/** Each city's file, if it writes one, checked against the others and against the files that are read. */
export function checkOutputs(
  { stops, itinerary }: Session,
  { keepWaveforms, protect = [] }: OutputOptions & KeepOption,
  read: readonly string[],
): (string | undefined)[] {
  if (!Array.isArray(protect) || protect.some((path) => typeof path !== "string"))
    throw wrongArgument("protect", protect, "a list of paths");
  const [first, joined] = stops as [Session["first"], Session["first"]?];
  const main = joined ? outputPath(joined.config, `${joined.city.schema.city}'s`) : outputPath(first.config);
  const place = checkOutput(main, [...read, ...protect]);
  if (keepWaveforms === undefined) return joined ? [undefined, main] : [main];

  if (typeof keepWaveforms !== "string") throw wrongArgument("keepWaveforms", keepWaveforms, "a path");
  if (!joined)
    throw new ConfigError(
      "without a second city the output holds the waveforms; leave out keepWaveforms (--keep-waveforms)",
    );
  if (itinerary.description)
    throw new ConfigError(
      "keepWaveforms cannot be used with stages of your own; run the cities one after the other",
    );
  if (checkOutput(keepWaveforms, [...read, ...protect]) === place)
    throw new ConfigError(
      `${main} cannot hold both the waveforms and the last city's output; give two paths`,
    );
  return [keepWaveforms, main];
}
