import { copyFileSync, existsSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { type Compression, type ConfigOverrides, run, version } from "detsim";
import { readHdf5 } from "detsim/frame";
import { ms, mus } from "detsim/units";
import h5wasm, { type Dataset } from "h5wasm/node";
import { beforeAll, describe, expect, test } from "vitest";
import { addon } from "../../../src/addon/addon.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import {
  BATCH,
  contentsOf,
  expectEqualToOneRun,
  type Production,
  production,
  readIndependently,
  settingsIn,
  smallConfig,
  writeKrypton,
} from "./support.js";

const scratch = scratchFolder();
beforeAll(async () => void (await h5wasm.ready));

/** Three events with ids 0 to 2, of which the middle one gives no light. Labels are codes into `names`. */
function writeCoded(path: string, names: string[], x: number) {
  const file = new h5wasm.File(path, "w");
  const group = file.create_group("MC");
  const floats = (...values: number[]) => Float32Array.from(values);
  const hits = {
    event_id: BigInt64Array.of(0n, 1n, 2n),
    ...{ x: floats(x, x, x), y: floats(0, 0, 9), z: floats(9, 9, 20), time: floats(0, 0, 0) },
    energy: floats(0.02, 0.02, 0.03),
    label: Int32Array.from(["ACTIVE", "VESSEL", "ACTIVE"], (name) => names.indexOf(name)),
    ...{ particle_id: Int32Array.of(1, 1, 1), hit_id: Int32Array.of(0, 0, 0) },
  };
  group.create_dataset({ name: "hits", data: new Map(Object.entries(hits)) });
  const map = { name: names, name_id: Int32Array.from(names.keys()) };
  const dtype: [string, string][] = [
    ["name", "S100"],
    ["name_id", "<i4"],
  ];
  group.create_dataset({ name: "string_map", data: new Map(Object.entries(map)), dtype });
  file.close();
}

describe("merged shards equal one run", () => {
  test.each<Compression>(["ZLIB4", "BLOSC5", "NOCOMPR"])(
    "with %s, repeated ids and empty files",
    async (compression) => {
      const p = await production(scratch, [0, 4, 0, 3], { compression });
      await writeKrypton(p.at("hits/e.h5"), 2, 9, 10_001);
      await writeKrypton(p.at("hits/f.h5"), 0, 9);
      p.succeed(...BATCH, "--events-per-shard", "2", "-j", "2");
      await expectEqualToOneRun(p);
      // h5wasm has no blosc.
      if (compression === "BLOSC5") return;
      const whole = readIndependently(p.at("whole.h5"));
      expect(Object.keys(whole)).toEqual(expect.arrayContaining(["/pmtrd", "/sipmrd", "/MC/hits"]));
      expect(readIndependently(p.at("merged.h5"))).toEqual(whole);
    },
  );

  test.each([[[]], [["--events-per-shard", "2"]], [["--events-per-shard", "1"]]])(
    "with different string maps and events that fail a filter, split by %j",
    async (flags) => {
      const p = await production(scratch, []);
      writeCoded(p.at("hits/a.h5"), ["ACTIVE", "VESSEL"], 1);
      writeCoded(p.at("hits/b.h5"), ["VESSEL", "LEAD", "ACTIVE"], 2);
      p.succeed(...BATCH, "-j", "2", ...flags);
      await expectEqualToOneRun(p);
    },
  );

  test("within an event range, and its settings make it again", async () => {
    const p = await production(scratch, [3, 4, 4, 2]);
    const range = ["-e", "4", "9"];
    p.succeed(...BATCH, "--events-per-shard", "2", ...range);
    await expectEqualToOneRun(p, range);
    const [merged, whole] = [await settingsIn(p.at("merged.h5")), await settingsIn(p.at("whole.h5"))];
    expect(merged).toEqual({
      ...whole,
      files_in: `["${p.at("hits/b.h5")}", "${p.at("hits/c.h5")}"]`,
      file_out: "merged.h5",
      event_range: "1, 6",
      merged_files: "3",
      "batch.id": JSON.parse(readFileSync(p.at("out/manifest.json"), "utf8")).id,
      "batch.shards": "0-2",
      "batch.total": "3",
    });
    p.succeed(
      "run",
      "run.conf",
      "-i",
      p.at("hits/[bc].h5"),
      "-e",
      "1",
      "6",
      "-o",
      "again.h5",
      "--seed",
      `${merged.seed}`,
    );
    expect(await contentsOf(p.at("again.h5"))).toEqual(await contentsOf(p.at("merged.h5")));
  });
});

