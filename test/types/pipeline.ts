import { Readable } from "node:stream";
import {
  between,
  concat,
  eq,
  get,
  gt,
  merge,
  type Network,
  not,
  type Pipe,
  pipe,
  type Source,
  spread,
  use,
  zip,
} from "detsim/pipeline";
import { expectTypeOf } from "vitest";

type Hit = { x: number; y: number; label: string };
declare const hits: Hit[];
declare const arriving: AsyncIterable<number>;
declare const either: Source<number>;
const numbers = pipe<number>();
const records = pipe<Hit>();
const texts = pipe<string>();
const ignore = (_: unknown) => {};

// Stages and outputs are inferred.
expectTypeOf(numbers.map(String).filter((text) => text !== "")([1])).toEqualTypeOf<string[]>();
expectTypeOf(pipe(Math.sqrt, String, (text) => text.length)([1])).toEqualTypeOf<number[]>();
expectTypeOf(numbers.map((x) => x > 1).one(1)).toEqualTypeOf<boolean[]>();
expectTypeOf(numbers.map((x) => (x > 1 ? "big" : x))([1])).toEqualTypeOf<(number | "big")[]>();
expectTypeOf(pipe<string | null>().filter((text) => text !== null)([])).toEqualTypeOf<string[]>();
expectTypeOf(
  numbers
    .map((x) => [x])
    .join()
    .sum()([1]),
).toEqualTypeOf<number>();
expectTypeOf(numbers.fold((text, x) => text + x, "")([1])).toEqualTypeOf<string>();
expectTypeOf(numbers.into((items) => new Set(items))([1])).toEqualTypeOf<Set<number>>();
expectTypeOf(numbers.collect()([1])).toEqualTypeOf<number[]>();
expectTypeOf(numbers.collect((items) => items.join())([1])).toEqualTypeOf<string>();
expectTypeOf(numbers.sink(ignore)([1])).toEqualTypeOf<undefined>();
expectTypeOf(numbers.through(pipe(Math.abs).count())([1])).toEqualTypeOf<number>();
expectTypeOf(numbers.stateful(() => ({ push: (x) => [String(x)] }))([1])).toEqualTypeOf<string[]>();
expectTypeOf(numbers.map(String)).toExtend<Pipe<number, string>>();
expectTypeOf(numbers.count()).toExtend<Network<number, number>>();
expectTypeOf([[1], [2]].map((row) => numbers.sum()(row))).toEqualTypeOf<number[]>();

// Anything async makes the result a promise.
const later = numbers.mapAsync(async (x) => String(x));
expectTypeOf(later([1])).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(later(either)).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(numbers(arriving)).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(numbers.run(Readable.from([1]))).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(numbers(either)).toEqualTypeOf<number[] | Promise<number[]>>();
expectTypeOf(numbers.through(later)([1])).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(numbers.concurrently(2, later)([1])).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(numbers.concurrently(2, (each) => each.map(String))([1])).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(numbers.branch(later.sink(ignore))([1])).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(records.on("x", later).get("x")(hits)).toEqualTypeOf<Promise<string[]>>();
expectTypeOf(later.stream([1])).toExtend<AsyncIterable<string>>();
expectTypeOf(numbers.flatMapAsync(() => arriving)([1])).toEqualTypeOf<Promise<number[]>>();

// Named outputs form one object, and those of a named branch nest.
const summary = numbers
  .filterCounted("cut", gt(0))
  .branch("all", numbers)
  .branch("stats", (side) =>
    side
      .branch("n", (inner) => inner.count())
      .sum()
      .as("total"),
  )
  .branch((side) => side.map(String).as("texts"))
  .branch("quiet", (side) => side.sink(ignore));
