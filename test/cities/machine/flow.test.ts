import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  ConfigError,
  Electrons,
  Hits,
  InputError,
  modelConfig,
  modelHypathiaConfig,
  run,
  runHypathia,
  Waveforms,
} from "detsim";
import { detect, drift, ionize, pipe, select, trigger } from "detsim/pipeline";
import { describe, expect, test, vi } from "vitest";
import { measureBend } from "../../../examples/bent-field/main.js";
import { addon } from "../../../src/addon/addon.js";
import { scratchFolder } from "../../support/data.js";
import { columnOf, rowsOf, writeHitRows } from "../../support/h5.js";
import { eventsOf, lineEvents, simulatedBuffers, storedBuffers, warningLog } from "../../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const config = modelConfig("new", { seed: 3 });
const STEPS = [select, ionize, drift, detect, trigger];
const same = (event) => ({ ...event });
/** All the steps, with a stage after so many of them. */
const withStage = (place: number, stage) => pipe(...STEPS.toSpliced(place, 0, stage));
const hits = lineEvents([1, 2, 3], 0.04, 4, 30);

// Event 2 has no active hit, 3 has two buffers, and the last one's timestamp is beyond 2^53.
const files_in = writeHitRows(at("hits.h5"), [
  { event_id: 1 },
  { event_id: 2, label: "BUFFER" },
  { event_id: 3 },
  { event_id: 3, time: 3e6 },
  { event_id: 4, x: 5000 },
  { event_id: 90_000_001 },
]);
const NODES = ["Run/events", "Run/eventMap", "MC/hits", "MC/event_mapping"];
const FILTERS = ["active_hits", "dark_events", "signal"].map((name) => `Filters/${name}`);
const recorded = (path: string) =>
  Object.fromEntries(rowsOf(path, "config/detsim").map((row) => [row.variable, row.value]));

describe("a stage that changes nothing", () => {
  test.each([0, 1, 2, 3, 4, 5])("after %i steps changes no event", async (place) => {
    const options = { hits, electrons: true };
    expect(await eventsOf(config, { ...options, flow: withStage(place, same) })).toEqual(
      await eventsOf(config, options),
    );
  });

  test("changes no count of an event of more than a million electrons", async () => {
    const large = lineEvents([1], 26, 10, 100);
    expect(await simulatedBuffers(config, { hits: large, flow: withStage(3, same) })).toEqual(
      await simulatedBuffers(config, { hits: large }),
    );
  });

  test("between all steps gives the same file, which says that it was altered", async () => {
    const [plain, steps, staged] = ["plain.h5", "steps.h5", "staged.h5"].map(at);
    const due = await run({ ...config, files_in, file_out: plain });
    await run({ ...config, files_in, file_out: steps }, { flow: pipe(...STEPS) });
    const flow = pipe(same, ...STEPS.flatMap((step) => [step, same]));
    const { eventsIn, eventsOut, buffers, filters, warnings } = await run(
      { ...config, files_in, file_out: staged },
      { flow },
    );
    expect([eventsIn, eventsOut, buffers]).toEqual([5, 3, 4]);
    expect([filters, warnings]).toEqual([due.filters, due.warnings]);
    expect(await storedBuffers(staged)).toEqual(await storedBuffers(plain));
    for (const node of [...NODES, ...FILTERS]) expect(rowsOf(staged, node)).toEqual(rowsOf(plain, node));
    const { readHdf5 } = await import("detsim/frame");
    expect((await readHdf5(staged, "/Run/events")).timestamp).toEqual(
      (await readHdf5(plain, "/Run/events")).timestamp,
    );
    expect(recorded(staged)).toMatchObject({
      altered: "True",
      flow: expect.stringMatching(/drift, \[same\], detect/),
    });
    expect([recorded(plain).altered, recorded(steps).altered]).toEqual([undefined, undefined]);
  });
});

