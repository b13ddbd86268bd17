import { readdirSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  ConfigError,
  generateHits,
  InputError,
  modelConfig,
  readHits,
  readOutput,
  readTruth,
  run,
  writeHits,
} from "detsim";
import { defineFrame, readHdf5 } from "detsim/frame";
import { beforeAll, describe, expect, test } from "vitest";
import { readEvents } from "../../src/files/read-events.js";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { columnOf, hitColumns, withFile, writeHitRows, writeTables } from "../support/h5.js";
import { digest, eventsOf, storedBuffers, warningLog } from "../support/runs.js";

const scratch = scratchFolder();
const at = (name: string) => join(scratch, name);
const all = async <T>(source: AsyncIterable<T>) => {
  const items: T[] = [];
  for await (const item of source) items.push(item);
  return items;
};
const idsOf = async (source) => (await all<{ id: number }>(source)).map(({ id }) => id);

const inputs = [at("a.h5"), at("b.h5")];
const config = modelConfig("new", { files_in: inputs, file_out: at("joined.h5"), seed: 5, run_number: -7 });
const joined = config.file_out;

beforeAll(async () => {
  for (const [seed, path] of inputs.entries())
    await writeHits(path, generateHits({ detector: "new", kind: "kr83m", events: 5, seed }));
  await run(config);
});

describe("readOutput", () => {
  test("gives the events of simulate, and keeps apart those that share an id", async () => {
    const essence = ({ id, buffers, truth }) => ({
      id,
      buffers: buffers.map((buffer) => [buffer.number, buffer.timestamp, digest(buffer)]),
      hits: truth.hits.columns,
    });
    const stored = await all(readOutput(joined));
    expect(stored.map(({ id, position }) => [id, position])).toEqual(
      [...Array(10).keys()].map((n) => [n % 5, n]),
    );
    expect(stored.map(essence)).toEqual((await eventsOf(config)).map(essence));
  });

  test("says what the file holds, and where its sensors are", async () => {
    const file = readOutput(joined, { events: 1 });
    const info = await file.info();
    const { pmt_width, length } = config.buffer_params;
    expect(info).toMatchObject({ city: "detsim", events: 10, buffers: 10, runNumber: -7, hasTruth: true });
    expect(info.pmt).toEqual({ sensors: 12, samples: length / pmt_width, binWidth: pmt_width });
    expect(info.settings.get("seed")).toBe("5");
    expect(info.filters.at(-1)).toEqual({ name: "signal", passed: 10, failed: 0 });
    expect((await file.sensors()).detector?.sipms.numRows).toBe(info.sipm.sensors);
  });

  test.each([
    [{ events: 2 }, [0, 1]],
    [{ events: 0 }, []],
    [{ events: [4, 7] }, [4, 0, 1]],
    [{ events: { start: 8 } }, [3, 4]],
    [{ events: [9, 99] }, [4]],
    [{ positions: [9, 0, 9, 6] }, [4, 0, 4, 1]],
    [{ positions: [] }, []],
  ] as const)("chooses events by %j", async (options, ids) => {
    expect(await idsOf(readOutput(joined, options))).toEqual(ids);
    expect((await all(readHits(joined, options))).map((hits) => hits.event_id[0])).toEqual(ids);
  });

  test("adds the particles when asked", async () => {
    const events = await all(readTruth(joined, { fullTruth: true }));
    const firstOfB = (await readHdf5(inputs[1], "/MC/particles")).filter((row) => row.event_id === 0n);
    expect(events[5].truth.particles?.initial_x).toEqual(firstOfB.initial_x);
    expect((await all(readTruth(joined)))[5].truth).not.toHaveProperty("particles");
  });
});

