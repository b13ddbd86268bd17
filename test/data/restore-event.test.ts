import { join } from "node:path";
import {
  ConfigError,
  modelConfig,
  modelDiomiraConfig,
  modelHypathiaConfig,
  readOutput,
  readPmaps,
  readRaw,
  restoreEvent,
  run,
} from "detsim";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/data.js";
import { eventsOf, lineEvents } from "../support/runs.js";

const file_out = join(scratchFolder(), "out.h5");
const config = modelConfig("new", { file_out, seed: 1, buffer_params: { pmt_width: 1, length: 2e5 } });
const hits = lineEvents([1], 0.1);

test.each([
  ["true waveforms", {}, readOutput, ({ sipm }) => sipm.total()],
  [
    "PMaps",
    { hypathia: modelHypathiaConfig("new", { file_out, pmt_wfs_rebin: 25 }) },
    readPmaps,
    ({ s2: [{ slices, pmts, sipms }] }) => [slices.row(0), pmts.row(0), sipms.row(0)],
  ],
  [
    "raw waveforms",
    { diomira: modelDiomiraConfig("new", { file_out }) },
    readRaw,
    ({ pmt, idealPmt, sipm }) => [pmt, idealPmt, sipm].map((plane) => plane.sensor(1).join()),
  ],
])("an event of %s gets its methods back, simulated or read", async (_, joined, read, use) => {
  const events = await eventsOf(config, { hits, ...joined });
  await run(config, { hits, ...joined });
  for await (const event of read(file_out, { fullTruth: true })) events.push(event);
  expect(events).toHaveLength(2);
  for (const event of events) {
    const { buffers, truth } = restoreEvent(structuredClone(event));
    expect(use(buffers[0])).toEqual(use(event.buffers[0]));
    expect(truth.hits.row(0)).toEqual(event.truth.hits.row(0));
    expect(truth.particles?.numRows).toBe(event.truth.particles?.numRows);
  }
});

test.each([
  undefined,
  {},
  { truth: {} },
  { truth: {}, buffers: [null] },
  { truth: {}, buffers: [{ s1: 1 }] },
])("%j is no event", (sent) => expect(() => restoreEvent(sent)).toThrow(ConfigError));
