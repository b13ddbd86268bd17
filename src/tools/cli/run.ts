import type { Command } from "commander";
import { defaultThreads } from "../../addon/work.js";
import { type Config, formatConfig } from "../../cities/config/index.js";
import { outputPath, run, simulationGraph } from "../../cities/machine/run.js";
import type { Summary } from "../../cities/machine/summary.js";
import { interruptSignal } from "./interrupts.js";
import { type ConfigFlags, loadWithFlags, withConfigFlags } from "./options.js";
import { formatSummary, print, Reporter } from "./terminal.js";

interface RunFlags extends ConfigFlags {
  readonly printConfigOnly?: boolean;
  readonly graph?: boolean;
  readonly json?: boolean;
}

/** Runs with progress and warnings on the terminal. The summary counts every warning that the reporter saw. */
export async function runReporting(
  config: Config,
  reporter: Reporter,
  signal: AbortSignal,
  protect: string[] = [],
): Promise<Summary> {
  const { onWarning, onProgress } = reporter;
  reporter.printEvery = config.print_mod;
  try {
    return {
      ...(await run(config, { onWarning, onProgress, signal, protect })),
      warnings: reporter.warnings,
    };
  } finally {
    reporter.clearBar();
  }
}

export function addRunCommand(program: Command): void {
  withConfigFlags(program.command("run").description("simulate hits into waveforms"))
    .argument("[config]", "IC's .conf, or JSON")
    .option(
      "--print-config-only",
      "print the resolved configuration, and open none of the files that it names",
    )
    .option("--graph", "print the simulation's flow as a Mermaid flowchart, and stop")
    .option("--json", "print the summary as JSON")
    .action(async (path: string | undefined, flags: RunFlags, command: Command) => {
      if (flags.graph) return print(simulationGraph(flags.threads ?? defaultThreads()).trimEnd());
      if (path === undefined) return command.error("error: missing required argument 'config'");
      const reporter = new Reporter(flags.verbose);
      const config = await loadWithFlags(path, flags, reporter.onWarning);
      if (flags.printConfigOnly) return print(formatConfig(config).trimEnd());
      const summary = await runReporting(config, reporter, interruptSignal(), [path]);
      print(flags.json ? JSON.stringify(summary, null, 2) : formatSummary(summary, outputPath(config)));
    });
}