test("neighbouring steps are one call of the addon", async () => {
  const added = vi.spyOn(addon().NativeRun.prototype, "addEvent");
  const callsPerEvent = async (flow) => {
    added.mockClear();
    await eventsOf(config, { hits, flow });
    return added.mock.calls.length / 3;
  };
  expect(await callsPerEvent(pipe(...STEPS))).toBe(0);
  expect(await callsPerEvent(withStage(3, same))).toBe(1);
  expect(await callsPerEvent(pipe(select, same, ionize, drift, detect, same, trigger))).toBe(2);
  added.mockRestore();
});

test("a stage sees what the steps on either side have", async () => {
  const seen = [];
  const see = (look) => pipe().spy((event) => seen.push(look(event)));
  const flow = pipe(
    ...[select, see(({ hits }) => hits.numRows)],
    ...[ionize, see(({ clouds }) => clouds.electrons.reduce((sum, count) => sum + count))],
    ...[drift, see(({ electrons }) => electrons.numRows)],
    ...[detect, see(({ sipm }) => sipm.total())],
  );
  const [{ truth, buffers }] = await eventsOf(config, { hits: lineEvents([1], 0.04, 4, 30), flow });
  expect(seen).toEqual([4, truth.electronsSurviving, truth.electronsSurviving, buffers[0].sipm.total()]);
});

test("replaced hits, electrons and counts are what the next step gets", async () => {
  const [plain] = await eventsOf(config, { hits });
  const after = async (place: number, change) =>
    (
      await eventsOf(config, { hits, flow: withStage(place, (event) => ({ ...event, ...change(event) })) })
    )[0];
  const halved = await after(1, (event) => ({ hits: event.hits.slice(0, 2) }));
  expect(halved.truth.electronsMade / plain.truth.electronsMade).toBeCloseTo(0.5, 1);
  expect(halved.truth.hits.numRows).toBe(4);
  const one = await after(3, () => ({
    electrons: Electrons.from({ x: [0], y: [0], t: [5e4], photons: [1e6] }),
  }));
  expect([one.truth.electronsSurviving, one.truth.elPhotons]).toEqual([1, 1e6]);
  expect(one.buffers[0].sipm.total(150, 155)).toBe(one.buffers[0].sipm.total());
  const doubled = await after(4, ({ pmt }) => ({
    pmt: new Waveforms({ ...pmt, values: pmt.values.map((count) => 2 * count) }),
  }));
  expect(doubled.buffers[0].pmt.total()).toBe(2 * plain.buffers[0].pmt.total());
});

test("events that a stage drops are counted, and keep their rows in the filters that they reached", async () => {
  const file_out = at("dropped.h5");
  const flow = withStage(
    3,
    pipe().filter(({ id }) => id !== 3),
  );
  expect(await run({ ...config, files_in, file_out }, { flow })).toMatchObject({
    eventsIn: 5,
    eventsOut: 2,
    eventsDropped: 1,
  });
  expect(columnOf(file_out, "MC/hits", "event_id")).toEqual([1, 90_000_001]);
  expect(FILTERS.map((node) => columnOf(file_out, node, "event").includes(3))).toEqual([true, true, false]);
});

test("a flow that has had enough stops an endless source, and its file is whole", async () => {
  let closed = false;
  function* endless() {
    try {
      for (let id = 0; ; id++) yield lineEvents([id], 0.01);
    } finally {
      closed = true;
    }
  }
  const file_out = at("taken.h5");
  await run({ ...config, file_out }, { hits: endless(), flow: withStage(2, pipe().take(7)) });
  expect([columnOf(file_out, "Run/eventMap", "nexus_evt"), closed]).toEqual([[0, 1, 2, 3, 4, 5, 6], true]);
});

test("a stage's own failure, or an abort within it, ends the run and leaves no file", async () => {
  const file_out = at("failed.h5");
  const failure = new RangeError("mine");
  const failing = () => {
    throw failure;
  };
  await expect(run({ ...config, file_out }, { hits, flow: withStage(2, failing) })).rejects.toBe(failure);
  const controller = new AbortController();
  const flow = withStage(
    2,
    pipe().spy(() => controller.abort(failure)),
  );
  await expect(run({ ...config, file_out }, { hits, flow, signal: controller.signal })).rejects.toBe(failure);
  expect(existsSync(file_out)).toBe(false);
});

