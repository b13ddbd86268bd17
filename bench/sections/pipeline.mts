import type { PipelineFigures } from "../pipeline.mjs";
import { type Presentation, rounded, table } from "../presentation.mjs";

export function presentPipeline(figures: PipelineFigures): Presentation {
  const races = (["sync", "async"] as const).map((mode) =>
    table(
      [`map, filter, fold: ${mode}`, "ns per item", "its time over the pipe's"],
      figures[mode].map((row) => [
        row.name,
        rounded(row.nanosecondsPerItem),
        `${rounded(row.relativeToPipe)}×`,
      ]),
    ),
  );
  const memory = table(
    ["items through a branching pipe", "live heap of the suite's process"],
    figures.memory.map(({ items, heapMegabytes }) => [String(items), `${rounded(heapMegabytes)} MB`]),
  );
  return { blocks: [...races, memory], charts: [], faults: [] };
}
