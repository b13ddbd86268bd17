import { type Command, InvalidArgumentError } from "commander";
import type { CompareOptions } from "../compare/report.js";
import { interruptSignal } from "./interrupts.js";
import { atLeast, positiveNumber, stemOf, withApparatusFlags } from "./show.js";
import { print, showProgress } from "./terminal.js";

interface CompareFlags extends Omit<CompareOptions, "page"> {
  readonly page?: string | false;
  readonly json?: boolean;
}

const DISAGREEMENT = 1;

function percentage(text: string): number {
  const fraction = /^0(\.0*)?%?$/.test(text) ? 0 : positiveNumber(text.replace(/%$/, "")) / 100;
  if (fraction < 1) return fraction;
  throw new InvalidArgumentError("Give a percentage below 100.");
}

function someChance(text: string): number {
  if (percentage(text) > 0) return percentage(text);
  throw new InvalidArgumentError("Give a percentage above 0, or no difference could ever be found.");
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("test whether two outputs of the same hits agree; exits with 1 if they differ")
    .argument("<a>", "waveforms, PMaps or raw waveforms, ours or IC's")
    .argument("<b>", "another file of that kind, of the same hits")
    .option("-o, --page <path>", "the page of overlaid plots; by default A-vs-B.html, in this folder")
    .option("--no-page", "write no page")
    .option("--json", "print the report as JSON")
    .option(
      "--false-alarms <percent>",
      "how often runs of one model may be said to differ; 1 by default",
      someChance,
    )
    .option("--tolerance <percent>", "let relative differences up to this pass; 0 by default", percentage)
    .option("--limit <events>", "compare at most so many, evenly spaced; all by default", atLeast(1));
  withApparatusFlags(command).action(async (a: string, b: string, flags: CompareFlags) => {
    const { compareFiles } = await import("../calls.js");
    const { formatReport } = await import("../compare/format.js");
    const { asJson } = await import("../inspect/format.js");
    const { page = `${stemOf(a)}-vs-${stemOf(b)}.html`, json, ...options } = flags;
    const steering = { signal: interruptSignal(), onProgress: showProgress };
    const report = await compareFiles(a, b, {
      ...options,
      ...steering,
      page: page === false ? undefined : page,
    });
    const plots = page === false ? "" : `\nThe plots are in ${page}`;
    print(json ? asJson(report) : formatReport(report) + plots);
    if (!report.agree) process.exitCode = DISAGREEMENT;
  });
}
