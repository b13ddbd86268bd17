// The commands that run a city.
import type { Command } from "commander";
import { type CityName, formatConfig } from "../../cities/config/index.js";
import { outputPath } from "../../cities/machine/outputs.js";
import type { LegsOptions } from "../../cities/machine/run.js";
import type { Summary } from "../../cities/machine/summary.js";
import { graphOf, lastConfig, type Route, runRoute } from "../../cities/route.js";
import { interruptSignal } from "./interrupts.js";
import { type ConfigFlags, configFiles, loadRoute, withConfigFlags, withJoinFlags } from "./options.js";
import { formatSummary, print, Reporter } from "./terminal.js";

interface RunFlags extends ConfigFlags {
  readonly keepWaveforms?: string;
  readonly printConfigOnly?: boolean;
  readonly graph?: boolean;
  readonly json?: boolean;
}

/** Runs with progress and warnings on the terminal. The summary counts every warning that the reporter saw. */
export async function runReporting(
  route: Route,
  reporter: Reporter,
  options: LegsOptions,
): Promise<Summary<string>> {
  const { onWarning, onProgress } = reporter;
  reporter.printEvery = route.first.config.print_mod;
  try {
    return { ...(await runRoute(route, { ...options, onWarning, onProgress })), warnings: reporter.warnings };
  } finally {
    reporter.clearBar();
  }
}

const COMMANDS: readonly [name: string, city: CityName, description: string][] = [
  ["run", "detsim", "simulate hits into true waveforms"],
  ["buffy", "buffy", "cut the photons of a full optical simulation into true waveforms"],
  ["hypathia", "hypathia", "add the sensors' noise to true waveforms, and keep their peaks as PMaps"],
  ["diomira", "diomira", "add the electronics to true waveforms, and write raw waveforms"],
];

export function addRunCommands(program: Command): void {
  for (const [name, city, description] of COMMANDS) {
    const command = withConfigFlags(program.command(name).description(description));
    if (city === "detsim" || city === "buffy")
      withJoinFlags(command).option(
        "--keep-waveforms <path>",
        "in a joined run, also write the true waveforms",
      );
    command
      .argument("[config]", "IC's .conf, or JSON")
      .option(
        "--print-config-only",
        "print the resolved configuration, and open none of the files that it names",
      )
      .option("--graph", "print the steps as a Mermaid flowchart, and stop")
      .option("--json", "print the summary as JSON")
      .action((path: string | undefined, flags: RunFlags) => act(city, path, flags, command));
  }
}

async function act(
  city: CityName,
  path: string | undefined,
  flags: RunFlags,
  command: Command,
): Promise<void> {
  if (flags.graph) {
    const second = (["hypathia", "diomira"] as const).find((name) => flags[name] !== undefined);
    return print(
      graphOf({ first: { city, config: {} }, joined: second && { city: second, config: {} } }).trimEnd(),
    );
  }
  if (path === undefined) return command.error("error: missing required argument 'config'");
  const reporter = new Reporter(flags.verbose);
  const route = await loadRoute(city, path, flags, reporter.onWarning);
  if (flags.printConfigOnly) {
    const joined = route.joined ? `\n# ${route.joined.city}\n${formatConfig(route.joined.config)}` : "";
    return print((formatConfig(route.first.config) + joined).trimEnd());
  }
  const options = {
    signal: interruptSignal(),
    protect: configFiles(path, flags),
    keepWaveforms: flags.keepWaveforms,
  };
  const summary = await runReporting(route, reporter, options);
  print(
    flags.json ? JSON.stringify(summary, null, 2) : formatSummary(summary, outputPath(lastConfig(route))),
  );
}
