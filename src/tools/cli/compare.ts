import { type Command, InvalidArgumentError } from "commander";
import { checkOutput } from "../../files/safe-output.js";
import type { CompareOptions } from "../compare/compare.js";
import { interruptSignal } from "./interrupts.js";
import { atLeast, positiveNumber, stemOf, withApparatusFlags } from "./show.js";
import { print } from "./terminal.js";

interface CompareFlags extends CompareOptions {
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
    .argument("<a>", "an output, ours or IC's")
    .argument("<b>", "another, of the same hits")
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
    const { compareOutputs } = await import("../compare/compare.js");
    const { formatReport } = await import("../compare/format.js");
    const { writeComparisonPage } = await import("../compare/page.js");
    const { asJson } = await import("../inspect/format.js");
    const { page = `${stemOf(a)}-vs-${stemOf(b)}.html` } = flags;
    if (page !== false) checkOutput(page, [a, b]);
    const comparison = await compareOutputs(a, b, { ...flags, signal: interruptSignal() });
    const { report } = comparison;
    if (page !== false) await writeComparisonPage(comparison, page);
    const plots = page === false ? "" : `\nThe plots are in ${page}`;
    print(flags.json ? asJson(report) : formatReport(report) + plots);
    if (!report.agree) process.exitCode = DISAGREEMENT;
  });
}