expectTypeOf(summary.count()([1])).toEqualTypeOf<{
  cut: { passed: number; failed: number };
  all: number[];
  stats: { n: number; total: number };
  texts: string[];
  main: number;
}>();
expectTypeOf(numbers.branch("n", numbers.count()).sink(ignore)([1])).toEqualTypeOf<{ n: number }>();
expectTypeOf(
  pipe<number | string>().dispatch(
    "words",
    (item) => typeof item === "string",
    (side) => side.map((word) => word.length),
  )([]),
).toEqualTypeOf<{ words: number[]; main: number[] }>();
expectTypeOf(numbers.dispatch("big", gt(1), numbers.count())([])).toEqualTypeOf<{
  big: number;
  main: number[];
}>();

// Resources.
const scale = { open: () => 2, close: ignore };
expectTypeOf(
  numbers.using(scale, (start, factor) => start.map((x) => `${x * factor()}`)).take(1)([1]),
).toEqualTypeOf<string[]>();
expectTypeOf(
  numbers.usingAsync({ open: async () => "log", close: async (log) => log.length }, (start, log) =>
    start.sink(() => log().length),
  )([1]),
).toEqualTypeOf<Promise<undefined>>();

// Records.
expectTypeOf(numbers.name("x")([1])).toEqualTypeOf<{ x: number }[]>();
expectTypeOf(pipe<[number, string]>().name("x", "label")([])).toEqualTypeOf<{ x: number; label: string }[]>();
expectTypeOf(records.get("x", "label")(hits)).toEqualTypeOf<[number, string][]>();
expectTypeOf(records.map(get("label"))(hits)).toEqualTypeOf<string[]>();
expectTypeOf(records.put("r", spread(Math.hypot, "x", "y")).get("r")(hits)).toEqualTypeOf<number[]>();
expectTypeOf(records.put("x", get("label"))(hits)).toEqualTypeOf<{ x: string; y: number; label: string }[]>();
expectTypeOf(records.put(["a", "b"], (hit) => [hit.x, hit.label]).get("b", "a")(hits)).toEqualTypeOf<
  [string, number][]
>();
expectTypeOf(records.put(["a", "b"], records.get("x", "label")).get("b")(hits)).toEqualTypeOf<string[]>();
expectTypeOf(records.put("letter", records.get("label").join()).get("letter")(hits)).toEqualTypeOf<
  string[]
>();
expectTypeOf(records.on("label", (label) => label.length).get("label")(hits)).toEqualTypeOf<number[]>();
const repeat = (text: string, times: number) => text.repeat(times);
expectTypeOf(records.get("label", "x").map(spread(repeat))(hits)).toEqualTypeOf<string[]>();
expectTypeOf(texts.map(use(repeat, 2))([])).toEqualTypeOf<string[]>();
records
  .filterBy("x", not(between(0, 1)))
  .filterBy("label", eq("a"))
  .filterBy((hit) => hit.x, gt(0));

// Sources.
expectTypeOf(zip([1], ["a"])).toEqualTypeOf<Iterable<[number, string]>>();
expectTypeOf(merge(["a"], arriving)).toEqualTypeOf<AsyncIterable<string | number>>();
expectTypeOf(concat([1], either)).toEqualTypeOf<Source<number>>();

// A mismatch fails at its own stage, and nowhere else in the chain.
numbers
  .map(String)
  // @ts-expect-error the items are strings
  .map(Math.sqrt)
  .take(1);
numbers
  .take(1)
  // @ts-expect-error the sub-pipe takes strings
  .through(texts);
numbers
  .take(1)
  // @ts-expect-error the branch takes strings
  .branch("side", texts);
numbers
  .take(1)
  // @ts-expect-error the sub-pipe takes strings
  .concurrently(2, texts);
texts
  .take(1)
  // @ts-expect-error only numbers are summed
  .sum();
numbers
  .take(1)
  // @ts-expect-error numbers are not iterable
  .join();
records
  .take(1)
  // @ts-expect-error there is no z
  .get("z");