test.each([
  [() => pipe(select, drift), ConfigError, /drift comes where ionize is due/],
  [() => pipe(select, same, drift), ConfigError, /drift comes where ionize is due/],
  [() => pipe(select, same, drift, same), ConfigError, /drift comes where ionize is due/],
  [() => pipe(...STEPS, trigger), ConfigError, /trigger comes where no step is due/],
  [() => same, ConfigError, /flow must be a pipe/],
  [() => pipe(select).count(), ConfigError, /flow must pass its events on/],
  [
    () => withStage(3, ({ electrons }) => ({ electrons })),
    ConfigError,
    /needs an event of the run.*\.\.\.event/,
  ],
  [() => withStage(3, () => undefined), ConfigError, /needs an event of the run/],
  [() => withStage(3, (event) => ({ ...event, id: 9 })), ConfigError, /changed id from 1 to 9/],
  [() => withStage(3, (event) => ({ ...event, electrons: [] })), ConfigError, /as the event's electrons/],
  [
    () => withStage(3, (event) => ({ ...event, electron: event.electrons })),
    ConfigError,
    /a field electron, which.*electrons/,
  ],
  [
    () => withStage(3, (event) => event.electrons.x.fill(Number.NaN) && event),
    InputError,
    /event 1.*x is NaN/,
  ],
  [
    () => withStage(4, (event) => ({ ...event, pmt: event.sipm })),
    InputError,
    /pmt must keep its 12 sensors/,
  ],
])("a flow that cannot be honoured is refused: %#", async (flow, Class, message) => {
  const error = await eventsOf(config, { hits, flow: flow() }).catch((caught) => caught);
  expect(error).toBeInstanceOf(Class);
  expect(error.message).toMatch(message);
});

test("the example's bent field is found again from the waveforms", async () => {
  expect(Math.abs((await measureBend(2e-4, 600)) - 2e-4)).toBeLessThan(5e-6);
  expect(Math.abs(await measureBend(0, 600))).toBeLessThan(5e-6);
});

describe("the options of a run", () => {
  test("given hits go to the file, in place of files_in", async () => {
    const file_out = at("given.h5");
    await run({ ...config, files_in, file_out }, { hits: [hits, lineEvents([7], 0.04)] });
    expect(columnOf(file_out, "Run/eventMap", "nexus_evt")).toEqual([1, 2, 3, 7]);
    expect(await storedBuffers(file_out)).toEqual(
      await simulatedBuffers(config, { hits: Hits.concat([hits, lineEvents([7], 0.04)]) }),
    );
    expect(columnOf(file_out, "MC/hits", "z")).toEqual([...hits.z, 20]);
    expect(recorded(file_out).files_in).toMatch(/given/);
  });

  test.each([[[{ event_id: 1 }]], ["hits.h5"], [7], [null], [{ x: [1] }]])(
    "hits: %j is a typed error",
    async (given) => {
      await expect(eventsOf(config, { hits: given })).rejects.toThrow(ConfigError);
      await expect(eventsOf(config, { hits: given })).rejects.toThrow(/hits.*Hits frame/);
    },
  );

  test("a city that reads no hits refuses them", async () => {
    const hypathia = modelHypathiaConfig("new", { file_out: at("never.h5") });
    await expect(runHypathia(hypathia, { hits, onWarning() {} })).rejects.toThrow(/hypathia takes no hits/);
  });

  test("a misspelt one gets a warning with the nearest name", async () => {
    const { onWarning, of } = warningLog();
    await eventsOf(config, { hits, onWarning, sead: 1 });
    await run({ ...config, file_out: at("misspelt.h5") }, { hits, onWarning, electrons: true, thread: 1 });
    expect(of("unknown-option").join()).toMatch(/"sead".*"seed".*"electrons".*"thread".*"threads"/);
  });
});
