#!/usr/bin/env node
import { Command } from "commander";
import { DetsimError, messageOf } from "../../libraries/errors.js";
import { version } from "../../package.js";
import { addBatchCommand } from "./batch.js";
import { addCheckCommand } from "./check.js";
import { addCompareCommand } from "./compare.js";
import { addDemoCommand } from "./demo.js";
import { addGenerateCommand } from "./generate.js";
import { addInspectCommand } from "./inspect.js";
import { Interrupted } from "./interrupts.js";
import { addMergeCommand } from "./merge.js";
import { addRunCommands } from "./run.js";
import { addShowCommand } from "./show.js";
import { printError } from "./terminal.js";

/** 1 is kept for an answer of "no", such as two outputs that disagree. */
const FAILURE = 2;

const program = new Command("detsim")
  .description("Turns energy deposits in a xenon TPC into PMT and SiPM waveforms.")
  .version(version)
  .showSuggestionAfterError()
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : FAILURE));

addRunCommands(program);
addCheckCommand(program);
addDemoCommand(program);
addGenerateCommand(program);
addShowCommand(program);
addInspectCommand(program);
addCompareCommand(program);
addBatchCommand(program);
addMergeCommand(program);

// A reader that has gone, as `head` does, is no reason to lose a run.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

program.parseAsync().catch((error: unknown) => {
  const expected = error instanceof DetsimError || error instanceof Interrupted;
  const trace = process.env.DETSIM_DEBUG && error instanceof Error ? `\n${error.stack}` : "";
  printError(`error: ${messageOf(error)}${trace || (expected ? "" : " (set DETSIM_DEBUG=1 to see where)")}`);
  process.exitCode = error instanceof Interrupted ? error.exitCode : FAILURE;
});