describeWithData("merged shards of real files equal one run", () => {
  const names = ["new_kr83m_string_map", "new_kr83m_2018", "new_kr83m", "new_edge_cases"].map(
    (name) => `hits/${name}.h5`,
  );
  const files = [...names, "awkward/no_buffer_in_string_map.h5", "awkward/no_events.h5"];

  test.each([
    ["codes first", files],
    ["text first", files.toReversed()],
  ])("in every layout, %s", async (_, order) => {
    const p = await production(scratch, []);
    copyFileSync(data("new/detsim.conf"), p.at("run.conf"));
    for (const [index, name] of order.entries()) copyFileSync(data(name), p.at("hits", `${index}.h5`));
    p.succeed(...BATCH, "-i", "hits/*.h5", "-j", "2");
    await expectEqualToOneRun(p);
  });
});

test("chunks are copied byte for byte, not compressed again", async () => {
  const p = await production(scratch, [2, 2]);
  p.succeed(...BATCH);
  // A zlib header says how hard its writer tried, and readers ignore that. Only a copy keeps this mark.
  const marked: Buffer[] = [];
  let storedBytes = 0;
  for (const path of ["out/shard-00000.h5", "out/shard-00001.h5"].map((name) => p.at(name))) {
    const planes = (await addon().listNodes(path)).filter(({ shape }) => shape.length === 3);
    storedBytes += planes.reduce((sum, plane) => sum + plane.storedBytes, 0);
    const file = new h5wasm.File(path, "r");
    const sizes = planes.map((plane) =>
      (file.get(plane.path) as Dataset).metadata.chunks?.reduce((a, b) => a * b, 2),
    );
    file.close();
    const bytes = readFileSync(path);
    for (let at = bytes.indexOf(0x78); at >= 0; at = bytes.indexOf(0x78, at + 1)) {
      const stream = zlibStreamAt(bytes.subarray(at));
      if (!stream || !sizes.includes(stream.inflated)) continue;
      expect(bytes[at + 1]).not.toBe(0xda);
      bytes[at + 1] = 0xda;
      marked.push(bytes.subarray(at, at + stream.length));
    }
    writeFileSync(path, bytes);
  }
  expect(Buffer.concat(marked).length).toBe(storedBytes);
  await expectEqualToOneRun(p);
  const merged = readFileSync(p.at("merged.h5"));
  expect(marked.filter((chunk) => !merged.includes(chunk))).toEqual([]);
});

function zlibStreamAt(bytes: Buffer) {
  try {
    const result = inflateSync(bytes, { info: true }) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    return { inflated: result.buffer.length, length: result.engine.bytesWritten };
  } catch {
    return undefined;
  }
}

test("an id that two inputs use gives a warning, and each event stays traceable to its file", async () => {
  const p = await production(scratch, [2]);
  await writeKrypton(p.at("hits/b.h5"), 2, 5, 1);
  expect(p.succeed(...BATCH).stderr).toContain("event ids repeat");
  expect(p.succeed("merge", "out", "-o", "merged.h5").stderr).toMatch(
    /ids repeat.* 1 in .*a\.h5 and .*b\.h5/,
  );
  const files = (await readHdf5(p.at("merged.h5"), "/Run/inputFiles")).columns.path as string[];
  const mapping = [...(await readHdf5(p.at("merged.h5"), "/MC/event_mapping"))];
  const [a, b] = [p.at("hits/a.h5"), p.at("hits/b.h5")];
  expect(mapping.map((row) => [Number(row.event_id), files[Number(row.file_index)]])).toEqual([
    [0, a],
    [1, a],
    [1, b],
    [2, b],
  ]);
});

