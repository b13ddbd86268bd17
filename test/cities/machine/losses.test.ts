// No event and no light is lost in silence.
import { join } from "node:path";
import { check, modelConfig, run } from "detsim";
import { readHdf5 } from "detsim/frame";
import { ms, mus } from "detsim/units";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/data.js";
import { writeHitRows } from "../../support/h5.js";
import { eventsOf, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const file_out = join(scratch, "out.h5");
const configFor = (rows, more = {}) =>
  modelConfig("new", { files_in: writeHitRows(join(scratch, "hits.h5"), rows), file_out, seed: 1, ...more });
const ten = (row) => Array.from({ length: 10 }, (_, event_id) => ({ event_id, ...row(event_id) }));

async function warningsOf(call, config, code: string) {
  const { onWarning, of } = warningLog();
  await call(config, { onWarning });
  return of(code);
}

test("decays as slow as those of K-40, U-238 and Xe-136 keep all their light", async () => {
  const rows = Array.from({ length: 1500 }, (_, event_id) => ({
    event_id,
    time: 1e18 * 1.03 ** event_id,
    energy: 0.005,
  }));
  const events = await eventsOf(configFor(rows));
  expect(events).toHaveLength(rows.length);
  const yields = events.map(({ buffers, truth }) => buffers[0].pmt.total() / truth.elPhotons);
  expect(Math.min(...yields) / Math.max(...yields)).toBeGreaterThan(0.65);
});

test("the timestamps of a large id keep the time between two buffers, or say that they overflow", async () => {
  const twice = (event_id: number) => [0, 3e6].map((time) => ({ event_id, time, z: 0, energy: 0.1 }));
  const config = configFor([...twice(8_000_000_001), ...twice(10_000_000_000)]);
  expect(await warningsOf(run, config, "timestamp-overflow")).toEqual([
    expect.stringMatching(/event 10000000000: .*rate/),
  ]);
  const { timestamp } = await readHdf5(file_out, "/Run/events");
  expect([timestamp[1] - timestamp[0], timestamp[2]]).toEqual([3_000_000n, 2n ** 64n - 1n]);
});

test("light that arrives after max_time gets a warning", async () => {
  const rows = [
    { event_id: 0, z: 500 },
    { event_id: 1, z: 100 },
  ];
  const lasting = (max_time: number) =>
    configFor(rows, { buffer_params: { max_time, length: mus(300), pre_trigger: mus(10) } });
  expect(await warningsOf(run, lasting(mus(300)), "light-after-window")).toEqual([
    expect.stringMatching(/event 0: .*max_time/),
  ]);
  expect(await warningsOf(run, lasting(ms(1)), "light-after-window")).toEqual([]);
});

test.each([run, check])("%o says when most events have no ACTIVE hit, and names the labels", async (call) => {
  const labelled = (count: number) => configFor(ten((id) => ({ label: id < count ? "GAS" : "ACTIVE" })));
  expect(await warningsOf(call, labelled(10), "most-events-lost")).toEqual([
    expect.stringMatching(/10 of 10 .*ACTIVE.*"GAS"/),
  ]);
  expect(await warningsOf(call, labelled(4), "most-events-lost")).toEqual([]);
});

test.each([run, check])("%o says when most events lie outside the detector", async (call) => {
  const config = configFor(ten((id) => ({ x: id < 7 ? 400 : 0 })));
  expect(await warningsOf(call, config, "most-events-lost")).toEqual([
    expect.stringMatching(/7 of 10 .*or keep little of their light.*radius of 208 mm/),
  ]);
});

test("a run that loses most events for any other reason names the filter", async () => {
  const config = configFor(
    ten(() => ({})),
    { buffer_params: { trigger_thr: 1e6 } },
  );
  expect(await warningsOf(run, config, "most-events-lost")).toEqual([
    expect.stringMatching(/10 of 10 .*10 failed signal .*threshold/),
  ]);
});
