// Flags that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type CityConfig,
  type CityName,
  loadAnyConfig,
  loadConfigOf,
  parseEventRange,
  SCHEMAS,
  type Schema,
} from "../../cities/config/index.js";
import { findGroup, findKey } from "../../cities/config/schema.js";
import type { Route } from "../../cities/route.js";
import { ConfigError, messageOf } from "../../libraries/errors.js";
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
  readonly set?: string[];
  readonly hypathia?: string;
  readonly diomira?: string;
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
    .option(
      "--set <key=value>",
      'replaces a key, such as physics_params.lifetime="5 * ms"; repeat it for more',
      another,
    )
    .option("-v, --verbose", "print every warning");
  // These shape IC's listing of the configuration. Scripts that pass them keep working.
  for (const flag of ["--hide-config", "--no-overrides", "--no-files", "--full-files"]) {
    command.addOption(new Option(flag).hideHelp());
  }
  return command;
}

const JOINABLE = ["hypathia", "diomira"] as const;

/** The flags that join a second city to detsim or buffy. */
export function withJoinFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--hypathia <config>", "go on to PMaps, with this configuration").conflicts("diomira"),
    )
    .option("--diomira <config>", "go on to raw waveforms, with this configuration");
}

/** The configurations' own files, which no output may overwrite. */
export const configFiles = (path: string, flags: ConfigFlags): string[] => [
  path,
  ...JOINABLE.flatMap((city) => flags[city] ?? []),
];

/** The nearest key of the first city would be no help with a `--set` that is meant for a second. */
function refuseMisplaced(text: string, first: CityName | undefined, second: CityName | undefined): void {
  const name = /^\s*(\w*)/.exec(text)?.[1] ?? "";
  const has = (city: CityName) => findKey(SCHEMAS[city], name) ?? findGroup(SCHEMAS[city], name);
  const firsts: CityName[] = first ? [first] : ["detsim", "buffy"];
  if (name !== second && JOINABLE.some((city) => city === name))
    throw new ConfigError(
      `--set ${text}: that is for a run joined to ${name}; give --${name}, or leave out "${name}."`,
    );
  if (second && has(second) && !firsts.some(has))
    throw new ConfigError(
      `--set ${text}: ${name} is a key of the second city; write ${second}.${text.trim()}`,
    );
}

/**
 * Without `city`, the file's keys tell which it is. In a joined run -i and -e belong to the first city and -o to
 * the last, and `--set` belongs to the first unless its key begins with the second's name.
 */
export async function loadRoute(
  city: CityName | undefined,
  path: string,
  flags: ConfigFlags,
  onWarning: (warning: Warning) => void,
): Promise<Route> {
  const second = JOINABLE.find((name) => flags[name] !== undefined);
  const ofBoth = {
    run_number: flags.runNumber,
    print_mod: flags.printMod,
    seed: flags.seed,
    threads: flags.threads,
  };
  const ofFirst = {
    files_in: flags.filesIn,
    event_range: flags.eventRange && parseEventRange(flags.eventRange),
  };
  const ofLast = { file_out: flags.fileOut };
  const isSeconds = (text: string) => second !== undefined && text.trimStart().startsWith(`${second}.`);
  const load = async (name: CityName | undefined, file: string, overrides: object, set: string[]) => {
    const options = { overrides: { ...ofBoth, ...overrides }, set, onWarning };
    if (name === undefined) return loadAnyConfig(file, options);
    // The compiler cannot see that the schema is the city's own.
    return { city: name, config: await loadConfigOf(SCHEMAS[name] as Schema, file, options) } as CityConfig;
  };

  const set = flags.set ?? [];
  for (const text of set) refuseMisplaced(text, city, second);
  const loads = [
    load(
      city,
      path,
      { ...ofFirst, ...(second ? {} : ofLast) },
      set.filter((text) => !isSeconds(text)),
    ),
  ];
  if (second) {
    const own = set.filter(isSeconds).map((text) => text.slice(text.indexOf(".") + 1));
    loads.push(load(second, flags[second] ?? "", ofLast, own));
  }
  const failures = (await Promise.allSettled(loads)).flatMap((one) =>
    one.status === "rejected" ? [one.reason] : [],
  );
  if (failures.length > 1) throw new ConfigError(failures.map(messageOf).join("\n"));
  const [first, joined] = await Promise.all(loads);
  return { first: first as CityConfig, joined };
}