describe("readHits", () => {
  test("gives an output's events as its inputs had them", async () => {
    const columns = async (path: string) => (await all(readHits(path))).map((hits) => hits.columns);
    expect(await columns(joined)).toEqual([...(await columns(inputs[0])), ...(await columns(inputs[1]))]);
  });

  test("gathers the rows of a CSV file by event", async () => {
    writeFileSync(
      at("hits.csv"),
      "event_id,x,y,z,time,energy\n7,1,0,9,0,0.1\n2,2,0,9,0,0.1\n7,3,0,9,0,0.1\n",
    );
    expect((await all(readHits(at("hits.csv")))).map((hits) => [...hits.x])).toEqual([[2], [1, 3]]);
    expect(await readHits(at("hits.csv")).info()).toMatchObject({ events: 2, layout: "CSV" });
  });

  test("gives a hit that a run would refuse, so that a program can drop it", async () => {
    const path = writeHitRows(at("nan.h5"), [{ event_id: 1, x: Number.NaN }]);
    expect((await all(readHits(path)))[0].x[0]).toBeNaN();
  });

  test("does not wrap a particle's id that is too large for the frame", async () => {
    const hits = { ...hitColumns([{ event_id: 2 ** 40 }]), particle_id: BigInt64Array.of(2n ** 32n + 1n) };
    await expect(all(readHits(writeTables(at("wide.h5"), { "MC/hits": hits })))).rejects.toThrow(
      /particle_id is 4294967297/,
    );
  });

  test("serves as the hits of a run, as the file itself does", async () => {
    const expected = await storedBuffers(joined);
    await run({ ...config, files_in: joined, file_out: at("again.h5") });
    expect(await storedBuffers(at("again.h5"))).toEqual(expected);
    expect(columnOf(at("again.h5"), "MC/event_mapping", "file_index")).toEqual([
      0, 0, 0, 0, 0, 1, 1, 1, 1, 1,
    ]);
    await run({ ...config, file_out: at("streamed.h5") }, { hits: readHits(joined) });
    expect(await storedBuffers(at("streamed.h5"))).toEqual(expected);
    expect(await idsOf(readOutput(at("streamed.h5")))).toEqual(await idsOf(readOutput(joined)));
  });

  test("parts neighbours with one id, from files of one event each", async () => {
    const files = [1, 2, 3, 4].map((seed) => at(`single${seed}.h5`));
    for (const [seed, path] of files.entries())
      await writeHits(path, generateHits({ detector: "new", kind: "kr83m", events: 1, seed }));
    await run({ ...config, files_in: files, file_out: at("twins.h5") });
    const sizes = async (path: string) =>
      (await all(readTruth(at("twins.h5"), { fullTruth: true, onWarning() {} }))).map(
        ({ truth }) => truth[path].numRows,
      );
    const rowsIn = (node: string) => files.map((path) => columnOf(path, node, "event_id").length);
    expect([await sizes("hits"), await sizes("particles")]).toEqual([
      rowsIn("MC/hits"),
      rowsIn("MC/particles"),
    ]);
  });
});

test("a reader of tables gives each buffer its rows, also where numbers repeat", async () => {
  const path = writeTables(at("peaks.h5"), {
    "Run/events": {
      evt_number: BigInt64Array.of(0n, 2n, 4n, 4n),
      timestamp: BigInt64Array.of(1n, 2n, 3n, 4n),
    },
    "PMAPS/S2": {
      event: Int32Array.of(0, 4, 4, 4),
      peak: Int32Array.of(0, 0, 1, 0),
      ene: Float32Array.of(1, 2, 3, 4),
    },
  });
  const Charges = defineFrame("Charges", { ene: "f64" });
  const peaks = readEvents("peaks", path, undefined, {
    tables: ["/PMAPS/S2"],
    convert: ({ rows }) => ({ charges: [...rows("/PMAPS/S2", Charges).ene] }),
  });
  expect((await all(peaks)).map(({ buffers }) => buffers[0].charges)).toEqual([[1], [], [2, 3], [4]]);
  expect(await peaks.info()).toMatchObject({ events: 4, hasTruth: false, writer: "IC" });
});

describe.each([readOutput, readTruth, readHits])("%o", (read) => {
  const isOpen = () =>
    readdirSync("/proc/self/fd").some((fd) => {
      try {
        return readlinkSync(`/proc/self/fd/${fd}`) === joined;
      } catch {
        return false;
      }
    });

  test.runIf(process.platform === "linux")("closes the file when it is left early", async () => {
    const seen = [];
    for await (const _ of read(joined, { positions: [0, 1, 2] })) {
      seen.push(isOpen());
      break;
    }
    expect([...seen, isOpen()]).toEqual([true, false]);
    const stop = new AbortController();
    const reading = async () => {
      for await (const _ of read(joined, { signal: stop.signal })) stop.abort(new Error("enough"));
    };
    await expect(reading()).rejects.toThrow("enough");
    await read(joined).info();
    expect(isOpen()).toBe(false);
  });

  test("names an argument that it cannot use", async () => {
    const refusals = [
      [[], /path of read\w+ is missing/],
      [[joined, 5], /options must be an object/],
      [[joined, { events: "all" }], /events is/],
      [[joined, { events: -1 }], /stop of events/],
      [[joined, { events: [3, 2] }], /stop of events/],
      [[joined, { events: { begin: 1 } }], /"begin"/],
      [[joined, { positions: 3 }], /positions is/],
      [[joined, { positions: [0.5] }], /positions\[0\]/],
      [[joined, { positions: [1], events: 1 }], /only one/],
      [[joined, { positions: [10] }], /has 10 events/],
      [[joined, { signal: 1 }], /signal/],
    ] as const;
    for (const [given, message] of refusals) {
      const failure = await (async () => all(read(...given)))().catch((error) => error);
      expect(failure).toBeInstanceOf(ConfigError);
      expect(failure.message).toMatch(message);
    }
    await expect(all(read(at("absent.h5")))).rejects.toThrow(InputError);
    const { onWarning, of } = warningLog();
    read(joined, { event: 1, onWarning });
    expect(of("unknown-option")).toEqual([expect.stringContaining('"events"')]);
  });
});

