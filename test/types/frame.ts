import { Electrons, Hits } from "detsim";
import {
  type AnyFrame,
  type Columns,
  defineFrame,
  type Frame,
  type FrameDefinition,
  type FrameOf,
  frame,
  fromRows,
  lookup,
  max,
  median,
  type Row,
  readCsv,
  type Schema,
  sum,
} from "detsim/frame";
import { expectTypeOf } from "vitest";

const Position = defineFrame("Position", { x: "f64", y: "f64" });
type Position = FrameOf<typeof Position>;
const Velocity = defineFrame("Velocity", { x: "f64", y: "f64" });
const Events = defineFrame("Events", {
  id: "i64",
  x: "f64",
  y: "f64",
  s2e: "f32",
  tag: "text",
  good: "bool",
});

const x = new Float64Array(2);
const position = Position.from({ x, y: [1, 2] });
const velocity = Velocity.from({ x, y: x });
const events = Events.empty();

// One declaration gives the columns' and the rows' types.
expectTypeOf(events.id).toEqualTypeOf<BigInt64Array>();
expectTypeOf(events.s2e).toEqualTypeOf<Float32Array>();
expectTypeOf(events.tag).toEqualTypeOf<readonly string[]>();
expectTypeOf(events.select("id", "good", "tag").row(0)).toEqualTypeOf<{
  id: bigint;
  good: boolean;
  tag: string;
}>();
// @ts-expect-error not an element type
defineFrame("Bad", { x: "double" });
// @ts-expect-error a missing column
Position.from({ x });
// @ts-expect-error an undeclared column
Position.from({ x, y: x, z: x });
const wide = { x, y: x, z: x };
// @ts-expect-error an undeclared column, outside a literal too
Position.from(wide);
// @ts-expect-error the wrong element type
Position.from({ x, y: new Float32Array(2) });
// @ts-expect-error a row with a missing column
Position.fromRows([{ x: 1 }]);
// @ts-expect-error no such column
position.z;
// @ts-expect-error a column cannot be replaced
position.x = x;
// @ts-expect-error text cannot grow
events.tag.push("more");

// Frames of one shape and different meanings are different types.
declare function locate(position: Position): void;
locate(position.filter((row) => row.x > 0).sortBy("y"));
locate(Position.select(events));
// @ts-expect-error a velocity is not a position
locate(velocity);
// @ts-expect-error nor is a selection of one
locate(velocity.select("x", "y"));
// @ts-expect-error nor are bare columns
locate({ x, y: x });
// @ts-expect-error they cannot be joined
position.concat(velocity);
// @ts-expect-error they cannot be joined
Position.concat([position, velocity]);
// @ts-expect-error the wider frame lacks columns
Events.select(position);

// A function states the columns that it needs.
declare function correct(events: Frame<{ x: "f64"; y: "f64"; s2e: "f32" }>): void;
declare function total(events: Columns<{ s2e: "f32" }>): void;
correct(events.select("x", "y", "s2e"));
total(events);
// @ts-expect-error s2e is missing
correct(events.select("x", "y"));
// @ts-expect-error s2e is missing
total(position);
declare function drift(electrons: {
  x: Float64Array;
  y: Float64Array;
  t: Float64Array;
  photons: Int32Array;
}): void;
drift(Electrons.empty());
expectTypeOf(Hits.empty()).toExtend<AnyFrame>();

// Operations carry the schema along.
const derived = events.derive({ r: ({ x, y }) => Math.hypot(x, y), tag: ["i32", (row) => row.tag.length] });
expectTypeOf(derived.r).toEqualTypeOf<Float64Array>();
expectTypeOf(derived.tag).toEqualTypeOf<Int32Array>();
expectTypeOf(events.rename({ s2e: "energy" }).energy).toEqualTypeOf<Float32Array>();
const totals = events
  .groupBy("tag")
  .aggregate({ s2e: (group) => sum(group.s2e), n: ["u32", (group) => group.numRows] });
expectTypeOf(totals.row(0)).toEqualTypeOf<{ tag: string; s2e: number; n: number }>();
expectTypeOf(frame({ a: new Uint8Array(1), b: ["b"], c: [1], d: [true], e: [1n] }).schema).toEqualTypeOf<{
  a: "u8";
  b: "text";
  c: "f64";
  d: "bool";
  e: "i64";
}>();
// @ts-expect-error no such column
events.select("z");
// @ts-expect-error dropped
events.drop("x").x;
// @ts-expect-error no such column
events.rename({ x: "u", z: "w" });
// @ts-expect-error no such column
events.filter((row) => row.z > 0);
// @ts-expect-error no such column
events.sortBy({ by: "z" });
// @ts-expect-error no such column
events.groupBy("z");
// @ts-expect-error text needs its element type stated
events.derive({ name: (row) => row.tag });
// @ts-expect-error the value is not of the stated type
events.derive({ name: ["text", (row) => row.x] });
// @ts-expect-error an aggregate may not replace a key
events.groupBy("x").aggregate({ x: () => 0 });
// @ts-expect-error text has no histogram
events.histogram("tag", { bins: 3 });

