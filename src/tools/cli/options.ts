// Flags that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Config, loadConfig, parseEventRange } from "../../cities/config/index.js";
import type { Warning } from "../../libraries/warnings.js";

export function wholeNumber(text: string): number {
  if (!/^[+-]?\d+$/.test(text.trim()) || !Number.isSafeInteger(Number(text))) {
    throw new InvalidArgumentError("Give a whole number, below 2^53.");
  }
  return Number(text);
}

export interface ConfigFlags {
  readonly filesIn?: string[];
  readonly fileOut?: string;
  readonly eventRange?: string[];
  readonly runNumber?: number;
  readonly printMod?: number;
  readonly seed?: number;
  readonly threads?: number;
  readonly verbose?: boolean;
}

/** IC's flags, and ours, that override a configuration. */
export function withConfigFlags(command: Command): Command {
  const another = (path: string, earlier: string[] = []) => [...earlier, path];
  command
    .option("-i, --files-in <path>", "an input file or a quoted pattern; repeat it for more", another)
    .option("-o, --file-out <path>", "the output file")
    .option("-e, --event-range <range...>", "all, N, START STOP or START last")
    .option("-r, --run-number <number>", "the run whose sensors are used", wholeNumber)
    .option("-p, --print-mod <events>", "without a terminal, print a line every so many events", wholeNumber)
    .option("--seed <number>", "the seed; without one, it is chosen and printed", wholeNumber)
    .option("--threads <number>", "the threads to use; all granted CPUs by default", wholeNumber)
    .option("-v, --verbose", "print every warning");
  // These shape IC's listing of the configuration. Scripts that pass them keep working.
  for (const flag of ["--hide-config", "--no-overrides", "--no-files", "--full-files"]) {
    command.addOption(new Option(flag).hideHelp());
  }
  return command;
}

export function loadWithFlags(
  path: string,
  flags: ConfigFlags,
  onWarning: (warning: Warning) => void,
): Promise<Config> {
  const overrides = {
    files_in: flags.filesIn,
    file_out: flags.fileOut,
    event_range: flags.eventRange && parseEventRange(flags.eventRange),
    run_number: flags.runNumber,
    print_mod: flags.printMod,
    seed: flags.seed,
    threads: flags.threads,
  };
  return loadConfig(path, { overrides, onWarning });
}