describe("the files of a batch", () => {
  let p: Production;
  const shards = (...numbers: number[]) => numbers.map((number) => `out/shard-0000${number}.h5`);
  beforeAll(async () => {
    p = await production(scratch, [2, 2, 2]);
    p.succeed(...BATCH);
    expect(p.succeed("merge", "out", "-o", "all.h5").stderr).toBe("");
  });

  test("are put in order, and can be merged in stages", async () => {
    expect(p.succeed("merge", ...shards(2, 1), "--partial", "-o", "late.h5").stderr).toContain(
      "lacks shard 0",
    );
    p.succeed("merge", "late.h5", ...shards(0), "-o", "staged.h5");
    expect(await contentsOf(p.at("staged.h5"))).toEqual(await contentsOf(p.at("all.h5")));
    expect(await settingsIn(p.at("staged.h5"))).toMatchObject({ "batch.shards": "0-2", event_range: "all" });
  });

  test("are refused with one missing, twice or out of place", async () => {
    expect(p.refusal("merge", ...shards(0, 2), "-o", "no.h5")).toMatch(/lacks shard 1.*--partial/);
    expect(p.refusal("merge", "all.h5", ...shards(1), "-o", "no.h5")).toContain("both hold shard 1");
    p.succeed("merge", ...shards(0, 2), "--partial", "-o", "gap.h5");
    expect(await settingsIn(p.at("gap.h5"))).toMatchObject({ "batch.shards": "0,2" });
    expect(p.refusal("merge", "gap.h5", ...shards(1), "-o", "no.h5")).toContain("belongs in a gap of gap.h5");
    expect(existsSync(p.at("no.h5"))).toBe(false);
  });

  test("are refused in a folder that is incomplete, mixed or damaged", async () => {
    const other = await production(scratch, [2, 2]);
    other.succeed(...BATCH, "--plan-only");
    const merge = () => other.refusal("merge", "out", "-o", "no.h5");
    expect(merge()).toContain("lacks shards 0-1");
    other.succeed("shard", "out", "0");
    expect(merge()).toContain("lacks shard 1");
    copyFileSync(p.at("out/shard-00001.h5"), other.at("out/shard-00001.h5"));
    expect(merge()).toContain("shard-00001.h5 is not shard 1 of this batch");
    truncateSync(other.at("out/shard-00001.h5"), 5000);
    expect(merge()).toContain("shard-00001.h5");
  });
});

