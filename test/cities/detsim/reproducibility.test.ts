import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Hits, loadConfig, modelConfig, run, vectorLevels } from "detsim";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { rowsOf, writeHitRows } from "../../support/h5.js";
import { eventsOf, lineEvents, simulatedBuffers, storedBuffers } from "../../support/runs.js";

const scratch = scratchFolder();

test("a seed gives the same counts on any threads and vector level, and 0 is a seed", async () => {
  const hits = Hits.concat([lineEvents([1, 2], 1.5, 50, 200), lineEvents([3, 4, 5], 0.04)]);
  const config = modelConfig("next100", { seed: 0 });
  const first = await simulatedBuffers(config, { hits, threads: 1 });
  expect(first).toHaveLength(5);
  for (const [at, vectorLevel] of vectorLevels().entries()) {
    expect(await simulatedBuffers(config, { hits, vectorLevel, threads: 2 + at })).toEqual(first);
  }
  const other = await simulatedBuffers(config, { hits, seed: 1 });
  expect(other.filter((buffer, at) => buffer[2] === first[at][2])).toEqual([]);
});

test("a run without a seed reports the one that repeats it", async () => {
  const files_in = writeHitRows(join(scratch, "one.h5"), [{ event_id: 4 }]);
  const [file_out, config] = [join(scratch, "unseeded.h5"), modelConfig("new", { files_in })];
  const { seed } = await run({ ...config, file_out });
  expect(rowsOf(file_out, "config/detsim")).toContainEqual({ variable: "seed", value: String(seed) });
  expect(await simulatedBuffers(config, { seed })).toEqual(await storedBuffers(file_out));
  expect((await run({ ...config, file_out })).seed).not.toBe(seed);
});

describeWithData("one seed on real hits", () => {
  const configFor = (files_in: string | string[], more = {}) =>
    loadConfig(data("new/detsim.conf"), { overrides: { files_in, seed: 11, ...more } });
  const buffersOf = async (files_in: string | string[], more = {}) =>
    simulatedBuffers(await configFor(files_in, more));

  test("every layout of the same hits gives the same counts", async () => {
    const plain = await buffersOf(data("hits/new_kr83m.h5"));
    expect(plain).toHaveLength(10);
    for (const file of [
      "hits/new_kr83m_2018.h5",
      "hits/new_kr83m_string_map.h5",
      "awkward/no_buffer_in_string_map.h5",
    ]) {
      expect(await buffersOf(data(file)), file).toEqual(plain);
    }

    // Dealing the hits out in turn keeps each event's own order.
    const rows = rowsOf(data("hits/new_kr83m.h5"), "MC/hits");
    const turnOf = (row) => rows.filter(({ event_id }) => event_id === row.event_id).indexOf(row);
    const dealt = rows.toSorted((a, b) => turnOf(a) - turnOf(b) || b.event_id - a.event_id);
    expect(await buffersOf(writeHitRows(join(scratch, "dealt.h5"), dealt))).toEqual(plain);

    const csv = join(scratch, "hits.csv");
    writeFileSync(
      csv,
      [Object.keys(rows[0]), ...dealt.map(Object.values)].map((cells) => cells.join(",")).join("\n"),
    );
    expect(await buffersOf(csv)).toEqual(plain);

    const config = await configFor(data("hits/new_kr83m.h5"));
    const frames = (await eventsOf(config)).map((event) => event.truth.hits);
    expect(await simulatedBuffers(config, { hits: frames })).toEqual(plain);
    expect(await simulatedBuffers({ ...config, event_range: [3, 7] }, { hits: frames })).toEqual(
      plain.slice(3, 7),
    );
  });

  test("a range gives its part of the whole run, across files", async () => {
    const files = [data("hits/new_kr83m.h5"), data("hits/new_kr83m_757.h5")];
    const whole = await buffersOf(files, { event_range: 200 });
    expect(whole).toHaveLength(200);
    expect(await buffersOf(files, { event_range: [7, 93] })).toEqual(whole.slice(7, 93));
    expect(await buffersOf(files, { event_range: [10, 11] })).toEqual(whole.slice(10, 11));
    expect(await buffersOf(files, { event_range: [760, "last"] })).toHaveLength(7);
  });

  test("a database, a CSV file and the built-in positions give the same counts", async () => {
    const withSensors = (detector_db: string) => buffersOf(data("hits/new_kr83m.h5"), { detector_db });
    expect(await withSensors(data("new/localdb.sqlite3"))).toEqual(await withSensors("new"));
    expect(await withSensors(data("new/sensors.csv"))).toEqual(await withSensors("new"));
  });

  test.each(["NOCOMPR", "ZLIB1", "ZLIB4", "ZLIB5", "ZLIB9", "BLOSC5", "BLZ4HC5"])(
    "a file written with %s holds the counts of `simulate`, and gives them again as an input",
    async (compression) => {
      const file_out = join(scratch, `${compression}.h5`);
      const config = await configFor([data("hits/new_edge_cases.h5"), data("hits/new_tl208_2018.h5")], {
        file_out,
        compression,
      });
      await run(config);
      const simulated = await simulatedBuffers(config);
      expect(await storedBuffers(file_out)).toEqual(simulated);
      expect(await buffersOf(file_out)).toEqual(simulated);
    },
  );

  test("the file is the same byte for byte on any threads", async () => {
    const file_out = join(scratch, "bytes.h5");
    const config = await configFor(data("hits/new_kr83m_757.h5"), { file_out });
    const bytesOn = (threads: number) => run(config, { threads }).then(() => readFileSync(file_out));
    expect((await bytesOn(1)).equals(await bytesOn(3))).toBe(true);
  });
});