// @ts-expect-error the source holds strings
numbers(["1"]);
// @ts-expect-error the second function takes numbers
pipe(String, Math.sqrt);
// @ts-expect-error a test gives a boolean
numbers.filter((x) => x);
// @ts-expect-error nothing follows an output
numbers.count().map(String);
// @ts-expect-error the branch takes strings
numbers.dispatch("big", gt(1), texts);
// @ts-expect-error the fixed argument is a number
use(repeat, "2");

// Missing and unsuitable fields.
// @ts-expect-error there is no z
records.get("x", "z");
// @ts-expect-error there is no z
records.map(get("z"));
// @ts-expect-error there is no z
records.on("z", Math.abs);
// @ts-expect-error there is no z
records.filterBy("z", gt(0));
// @ts-expect-error there is no z
records.map(spread(Math.hypot, "x", "z"));
// @ts-expect-error label is not a number
records.filterBy("label", gt(0));
// @ts-expect-error label is not a number
records.on("label", numbers);
// @ts-expect-error the fields are the wrong way round
records.map(spread(repeat, "x", "label"));
// @ts-expect-error a field is missing
spread(repeat, "label");
// @ts-expect-error two fields need two values
records.put(["a", "b"], (hit) => [hit.x]);
// @ts-expect-error a number is not a pair
numbers.name("a", "b");
// @ts-expect-error a number is not a record
numbers.put("a", Math.abs);

// Names that clash, and outputs that would be lost.
// @ts-expect-error all is taken
summary.branch("all", numbers);
// @ts-expect-error cut is taken
summary.filterCounted("cut", gt(1));
// @ts-expect-error stats is taken
summary.count().as("stats");
// @ts-expect-error texts is taken
summary.branch((side) => side.as("texts"));
// @ts-expect-error all is taken
summary.through(numbers.branch("all", numbers));
// @ts-expect-error all is taken
summary.using(scale, (start) => start.branch("all", numbers));
// @ts-expect-error main is reserved
numbers.branch("main", numbers);
// @ts-expect-error the count has no name
numbers.branch((side) => side.count());
// @ts-expect-error each item would have a count of its own
numbers.concurrently(2, numbers.branch("n", numbers.count()));
// @ts-expect-error nothing would come out
numbers.concurrently(2, numbers.count());

// A promise that nothing would await.
// @ts-expect-error use mapAsync
numbers.map(async (x) => x);
// @ts-expect-error use mapAsync
numbers.map((x) => Promise.resolve(x));
// @ts-expect-error use spyAsync
numbers.spy(async () => {});
// @ts-expect-error use sinkAsync
numbers.sink(async () => {});
// @ts-expect-error use filterAsync
numbers.filter(async () => true);
// @ts-expect-error use a sub-pipe with mapAsync
records.put("z", async () => 1);
// @ts-expect-error use usingAsync
numbers.using({ open: async () => 1, close: ignore }, (start) => start);
// @ts-expect-error use usingAsync
numbers.using({ open: () => 1, close: async () => {} }, (start) => start);
// @ts-expect-error use intoAsync
later.into((items) => new Set(items));
// @ts-expect-error use stream
later.iterate([1]);

// As a function a pipe takes a source, and as a component it takes one item.
const rows = pipe<{ row: number[]; hit: Hit }>();
expectTypeOf(rows.get("row").map(numbers.sum())([])).toEqualTypeOf<number[]>();
expectTypeOf(rows.on("hit", get("label")).get("hit")([])).toEqualTypeOf<string[]>();
expectTypeOf(pipe<[number, string]>().count()([[1, "a"]])).toEqualTypeOf<number>();
// @ts-expect-error the field is an array, and the sub-pipe takes numbers
rows.on("row", numbers);
// @ts-expect-error the record is an array, and the sub-pipe takes numbers
pipe<number[]>().put("copy", numbers);
const pairOfAll = numbers.collect((): [1, 2] => [1, 2]);
// @ts-expect-error the record is an array, and the sub-pipe takes numbers
pipe<number[]>().put(["a", "b"], pairOfAll);
