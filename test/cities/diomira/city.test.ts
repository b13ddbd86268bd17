// What diomira refuses, what it reports, and what a user's stage can do to it.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, InputError, RawWaveforms, restorePulse, run, runDiomira } from "detsim";
import { digitizePmts, digitizeSipms, pipe, triggerRaw } from "detsim/pipeline";
import h5wasm from "h5wasm/node";
import { beforeAll, describe, expect, test } from "vitest";
import { detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { rowsOf, writeTables } from "../../support/h5.js";
import { modelDiomira, rawBuffers } from "../../support/raw.js";
import { lineEvents, warningLog } from "../../support/runs.js";
import { FIVE_BUFFERS, shortBuffers } from "./support.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const [file_out, never] = [at("raw.h5"), at("never.h5")];

async function waveforms(name: string, buffer_params = {}, hits = FIVE_BUFFERS) {
  await run(shortBuffers({ file_out: at(name) }, buffer_params), { hits, seed: 1 });
  return at(name);
}

/** One dark buffer, in a file that records no settings. */
function bare(name: string, pmtBins: number, sipmBins: number) {
  writeTables(at(name), {
    "Run/events": { evt_number: BigInt64Array.of(4n), timestamp: BigInt64Array.of(9n) },
    "Run/runInfo": { run_number: Int32Array.of(-77) },
  });
  const file = new h5wasm.File(at(name), "a");
  for (const [node, sensors, bins] of [
    ["pmtrd", 12, pmtBins],
    ["sipmrd", 1792, sipmBins],
  ])
    file.create_dataset({
      name: node,
      data: new Int16Array(sensors * bins),
      shape: [1, sensors, bins],
      dtype: "<h",
    });
  file.close();
  return at(name);
}

/** The error of a run, which must come before its first event and leave no file. */
async function refusal(start: (options) => Promise<unknown>) {
  let began = false;
  const error = await start({ onProgress: () => (began = true) }).then(
    () => undefined,
    (error) => error,
  );
  expect([began, existsSync(never)]).toEqual([false, false]);
  return error;
}
const refusalOf = (files_in, more = {}) =>
  refusal((options) => runDiomira(modelDiomira({ files_in, file_out: never, ...more }), options));

const S2 = {
  trigger_type: "S2",
  trigger_params: {
    ...{ tr_channels: [0, 1], min_number_channels: 2, data_mc_ratio: 1 },
    ...{
      min_height: 5,
      max_height: 1000,
      min_charge: 1000,
      max_charge: 1e6,
      min_width: 500,
      max_width: 40_000,
    },
  },
  s2_params: {
    s2_tmin: 21_000,
    s2_tmax: 99_000,
    s2_stride: 40,
    s2_lmin: 20,
    s2_lmax: 4000,
    s2_rebin_stride: 1,
    n_baseline: 400,
  },
};

let good: string;
beforeAll(async () => {
  good = await waveforms("good.h5");
});

describe("bins that are not 1 ns wide are refused", () => {
  test("by the width that a file records, in any of the inputs", async () => {
    const error = await refusalOf([good, await waveforms("wide.h5", { pmt_width: 25 })]);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(
      /wide.h5: the PMT bins are 25 ns wide, but diomira needs bins of 1 ns.*pmt_width = 1 \* ns/,
    );
  });

  test("by the record, even if the lengths would pass", async () => {
    expect((await refusalOf(await waveforms("both.h5", { pmt_width: 2, sipm_width: 2000 }))).message).toMatch(
      /are 2 ns wide/,
    );
  });

  test("by the lengths, if a file records none", async () => {
    expect((await refusalOf(bare("bare-wide.h5", 400, 10))).message).toMatch(
      /records no width.*they are 25 ns wide/,
    );
  });

  test("in a joined run", async () => {
    const joined = { hits: FIVE_BUFFERS, diomira: modelDiomira({ file_out: never }) };
    const error = await refusal((options) =>
      run(shortBuffers({}, { pmt_width: 25 }), { ...joined, ...options }),
    );
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.message).toMatch(/waveforms of detsim: the PMT bins are 25 ns wide/);
  });
});

test("other inputs that do not fit are refused by name", async () => {
  expect((await refusalOf(bare("odd.h5", 10_010, 10))).message).toMatch(
    /odd.h5.*10010 ns.*multiple of 25 ns/,
  );
  expect((await refusalOf([good, bare("short.h5", 10_000, 10)])).message).toMatch(
    /short.h5.*10000 PMT bins.*good.h5 have 100000/,
  );
  expect((await refusalOf(good, { detector_db: "model:next100" })).message).toMatch(
    /12 PMTs and 1792 SiPMs.*has 60 and 3584/,
  );
  const unknown = { ...S2, trigger_params: { ...S2.trigger_params, tr_channels: [0, 18] } };
  expect((await refusalOf(good, unknown)).message).toMatch(
    /tr_channels has 18, which is the ElecID of no PMT/,
  );
});

