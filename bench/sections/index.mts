// The sections, in the order in which they run.
import type { Context } from "../context.mjs";
import { measurePipeline } from "../pipeline.mjs";
import type { Presentation } from "../presentation.mjs";
import { measureCalls, presentCalls } from "./calls.mjs";
import { measureDatabase, presentDatabase } from "./database.mjs";
import { measureFrames, presentFrames } from "./frames.mjs";
import { measureGrowth, presentGrowth } from "./growth.mjs";
import { measureLimit, presentLimit } from "./limit.mjs";
import { measureLoop, presentLoop } from "./loop.mjs";
import { presentPipeline } from "./pipeline.mjs";
import { measureRuns, presentRuns } from "./runs.mjs";
import { measureThreads, presentThreads } from "./threads.mjs";

const section = <Figures,>(
  title: string,
  measure: (context: Context) => Promise<Figures>,
  present: (figures: Figures) => Presentation,
) => ({ title, measure, present });

export const SECTIONS = {
  runs: section("Whole runs", measureRuns, presentRuns),
  threads: section("Threads", measureThreads, presentThreads),
  loop: section("The electron loop", measureLoop, presentLoop),
  limit: section("The limit", measureLimit, presentLimit),
  database: section("Start-up on a large database", measureDatabase, presentDatabase),
  calls: section("Many calls", measureCalls, presentCalls),
  growth: section("Growth with the electrons", measureGrowth, presentGrowth),
  pipeline: section("Pipelines", ({ plan }) => measurePipeline(plan.pipelineScale), presentPipeline),
  frames: section("Frames", (context) => measureFrames(context), presentFrames),
};

type Name = keyof typeof SECTIONS;
export const SECTION_NAMES = Object.keys(SECTIONS) as Name[];

type Figures = { [One in Name]: Parameters<(typeof SECTIONS)[One]["present"]>[0] };
/** The figures of the sections that have run. */
export type Sections = Partial<Figures>;

export function presentSections(sections: Sections): [title: string, Presentation][] {
  const all: { [One in Name]: ReturnType<typeof section<Figures[One]>> } = SECTIONS;
  const presented = <One extends Name>(name: One): [string, Presentation][] => {
    const figures = sections[name];
    return figures === undefined ? [] : [[all[name].title, all[name].present(figures)]];
  };
  return SECTION_NAMES.flatMap(presented);
}
