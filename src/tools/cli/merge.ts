import type { Command } from "commander";
import { interruptSignal } from "./interrupts.js";
import { print, Reporter, showProgress } from "./terminal.js";

export function addMergeCommand(program: Command): void {
  program
    .command("merge")
    .description("join the shards of a batch, or other outputs of one production, into one file")
    .argument("<sources...>", "a batch's folder, or outputs")
    .requiredOption("-o, --file-out <path>", "the merged file")
    .option("--partial", "merge what there is, though shards or events are missing")
    .action(async (sources: string[], { fileOut, partial }: { fileOut: string; partial?: boolean }) => {
      const onFile = (done: number, total: number) => showProgress({ done, total, things: "files" });
      const options = { partial, onFile, signal: interruptSignal(), onWarning: new Reporter().onWarning };
      const { merge } = await import("../batch/merge/merge.js");
      const { counted } = await import("../batch/lists.js");
      const { files, entered, counts, buffers } = await merge(sources, fileOut, options);
      const held =
        counts === "events"
          ? `${counted(entered, "event")} and ${counted(buffers, "buffer")}`
          : `${buffers} of ${counted(entered, "buffer")}`;
      print(`${fileOut}: ${held} from ${counted(files, "file")}`);
    });
}