describe("outputs of single runs", () => {
  let p: Production;
  const make = (name: string, input: string, overrides: ConfigOverrides = {}) =>
    run(smallConfig({ files_in: p.at("hits", input), file_out: p.at(name), seed: 1, ...overrides }));
  beforeAll(async () => {
    p = await production(scratch, [4, 2]);
    await make("a.h5", "a.h5");
  });

  test("of different inputs are joined in the order given", async () => {
    await make("b.h5", "b.h5", { threads: 1, print_mod: 3 });
    await make("ab.h5", "*.h5");
    p.succeed("merge", "a.h5", "b.h5", "-o", "merged.h5");
    expect(await contentsOf(p.at("merged.h5"))).toEqual(await contentsOf(p.at("ab.h5")));
  });

  test("of ranges are put in order, and a gap or an overlap is refused", async () => {
    for (const [start, stop] of [
      [0, 1],
      [1, 3],
      [3, "last"],
      [2, 4],
    ] as const)
      await make(`from${start}.h5`, "a.h5", { event_range: [start, stop] });
    p.succeed("merge", "from3.h5", "from0.h5", "from1.h5", "-o", "merged.h5");
    expect(await contentsOf(p.at("merged.h5"))).toEqual(await contentsOf(p.at("a.h5")));
    expect((await settingsIn(p.at("merged.h5"))).event_range).toBe("all");
    expect(p.refusal("merge", "from0.h5", "from3.h5", "-o", "no.h5")).toContain("positions 1 to 2");
    expect(p.refusal("merge", "from1.h5", "from2.h5", "-o", "no.h5")).toContain("both hold event 2");
    p.succeed("merge", "from0.h5", "from3.h5", "--partial", "-o", "gap.h5");
    expect(await settingsIn(p.at("gap.h5"))).not.toHaveProperty("event_range");
  });

  test("are refused with the same events twice, however the input was spelled", () => {
    expect(p.refusal("merge", "a.h5", "a.h5", "-o", "no.h5")).toContain("both hold event 0");
    p.succeed("run", "run.conf", "--seed", "1", "-o", "relative.h5");
    expect(p.refusal("merge", "a.h5", "relative.h5", "-o", "no.h5")).toContain("both hold event 0");
  });

  test.each<[ConfigOverrides, string]>([
    [{ seed: 2 }, "seed is 1 in the first and 2 in the second"],
    [{ physics_params: { lifetime: ms(1) } }, "physics_params.lifetime is"],
    [{ buffer_params: { length: mus(80), pre_trigger: mus(5) } }, "buffer_params.length is"],
    [{ compression: "NOCOMPR" }, "compression is"],
    [{ run_number: -7 }, "run_number is"],
  ])("are refused with %j", async (overrides, message) => {
    await make("other.h5", "b.h5", overrides);
    expect(p.refusal("merge", "a.h5", "other.h5", "-o", "no.h5")).toContain(message);
  });

  /** Two outputs, of which the second has another first character in this row of its settings. */
  async function makeDifferingIn(row: string) {
    for (const name of ["a", "b"]) await make(`plain-${name}.h5`, `${name}.h5`, { compression: "NOCOMPR" });
    const bytes = readFileSync(p.at("plain-b.h5"));
    const value = bytes.indexOf(`\0${row}\0`) + 1 + 300;
    bytes.write(bytes[value] === 0x39 ? "8" : "9", value);
    writeFileSync(p.at("plain-b.h5"), bytes);
    return ["plain-a.h5", "plain-b.h5"];
  }

  test.each([
    ["sha256.sipm_psf", "sha256.sipm_psf is model in the first and 9odel in the second"],
    ["sha256.sensors", "are not of one production"],
    ["counts_version", "counts_version is 1 in the first and 9 in the second"],
    ["format_version", "has format 9, and this detsim merges format 1"],
  ])("are refused with another %s", async (row, message) => {
    expect(p.refusal("merge", ...(await makeDifferingIn(row)), "-o", "no.h5")).toContain(message);
  });

  test("of two versions with the same counts are merged, and both are recorded", async () => {
    p.succeed("merge", ...(await makeDifferingIn("version")), "-o", "versions.h5");
    expect((await settingsIn(p.at("versions.h5"))).version).toBe(`${version}, 9${version.slice(1)}`);
  });

  test("other files are refused by name", () => {
    expect(p.refusal("merge", "a.h5", "hits/b.h5", "-o", "no.h5")).toContain(
      "hits/b.h5 is not a complete output",
    );
    expect(p.refusal("merge", "a.h5", "run.conf", "-o", "no.h5")).toContain(
      "run.conf: this is not an HDF5 file",
    );
    expect(p.refusal("merge", "a.h5", "absent.h5", "-o", "no.h5")).toContain(
      "absent.h5: there is no such file",
    );
    expect(p.refusal("merge", "hits", "-o", "no.h5")).toContain("has no manifest.json");
  });
});