test("an input without truth gives a warning, and its own run number", async () => {
  const log = warningLog();
  await runDiomira(modelDiomira({ files_in: bare("bare.h5", 10_000, 10), file_out }), log);
  expect(log.of("no-truth")).toHaveLength(1);
  expect(rowsOf(file_out, "Run/runInfo")).toEqual([{ run_number: -77 }]);
  expect(await rawBuffers(file_out)).toMatchObject([
    { number: 4, timestamp: 9, pmt: { sensors: 12, samples: 400 } },
  ]);
});

test("an input with no buffers gives a warning and a valid file", async () => {
  const log = warningLog();
  await runDiomira(
    modelDiomira({ files_in: await waveforms("empty.h5", {}, lineEvents([], 1)), file_out }),
    log,
  );
  expect([log.of("empty-input").length, await rawBuffers(file_out)]).toEqual([1, []]);
});

test("samples outside the ADC's span are kept, counted and reported", async () => {
  const [log, files_in] = [warningLog(), await waveforms("bright.h5", {}, lineEvents([7], 5))];
  const summary = await runDiomira(modelDiomira({ files_in, file_out }), log);
  const outside = (await rawBuffers(file_out))[0].pmt.values.filter(
    (value) => value < 0 || value > 4095,
  ).length;
  expect(outside).toBeGreaterThan(100);
  expect(summary.samplesOutsideAdc).toBe(outside);
  expect(log.of("outside-adc-span")).toEqual([
    expect.stringContaining(`event 7: buffer 70 has ${outside} PMT samples`),
  ]);
  expect(await runDiomira(modelDiomira({ files_in: good, file_out }))).not.toHaveProperty(
    "samplesOutsideAdc",
  );
});

describe("a stage of the user's", () => {
  const config = () => modelDiomira({ files_in: good, file_out, ...S2 });

  test("changes what the trigger sees, and an event goes on with the buffers that pass", async () => {
    const silence = pipe().spy(({ buffers }) => {
      for (const { number, pmt } of buffers) if (number === 10 || number === 20) pmt.sensor(1).fill(2500);
    });
    const summary = await runDiomira(config(), { seed: 1, flow: pipe(digitizePmts, silence) });
    expect(summary.filters.trigger).toEqual({ passed: 3, failed: 2 });
    expect(rowsOf(file_out, "Run/eventMap").map(Object.values)).toEqual([
      [0, 0],
      [21, 2],
      [30, 3],
    ]);
    expect(rowsOf(file_out, "MC/hits").map(({ event_id }) => event_id)).toEqual([0, 2, 2, 3]);
    expect(rowsOf(file_out, "config/diomira")).toContainEqual({ variable: "altered", value: "True" });
  });

  test("must keep the shapes", async () => {
    const changing = (change) => (event) => ({
      ...event,
      buffers: event.buffers.map((buffer) => ({ ...buffer, ...change })),
    });
    const small = new RawWaveforms({ samples: 4, values: new Int16Array(48) });
    const failure = (...flow) => expect(runDiomira(config(), { seed: 1, flow: pipe(...flow) })).rejects;
    await failure(digitizePmts, changing({ idealPmt: small })).toThrow(
      /idealPmt must keep its 12 sensors and 4000 samples/,
    );
    await failure(digitizePmts, triggerRaw, digitizeSipms, changing({ sipm: small })).toThrow(
      /sipm must keep its 1792 sensors/,
    );
    await failure(digitizePmts, changing({ pmt: { samples: 4, values: [1, 2, 3, 4] } })).toThrow(
      /must be an Int16Array/,
    );
  });
});

test("restorePulse names a wrong argument", () => {
  const [raw, coupling] = [new Int16Array(10).fill(2500), { beta: 1.6e-3, gamma: 3e-6 }];
  expect(restorePulse(raw, coupling)).toEqual(new Float64Array(10));
  expect(() => restorePulse([2500], coupling)).toThrow(/raw is .*Int16Array/);
  expect(() => restorePulse(raw)).toThrow(/options is missing/);
  expect(() => restorePulse(raw, { beta: 1e-3 })).toThrow(/gamma is missing/);
  expect(() => restorePulse(raw, { ...coupling, beta: 0 })).toThrow(ConfigError);
  expect(() => restorePulse(raw, { ...coupling, baselineSamples: 0 })).toThrow(/baselineSamples is 0/);
});

describeWithData("the command", () => {
  test("runs diomira, and checks a join before the first event", () => {
    const { status, stdout } = detsim(["diomira", data("new/diomira_trigger.conf"), "-o", file_out]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/trigger +3 passed, 9 failed.*seed +1\n/s)]);
    const joined = [
      "--diomira",
      data("new/diomira.conf"),
      "--set",
      "diomira.detector_db=model:new",
      "-o",
      never,
    ];
    const { stderr } = detsim(["check", data("new/detsim.conf"), ...joined]);
    expect(stderr).toMatch(/PMT bins are 100 ns wide, but diomira needs bins of 1 ns/);
  });
});
