// Reading, writing and merging files, with spoilt arguments.

import { hits, output, outputOptions, target } from "./runs.js";
import { entries, survives, work } from "./setting.js";

const writingHits =
  "Work.createHitsFile NativeHitsWriter.append NativeHitsWriter.finish NativeHitsWriter.close";
survives(writingHits, [target, { rows: 0, columns: [] }, hits], async (where, configuration, table) => {
  const writer = await work.createHitsFile(where, configuration);
  await writer
    .append(work, table, table)
    .then(() => writer.finish(work))
    .finally(() => writer.close());
});

survives("readTable", [output, "/MC/hits", 0, 1], entries.readTable);
survives("readWaveforms", [output, "/pmtrd", 0], entries.readWaveforms);
const byBuffer = {
  start: 0,
  nodes: { arrays: ["/pmtrd", "/sipmrd"], tables: ["/Filters/signal"] },
  allTruth: true,
};
survives(
  "NativeReader.nextStored",
  [byBuffer, 1, 0],
  async (chosen, sparse, position) => {
    const reader = await work.openInputs([{ name: output }], chosen);
    await reader.nextStored(work, sparse, position).finally(() => reader.close());
  },
  60,
);

survives("listNodes", [output], entries.listNodes, 30);
survives(
  "Work.mergeOutputs",
  [[output, output], target, "ZLIB4", outputOptions.settings],
  (...given) => work.mergeOutputs(...given),
  100,
);
