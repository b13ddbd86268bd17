import type { Command } from "commander";
import { InputError } from "../../libraries/errors.js";
import { print } from "./terminal.js";

export function addInspectCommand(program: Command): void {
  program
    .command("inspect")
    .description("say what a hits file, a light table or an output holds")
    .argument("<file>", "an HDF5 file, or hits as CSV")
    .option("--json", "print it as JSON, in mm, ns and MeV")
    .action(async (path: string, flags: { readonly json?: boolean }) => {
      const { describeFile } = await import("../calls.js");
      const { asJson, formatDescription } = await import("../inspect/format.js");
      const description = await describeFile(path);
      print(flags.json ? asJson(description) : formatDescription(description));
      if (description.problem) throw new InputError(description.problem);
    });
}