describeWithData("IC's files", () => {
  test.each(["expected/buffy_new_edge_cases.h5", "expected/trigger_new.h5"])(
    "%s has the samples that h5wasm reads",
    async (name) => {
      const buffers = (await all(readOutput(data(name)))).flatMap((event) => event.buffers);
      for (const kind of ["pmt", "sipm"]) {
        const expected = withFile(data(name), (file) => file.get(`${kind}rd`).value);
        const ours = buffers.map((buffer) => Buffer.from(Int16Array.from(buffer[kind].toDense()).buffer));
        expect(Buffer.concat(ours).equals(Buffer.from(expected.buffer))).toBe(true);
      }
    },
  );

  test("the buffers of a nexus event come together, with buffy's widths", async () => {
    const file = readOutput(data("expected/buffy_new_edge_cases.h5"));
    const numbers = (await all(file)).map(({ id, buffers }) => [id, ...buffers.map(({ number }) => number)]);
    expect(numbers).toEqual([
      [0, 0],
      [5, 25, 26],
      [6, 30, 31],
      [7, 35],
    ]);
    const info = await file.info();
    expect(info).toMatchObject({
      writer: "IC",
      city: "buffy",
      events: 4,
      buffers: 6,
      recordedWidths: { pmt: 1, sipm: 1000 },
    });
    expect(info.rejected).toEqual([1, 2, 3, 4]);
  });

  test("widths that are not recorded are assumed aloud", async () => {
    const { onWarning, of } = warningLog();
    const { pmt } = await readOutput(data("expected/production_next100_e2500keV.h5"), { onWarning }).info();
    expect([pmt.binWidth, of("assumed-bin-widths").length]).toEqual([25, 1]);
  });

  test.each([
    "hits/new_kr83m_757.h5",
    "hits/new_tl208.h5",
    "hits/next100_e2500keV.h5",
    "sensors/new_kr83m.h5",
  ])("the events of %s are told apart when all have one id", async (name) => {
    const wanted = /^(event_id|particle_id|hit_id|primary|sensor_id|[xyz]|final_[xyz]|time|energy|label)$/;
    const tables = {};
    const sizes = [];
    const ids = [...new Set(columnOf(data(name), "MC/hits", "event_id"))];
    for (const node of ["MC/hits", "MC/particles", "MC/sns_response"]) {
      const frame = await readHdf5(data(name), node);
      sizes.push(ids.map((id) => frame.event_id.filter((own) => Number(own) === id).length));
      const columns = Object.entries(frame.columns).filter(([column]) => wanted.test(column));
      const plain = columns.map(([column, values]) => [
        column,
        column === "label" ? values : Float64Array.from(values, Number),
      ]);
      if (frame.numRows > 0)
        tables[node] = { ...Object.fromEntries(plain), event_id: new Int32Array(frame.numRows) };
    }
    const zeros = new Int32Array(ids.length);
    tables["MC/event_mapping"] = { event_id: zeros, file_index: Int32Array.from(ids.keys()) };
    tables["Run/events"] = { evt_number: zeros, timestamp: zeros };
    const { onWarning, of } = warningLog();
    const events = await all(readTruth(writeTables(at("one-id.h5"), tables), { fullTruth: true, onWarning }));
    const found = ["hits", "particles", "sensorResponse"].map((part) =>
      events.map(({ truth }) => truth[part]?.numRows ?? 0),
    );
    expect([found, of("uncertain-event-border")]).toEqual([sizes, []]);
  });

  test("the three layouts give the same hits", async () => {
    const files = ["new_kr83m_2018", "new_kr83m", "new_kr83m_string_map"].map((name) =>
      readHits(data(`hits/${name}.h5`)),
    );
    const [old, ...others] = await Promise.all(
      files.map(async (file) =>
        (await all(file)).map((hits) => hits.select("event_id", "x", "time", "energy", "label").columns),
      ),
    );
    expect(old).toHaveLength(10);
    expect(others).toEqual([old, old]);
    expect((await Promise.all(files.map((file) => file.info()))).map(({ layout }) => layout)).toEqual([
      "2018",
      "2020",
      "2020 with a string map",
    ]);
  });
});
