import type { Command } from "commander";
import type { DemoOptions } from "./demo-run.js";
import { detectorOption } from "./generate.js";
import { wholeNumber } from "./options.js";

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("generate some events and simulate them as far as PMaps, with no input file")
    .addOption(detectorOption())
    .option("-n, --events <number>", "how many Kr-83m events follow the three tracks", wholeNumber, 40)
    .option("--seed <number>", "the seed of the events and of their simulation", wholeNumber, 0)
    .option("--threads <number>", "the threads to use; all granted CPUs by default", wholeNumber)
    .option("-o, --out-dir <folder>", "the folder to write into; it is made if need be", "demo")
    .action(async (options: DemoOptions) => (await import("./demo-run.js")).runDemo(options));
}
