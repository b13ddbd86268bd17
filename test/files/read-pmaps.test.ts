import { join } from "node:path";
import { InputError, readPmaps } from "detsim";
import h5wasm from "h5wasm/node";
import { expect, test } from "vitest";
import { data, describeWithData, scratchFolder } from "../support/data.js";
import { columnOf } from "../support/h5.js";

const scratch = scratchFolder();
const ARRAYS = { "<i": Int32Array, "<h": Int16Array, "<B": Uint8Array, "<f": Float32Array };
const KEYS = [
  ["event", "<i"],
  ["peak", "<B"],
];
const SLICES = [...KEYS, ["time", "<f"], ["bwidth", "<f"], ["ene", "<f"]];
const PMTS = [...KEYS, ["npmt", "<B"], ["ene", "<f"]];

/** Two buffers in the column widths of 2021. The first of buffer 8's two S2s keeps no SiPM. */
function oldFile(name: string, sipmRows: number[][]) {
  const tables = {
    "Run/events": [
      [
        ["evt_number", "<i"],
        ["timestamp", "<i"],
      ],
      [
        [4, 40],
        [8, 80],
      ],
    ],
    "Run/runInfo": [[["run_number", "<i"]], [[1], [1]]],
    "PMAPS/S1": [SLICES, [[4, 0, 100, 25, 3]]],
    "PMAPS/S1Pmt": [
      PMTS,
      [
        [4, 0, 0, 1],
        [4, 0, 2, 2],
      ],
    ],
    "PMAPS/S2": [
      SLICES,
      [
        [8, 0, 500, 25, 5],
        [8, 1, 900, 25, 6],
        [8, 1, 950, 50, 7],
      ],
    ],
    "PMAPS/S2Pmt": [
      PMTS,
      [
        [8, 0, 2, 5],
        [8, 1, 2, 6],
        [8, 1, 2, 7],
      ],
    ],
    "PMAPS/S2Si": [[...KEYS, ["nsipm", "<h"], ["ene", "<f"]], sipmRows],
  };
  const file = new h5wasm.File(join(scratch, name), "w");
  for (const [node, [dtype, rows]] of Object.entries(tables)) {
    const [group, table] = node.split("/");
    const columns = new Map(
      dtype.map(([column, type], at) => [column, ARRAYS[type].from(rows, (row) => row[at])]),
    );
    (file.get(group) ?? file.create_group(group)).create_dataset({
      name: table,
      data: columns,
      shape: [rows.length],
      dtype,
    });
  }
  file.close();
  return join(scratch, name);
}

async function all(path: string, options?) {
  const events = [];
  for await (const event of readPmaps(path, options)) events.push(event);
  return events;
}

const rows = (frame) => [...frame].map(Object.values);

test("a file with the older column widths is read peak by peak", async () => {
  const sipmRows = [
    [8, 1, 30, 0],
    [8, 1, 30, 2],
    [8, 1, 31, -1],
    [8, 1, 31, 0],
  ];
  const [first, second] = (await all(oldFile("old.h5", sipmRows))).flatMap(({ buffers }) => buffers);
  expect([first.number, first.timestamp, first.s2, second.s1]).toEqual([4, 40, [], []]);
  expect([rows(first.s1[0].slices), rows(first.s1[0].pmts)]).toEqual([
    [[100, 25, 3]],
    [
      [0, 0, 1],
      [2, 0, 2],
    ],
  ]);
  expect(second.s2.map(({ slices }) => [...slices.energy])).toEqual([[5], [6, 7]]);
  expect(second.s2.map(({ sipms }) => rows(sipms))).toEqual([
    [],
    [
      [30, 0, 0],
      [30, 1, 2],
      [31, 0, -1],
      [31, 1, 0],
    ],
  ]);
});

test.each([
  [
    [
      [8, 1, 30, 0],
      [8, 1, 31, 2],
    ],
    /S2Si lacks some of the 2 slices of sensor 30 in peak 1/,
  ],
  [[[8, 2, 30, 0]], /S2Si has rows of a peak 2 that has no slices/],
])("rows that do not fit their peak are refused (%#)", async (sipmRows, message) => {
  const error = await all(oldFile("damaged.h5", sipmRows)).catch((caught) => caught);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
});

describeWithData("IC's files", () => {
  test("a range of events has their rows and their truth", async () => {
    const path = data("pmaps/new_kr83m.h5");
    const [whole, some] = [await all(path), await all(path, { events: [1, 3] })];
    expect(some).toEqual(whole.slice(1, 3));
    expect(whole.flatMap(({ truth }) => [...truth.hits.energy])).toEqual(columnOf(path, "MC/hits", "energy"));
    const s2 = whole.flatMap(({ buffers }) => buffers).flatMap((pmap) => pmap.s2);
    expect(s2.flatMap(({ sipms }) => [...sipms.index])).toEqual(columnOf(path, "PMAPS/S2Si", "nsipm"));
    expect(s2.flatMap(({ pmts }) => [...pmts.charge])).toEqual(columnOf(path, "PMAPS/S2Pmt", "ene"));
  });

  test("a file of waveforms is refused", async () => {
    await expect(all(data("expected/production_new_kr83m.h5"))).rejects.toThrow(/PMAPS/);
  });
});
