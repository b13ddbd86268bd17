import assert from "node:assert/strict";
import { join } from "node:path";
import { DetsimError, generateHits, Hits, writeHits } from "detsim";
import {
  type AnyFrame,
  type Column,
  type ColumnOf,
  type Columns,
  type Computation,
  defineFrame,
  type ElementType,
  type Frame,
  type FrameDefinition,
  type FrameMembers,
  type FrameOf,
  frame,
  fromArrow,
  type Groups,
  type Histogram,
  type HistogramOptions,
  InputError,
  LimitError,
  max,
  mean,
  median,
  min,
  OutputError,
  quantile,
  type ReadCsvOptions,
  type Row,
  type RowRange,
  readCsv,
  readHdf5,
  type Schema,
  type SortKey,
  std,
  sum,
  toArrow,
  toCsv,
  type ValueOf,
  writeCsv,
} from "detsim/frame";

const schema = { id: "i32", z: "f64", source: "text" } as const satisfies Schema;
type Shape = typeof schema;
const Events: FrameDefinition<Shape, "Events"> = defineFrame("Events", schema);
const events: FrameOf<typeof Events> = Events.from({
  id: [1, 1, 2],
  z: [30, 10, 20],
  source: ["Kr", "Kr", "Tl"],
});

function define(): void {
  const rows: Row<Shape>[] = [...events.rows()];
  const wider = frame({ id: [1], z: [30], source: ["Kr"], more: [0] });
  const joined = Events.concat([Events.empty(), Events.convert(wider), Events.fromRows(rows.slice(1))]);
  assert.deepEqual([...Events.select(joined)], rows);
  assert.ok(Events.is(joined) && !Events.is(wider));
  const any: AnyFrame = events;
  const type: ElementType | undefined = any.schema.z;
  const column: Column | undefined = any.columns.z;
  const z: ColumnOf["f64"] = events.column("z", "f64");
  const last: ValueOf<"text"> = events.row(-1).source;
  assert.deepEqual([any.frameName, any.numRows, type, column, last], [Events.name, 3, "f64", z, "Tl"]);
}

function operate(members: FrameMembers<Shape, "Events">, { z }: Columns<{ z: "f64" }>): void {
  const doubled: Computation<Row<Shape>> = (row) => 2 * row.z;
  const key: SortKey<"z"> = { by: "z", descending: true };
  const some = members
    .sortBy(key)
    .filter(({ id }) => id === 1)
    .slice(0, 2)
    .take([1])
    .concat(events.slice(2));
  const derived: Frame<{ depth: "f64" }> = some
    .derive({ doubled })
    .drop("id")
    .select("doubled")
    .rename({ doubled: "depth" });
  assert.deepEqual([...derived.depth], [20, 40]);
  const groups: Groups<Shape, "Events", "id"> = members.groupBy("id");
  const totals = groups.aggregate({ z: (group) => sum(group.z), hits: ["u32", (group) => group.numRows] });
  assert.deepEqual([groups.size, totals.row(0)], [2, { id: 1, z: 40, hits: 2 }]);
  const binning: HistogramOptions<"id"> = { bins: 2, range: [0, 50], weights: "id" };
  const histogram: Histogram = members.histogram("z", binning);
  assert.deepEqual(histogram.row(0), { low: 0, high: 25, centre: 12.5, count: 3 });
  assert.deepEqual(
    [min(z), max(z), mean(z), mean(z, [1, 0, 0]), median(z), quantile(z, 1), std(z)],
    [10, 30, 20, 30, 20, 30, 10],
  );
  assert.match(members.toString(2), /Events/);
}

async function exchange(folder: string): Promise<void> {
  assert.deepEqual([...fromArrow(await toArrow(events), Events)], [...events]);
  const [csv, hdf5] = [join(folder, "events.csv"), join(folder, "frames.h5")];
  const options: ReadCsvOptions = { decimal: "." };
  await writeCsv(csv, events);
  assert.deepEqual([...(await readCsv(csv, Events, options))], [...events]);
  assert.equal((await readCsv(csv)).numRows, 3);
  assert.match(await toCsv(events), /^id,z,source\r?\n1,30,"Kr"/);
  await writeHits(hdf5, generateHits({ detector: "new", kind: "kr83m", events: 2, seed: 1 }));
  const range: RowRange = { start: 1, stop: 3 };
  assert.deepEqual([...(await readHdf5(hdf5, "/MC/hits", Hits, range)).event_id], [0, 1]);
  await assert.rejects(readHdf5(hdf5, "/absent"), InputError);
  await assert.rejects(writeCsv(join(folder, "absent/events.csv"), events), OutputError);
  assert.ok(new LimitError("a message") instanceof DetsimError);
}

export async function main(folder: string): Promise<void> {
  define();
  operate(events, events);
  await exchange(folder);
}