// A member wins over a column of the same name.
const clashing = frame({ filter: x, length: x });
expectTypeOf(clashing.filter).toBeFunction();
expectTypeOf(clashing.columns.filter).toEqualTypeOf<Float64Array>();
expectTypeOf(clashing.length).toEqualTypeOf<Float64Array>();

// A frame whose columns are only known at run time.
declare const unknown: Frame;
expectTypeOf(unknown.column("x", "f32")).toEqualTypeOf<Float32Array>();
expectTypeOf(unknown.numRows).toEqualTypeOf<number>();
unknown.groupBy("x").aggregate({ rows: (group) => group.numRows });
locate(Position.convert(unknown));
// @ts-expect-error it must be checked first
locate(unknown);

// A frame with a derived, replaced or joined column is still of its kind, if it fits.
declare function simulate(hits: Hits): void;
const hits = Hits.fromRows([{ event_id: 0, x: 0, y: 0, z: 1, time: 0, energy: 1 }]);
const truth = frame({ event_id: [0], z: [1], kind: ["Kr"], n: Int32Array.of(1) });
simulate(hits.derive({ energy: ({ energy }) => 2 * energy }));
simulate(hits.derive({ r: ({ x, y }) => Math.hypot(x, y), z: x }).filter(({ r }) => r < 1));
simulate(hits.join(truth, "event_id"));
simulate(Hits.concat([hits, hits.derive({ r: x })]));
simulate(hits.concat(hits.derive({ r: x })));
simulate(Hits.from({ event_id: x, x, y: x, z: x, time: x, energy: x }));
readCsv("hits.csv", Hits).then(simulate);
position.derive({ x }).concat(frame({ x, y: x }));
// @ts-expect-error particle_id is no longer i32
simulate(hits.derive({ particle_id: () => 1 }));
// @ts-expect-error energy cannot be left out
Hits.fromRows([{ event_id: 0, x: 0, y: 0, z: 1, time: 0 }]);
// @ts-expect-error the default is not text
defineFrame("Bad", { tag: "text" }, { defaults: { tag: 1 } });

// Columns from arrays, and frames from rows.
const given = position.derive({ a: Int8Array.of(1), b: ["p", "q"], c: ["u8", [1, 2]], d: [true] });
expectTypeOf(given.select("a", "b", "c", "d").schema).toExtend<{ a: "i8"; b: "text"; c: "u8"; d: "bool" }>();
expectTypeOf(fromRows([{ a: 1, b: "b", c: true }]).schema).toEqualTypeOf<{
  a: "f64";
  b: "text";
  c: "bool";
}>();

// Joins.
expectTypeOf(hits.join(truth, { on: "event_id" }).n).toEqualTypeOf<Int32Array>();
expectTypeOf(hits.join(truth, { on: "event_id" }).z_right).toEqualTypeOf<Float64Array>();
expectTypeOf(hits.join(truth, { on: "event_id", suffix: "_true" }).z_true).toEqualTypeOf<Float64Array>();
expectTypeOf(hits.join(truth, { on: ["event_id", "z"], how: "left" }).n).toEqualTypeOf<Float64Array>();
expectTypeOf(hits.join(truth, { on: "z", how: "left", fill: { n: 0 } }).n).toEqualTypeOf<Int32Array>();
// @ts-expect-error z is a key, and comes once
hits.join(truth, ["event_id", "z"]).z_right;
// @ts-expect-error n holds numbers
hits.join(truth, { on: "z", how: "left", fill: { n: "none" } });

// Statistics by name, and bins.
const perEvent = hits.groupBy("event_id").aggregate({
  n: "count",
  energy: "sum",
  depth: { mean: "z", weights: "energy" },
  deepest: (group) => max(group.z),
});
expectTypeOf(perEvent.schema).toExtend<{ n: "u32"; energy: "f64"; depth: "f64"; deepest: "f64" }>();
expectTypeOf(lookup(hits.profile2d("x", "y", "energy"), "mean")).toEqualTypeOf<
  (x: number, y: number) => number
>();
expectTypeOf(lookup(hits.histogram("x"), "count")).toEqualTypeOf<(x: number) => number>();
expectTypeOf([x, x].map(sum)).toEqualTypeOf<number[]>();
expectTypeOf([x, x].map(median)).toEqualTypeOf<number[]>();
expectTypeOf(frame({ profile: x }).profile[0]).toEqualTypeOf<number | undefined>();
unknown.join(unknown, "x").unique("x").histogram("x").numRows;
hits.join(unknown, "x").energy;

// Generic code compiles.
export function generic<S extends Schema & { id: "i32" }, K extends keyof S & string, Given extends Hits>(
  definition: FrameDefinition<S, "Kind">,
  rows: Row<S>[],
  key: K,
  some: Given,
): Frame<S, "Kind"> {
  const made = definition.fromRows(rows);
  made.select(key).numRows + made.drop(key).numRows + made.groupBy(key).size + Hits.select(some).numRows;
  made.derive({ index: (_, index) => index }).numRows;
  made.groupBy("id").aggregate({ rows: (group) => group.numRows }).numRows;
  return definition.select(made).sortBy(key).concat(made);
}
