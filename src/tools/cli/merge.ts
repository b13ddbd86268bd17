import type { Command } from "commander";
import { interruptSignal } from "./interrupts.js";
import { print, Reporter } from "./terminal.js";

export function addMergeCommand(program: Command): void {
  program
    .command("merge")
    .description("join the shards of a batch, or other outputs of one production, into one file")
    .argument("<sources...>", "a batch's folder, or outputs")
    .requiredOption("-o, --file-out <path>", "the merged file")
    .option("--partial", "merge what there is, though shards or events are missing")
    .action(async (sources: string[], { fileOut, partial }: { fileOut: string; partial?: boolean }) => {
      const options = { partial, signal: interruptSignal(), onWarning: new Reporter().onWarning };
      const { merge } = await import("../batch/merge/merge.js");
      const { counted } = await import("../batch/lists.js");
      const { files, events, buffers } = await merge(sources, fileOut, options);
      print(
        `${fileOut}: ${counted(events, "event")} and ${counted(buffers, "buffer")} from ${counted(files, "file")}`,
      );
    });
}
