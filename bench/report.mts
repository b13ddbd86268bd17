// The results as JSON, as Markdown and as a plot.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Context, isMissing, type Plan } from "./context.mjs";
import { table } from "./presentation.mjs";
import { presentSections, type Sections } from "./sections/index.mjs";
import { judgeTargets } from "./targets.mjs";

export interface Measured {
  readonly date: string;
  readonly data: "built-in" | "real";
  readonly plan: Plan;
  readonly machine: Readonly<Record<string, string>>;
  readonly sections: Sections;
  /** What could not be run here, and why. */
  readonly leftOut: readonly string[];
  /** What stopped with an error. */
  readonly failures: readonly string[];
}

/** Of results.json. It goes up when a field changes its meaning or goes away. */
const FORMAT = 2;

function caveats({ data, plan }: Measured): string[] {
  return [
    `A figure is the median of ${plan.rounds} interleaved round${plan.rounds === 1 ? "" : "s"}, with their range in brackets. What is too slow to repeat, such as IC, is timed once.`,
    ...(plan.quick
      ? ["**A quick run: its inputs are cut down, and its times and verdicts mean nothing.**"]
      : []),
    ...(data === "built-in"
      ? ["The built-in detectors stand in for the real data that the targets are set on."]
      : []),
  ];
}

/** Writes the JSON, the Markdown and, given Python, the plot. Gives the Markdown and what disagreed. */
export async function writeReport(measured: Measured, folder: string, python: Context["python"]) {
  const [parts, targets] = [presentSections(measured.sections), judgeTargets(measured.sections)];
  const charts = parts.flatMap(([, part]) => part.charts);
  const disagreements = parts.flatMap(([, part]) => part.faults);
  const heading = `detsim benchmarks, ${measured.data} data, ${measured.date}${measured.plan.quick ? ", quick run" : ""}`;
  const plotted = charts.length > 0 && !isMissing(python);
  const markdown = `${[
    `# ${heading}`,
    caveats(measured).join(" "),
    ...measured.failures.map((failure) => `**Failed:** ${failure}`),
    ...measured.leftOut.map((what) => `Left out: ${what}`),
    ...disagreements.map((fault) => `**Disagrees, so has no time:** ${fault}`),
    table(["machine", ""], Object.entries(measured.machine)),
    "## Targets",
    table(
      ["work", "target", "measured", "verdict", "note"],
      targets.map(({ work, goal, shown, verdict, note }) => [work, goal, shown, verdict, note]),
    ),
    ...parts.flatMap(([title, { blocks }]) => [`## ${title}`, ...blocks]),
    ...(charts.length > 0 ? [plotted ? "![The figures above](results.png)" : "The plot needs Python."] : []),
  ].join("\n\n")}\n`;

  mkdirSync(folder, { recursive: true });
  const results = { format: FORMAT, ...measured, targets, disagreements };
  writeFileSync(join(folder, "results.json"), `${JSON.stringify(results, null, 2)}\n`);
  writeFileSync(join(folder, "results.md"), markdown);
  const path = join(folder, "results.png");
  rmSync(path, { force: true });
  if (plotted)
    await python.call("plot.draw", { path, charts, heading: `${heading}\n${measured.machine.processor}` });
  return { markdown, disagreements };
}
