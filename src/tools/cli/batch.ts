import { type Command, InvalidArgumentError, Option } from "commander";
import type { BatchFlags, ShardFlags } from "./batch-actions.js";
import { wholeNumber, withConfigFlags, withJoinFlags } from "./options.js";

const actions = () => import("./batch-actions.js");

function positiveNumber(text: string): number {
  if (wholeNumber(text) < 1) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

export function addBatchCommand(program: Command): void {
  const another = (option: string, earlier: string[] = []) => [...earlier, option];
  withJoinFlags(
    withConfigFlags(
      program.command("batch").description("split a production into shards, and run those that are missing"),
    ),
  )
    .argument("<config>", "IC's .conf, or JSON, for any city")
    .requiredOption("--out-dir <folder>", "the folder for the manifest, the shards and their logs")
    .option("--files-per-shard <number>", "split by file; one file a shard is the default", positiveNumber)
    .addOption(
      new Option("--events-per-shard <number>", "split by event count; hypathia and diomira count buffers")
        .argParser(positiveNumber)
        .conflicts("filesPerShard"),
    )
    .option("-j, --jobs <number>", "shards at once: 1 by default here, any number on Slurm", positiveNumber)
    .addOption(new Option("--plan-only", "write the manifest, and run nothing").conflicts("slurm"))
    .addOption(new Option("--slurm", "submit the shards as Slurm job arrays").conflicts("threads"))
    .option("--partition <name>", "Slurm's partition")
    .option("--time <limit>", "Slurm's time limit for a shard, such as 2:00:00")
    .option("--mem <size>", "Slurm's memory for a shard, such as 2G")
    .option(
      "--cpus-per-task <number>",
      "Slurm's CPUs for a shard, which are also its threads",
      positiveNumber,
    )
    .option(
      "--sbatch <option>",
      "another option of sbatch, such as --sbatch=--qos=long; repeat it for more",
      another,
    )
    .action(async (path: string, flags: BatchFlags) => (await actions()).batch(path, flags));

  program
    .command("status")
    .description("show which shards of a batch are done, running and failed, and why")
    .argument("<folder>", "the --out-dir of the batch")
    .option("--json", "print the state of every shard as JSON")
    .action(async (path: string, flags: { json?: boolean }) => (await actions()).status(path, flags));

  program
    .command("shard")
    .description("run one shard of a batch, unless it is done")
    .argument("<folder>", "the --out-dir of the batch")
    .argument("<number>", "counted from 0", wholeNumber)
    .option("--threads <number>", "the threads to use; all granted CPUs by default", positiveNumber)
    .option("-v, --verbose", "print every warning")
    .action(async (path: string, number: number, flags: ShardFlags) =>
      (await actions()).shard(path, number, flags),
    );
}
