// The results as JSON, as Markdown and as a plot.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Context, isMissing, type Plan } from "./context.mjs";
import { type Presentation, table } from "./presentation.mjs";
import { presentFrames } from "./sections/frames.mjs";
import { presentGrowth } from "./sections/growth.mjs";
import { presentLimit } from "./sections/limit.mjs";
import { presentLoop } from "./sections/loop.mjs";
import { presentPipeline } from "./sections/pipeline.mjs";
import { presentRuns } from "./sections/runs.mjs";
import { judgeTargets, type Sections } from "./targets.mjs";

export interface Measured {
  readonly date: string;
  readonly data: "built-in" | "real";
  readonly quick: boolean;
  readonly plan: Plan;
  readonly machine: Readonly<Record<string, string>>;
  readonly sections: Sections;
}

/** Of results.json. It goes up when a field changes its meaning or goes away. */
const FORMAT = 1;

function presented({ loop, runs, growth, limit, pipeline, frames }: Sections): [string, Presentation][] {
  return Object.entries({
    "The electron loop": loop && presentLoop(loop),
    "Whole runs": runs && presentRuns(runs),
    Growth: growth && presentGrowth(growth),
    "The limit": limit && presentLimit(limit),
    Pipelines: pipeline && presentPipeline(pipeline),
    Frames: frames && presentFrames(frames),
  }).flatMap(([title, presentation]) => (presentation ? [[title, presentation]] : []));
}

function caveats({ data, quick, plan }: Measured): string[] {
  return [
    `A figure is the median of ${plan.rounds} interleaved round${plan.rounds === 1 ? "" : "s"}, with their range in brackets.`,
    ...(quick ? ["**A quick run: its inputs are cut down, and its times and verdicts mean nothing.**"] : []),
    ...(data === "built-in"
      ? ["The built-in detectors stand in for the real data that the targets are set on."]
      : []),
  ];
}

/** Writes the three files, and gives the Markdown and what disagreed. */
export async function writeReport(measured: Measured, folder: string, python: Context["python"]) {
  const [parts, targets] = [presented(measured.sections), judgeTargets(measured.sections)];
  const charts = parts.flatMap(([, part]) => part.charts);
  const disagreements = parts.flatMap(([, part]) => part.faults);
  const heading = `detsim benchmarks, ${measured.data} data, ${measured.date}${measured.quick ? ", quick run" : ""}`;
  const plotted = charts.length > 0 && !isMissing(python);
  const markdown = `${[
    `# ${heading}`,
    caveats(measured).join(" "),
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
