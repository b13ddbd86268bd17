import type { Command } from "commander";
import { checkRoute } from "../../cities/route.js";
import { DetsimError } from "../../libraries/errors.js";
import { interruptSignal } from "./interrupts.js";
import { type ConfigFlags, configFiles, loadRoute, withConfigFlags, withJoinFlags } from "./options.js";
import { print, Reporter } from "./terminal.js";

export function addCheckCommand(program: Command): void {
  withJoinFlags(
    withConfigFlags(
      program
        .command("check")
        .description("make every check that comes before a run, and report all problems"),
    ),
  )
    .argument("<config>", "IC's .conf, or JSON, for any city")
    .action(async (path: string, flags: ConfigFlags) => {
      const { onWarning } = new Reporter(flags.verbose);
      const route = await loadRoute(undefined, path, flags, onWarning);
      const { problems, inputs } = await checkRoute(route, {
        onWarning,
        signal: interruptSignal(),
        protect: configFiles(path, flags),
      });
      if (problems.length > 0) {
        const lines = problems.map(({ message }) => `- ${message}`);
        throw new DetsimError(
          [`${path} has ${problems.length} problem${problems.length === 1 ? "" : "s"}:`, ...lines].join("\n"),
        );
      }
      const events = inputs.reduce((sum, { start, stop }) => sum + stop - start, 0);
      print(
        `${path} is ready to run: ${events} events in ${inputs.length} file${inputs.length === 1 ? "" : "s"}`,
      );
    });
}
