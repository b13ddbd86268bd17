// A user's stages between hypathia's steps.
import { join } from "node:path";
import { DetsimError, modelConfig, modelHypathiaConfig, run, runHypathia, Waveforms } from "detsim";
import { sum } from "detsim/frame";
import {
  detect,
  drift,
  findPeaks,
  ionize,
  pipe,
  select,
  selectSipms,
  senseSipms,
  smearPmts,
  trigger,
} from "detsim/pipeline";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { writeHitRows } from "../../support/h5.js";
import { tableDigests } from "../../support/pmaps.js";
import { eventsOf } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
// Event 1 has two S2s, and event 3 two buffers.
const files_in = writeHitRows(at("hits.h5"), [
  { event_id: 1 },
  { event_id: 1, z: 300 },
  { event_id: 3 },
  { event_id: 3, time: 3e6 },
]);
const config = modelConfig("new", { files_in, file_out: at("waveforms.h5"), seed: 3 });
const hypathia = modelHypathiaConfig("new", {
  files_in: at("waveforms.h5"),
  file_out: at("pmaps.h5"),
  seed: 3,
});
const STEPS = [smearPmts, findPeaks, senseSipms, selectSipms];

/** The first PMap, with each buffer changed after one of hypathia's steps. */
async function changed(after, change) {
  const stage = (event) => ({
    ...event,
    buffers: event.buffers.map((buffer) => ({ ...buffer, ...change(buffer) })),
  });
  const flow = pipe(
    select,
    ionize,
    drift,
    detect,
    trigger,
    ...STEPS.slice(0, STEPS.indexOf(after) + 1),
    stage,
  );
  return (await eventsOf(config, { hypathia, flow }))[0].buffers[0];
}
const plain = (await eventsOf(config, { hypathia }))[0].buffers[0];
const eachS2 =
  (change) =>
  ({ s2 }) => ({ s2: s2.map((peak) => ({ ...peak, ...change(peak) })) });

test("stages that change nothing change no row", async () => {
  await run(config);
  await runHypathia(hypathia);
  const same = (event) => ({ ...event });
  const flow = pipe(same, ...STEPS.flatMap((step) => [step, same]));
  await runHypathia({ ...hypathia, file_out: at("staged.h5") }, { flow });
  expect(await tableDigests(at("staged.h5"))).toEqual(await tableDigests(at("pmaps.h5")));
});

test("a stage can scale the PMTs' charges", async () => {
  const { s2 } = await changed(smearPmts, ({ pmt }) => ({
    pmt: new Waveforms({ ...pmt, values: pmt.values.map((charge) => 2 * charge) }),
  }));
  expect(sum(s2[0].slices.energy) / sum(plain.s2[0].slices.energy)).toBeCloseTo(2, 2);
});

test("a stage can drop a peak before the SiPMs are read", async () => {
  const { s2 } = await changed(findPeaks, ({ s2 }) => ({ s2: s2.slice(1) }));
  expect(s2.map(({ slices }) => slices)).toEqual([plain.s2[1].slices]);
  expect(sum(s2[0].sipms.charge) / sum(plain.s2[1].sipms.charge)).toBeCloseTo(1, 0);
});

test("a stage sees every SiPM before the cut, and the rows that it leaves out count as 0", async () => {
  const brightOnly = ({ sipms, slices }) => {
    expect(sipms.numRows).toBe(1792 * slices.numRows);
    return { sipms: sipms.filter(({ charge }) => charge > 1).sortBy("charge") };
  };
  expect(await changed(senseSipms, eachS2(brightOnly))).toEqual(plain);
});

test.each([
  [smearPmts, () => ({ number: 77 }), /no buffer 77/],
  [smearPmts, ({ sipm }) => ({ pmt: sipm }), /Float64Array/],
  [findPeaks, eachS2(({ stop }) => ({ stop: stop + 400 })), /keep or drop peaks whole/],
  [
    findPeaks,
    eachS2(({ slices }) => ({ slices: slices.slice(1) })),
    /s2\[0\]: pmts: the slice \d+ is not one/,
  ],
  [
    senseSipms,
    eachS2(({ sipms }) => ({ sipms: sipms.derive({ index: ["i32", ({ index }) => index + 1] }) })),
    /index below 1792/,
  ],
  [selectSipms, eachS2(({ sipms }) => ({ sipms: sipms.concat(sipms) })), /two rows for the slice 0/],
  [
    selectSipms,
    eachS2(({ sipms }) => ({ sipms: sipms.derive({ charge: () => Number.NaN }) })),
    /charge is NaN/,
  ],
  [selectSipms, () => ({ s1: undefined }), /buffers/],
])("what a stage spoils is refused (%#)", async (after, change, message) => {
  const error = await changed(after, change).catch((caught) => caught);
  expect([error instanceof DetsimError, error.message]).toEqual([true, expect.stringMatching(message)]);
});
