// Calls that compiled and gave what their author meant under release 0.1.0. Each gives its result and the right one.
import { Readable } from "node:stream";
import { tableFromArrays } from "apache-arrow";
import {
  type Computation,
  defineFrame,
  type Frame,
  max,
  mean,
  median,
  quantile,
  type Row,
  type Schema,
  type SortKey,
  std,
  sum,
} from "detsim/frame";
import { between, get, gt, type Pipe, pipe, use } from "detsim/pipeline";
import { direction, Random, uniform } from "detsim/random";

type Case = () => readonly [unknown, unknown] | Promise<readonly [unknown, unknown]>;

const lists = [[1, 2], [3]];
const doubled = pipe((x: number) => 2 * x);
const slowly = pipe<number>().mapAsync(async (x) => 2 * x);
const ofLists = pipe<number[]>();

async function seenBy(run: (sink: ReturnType<typeof sinkInto>) => unknown) {
  const seen: number[] = [];
  await run(sinkInto(seen));
  return [seen, [1, 2, 3]] as const;
}
const sinkInto = (seen: number[]) => pipe<number>().sink((x) => seen.push(x));

const Signal = defineFrame("Signal", { e: "f64" });
const signal = Signal.from({ e: [1, 2] });
const weighted = signal.derive({ w: () => 1 });

const pick = <S extends Schema>(any: Frame<S>, name: keyof S & string) => any.select(name).numRows;
const without = <S extends Schema, K extends keyof S & string>(any: Frame<S>, name: K) =>
  any.drop(name).numRows;
const sorted = <S extends Schema>(any: Frame<S>, key: SortKey<keyof S & string>) => any.sortBy(key);
const groups = <S extends Schema>(any: Frame<S>, name: keyof S & string) => any.groupBy(name).size;
const sizes = <S extends Schema>(any: Frame<S>, name: keyof S & string) =>
  Array.from(any.groupBy(name), (group) => group.frame.numRows);
const numbered = <S extends Schema>(any: Frame<S>) => any.derive({ n: (_, row) => row }).numRows;
const computed = <S extends Schema>(any: Frame<S>, c: Computation<Row<S>>) => any.derive({ c }).numRows;
const twice = <S extends Schema, Name extends string>(any: Frame<S, Name>) => any.concat(any);
const firstOf = <In, Out>(any: Pipe<In, Out>, items: In[]) => any.take(1)(items);

export const CASES: Record<string, Case> = {
  "a pipe in flatMap": () => [ofLists.flatMap(doubled)(lists), [2, 4, 6]],
  "a pipe in flatMap starts afresh for each item": () => [ofLists.flatMap(doubled.take(1))(lists), [2, 6]],
  "a pipe in flatMap, over text": () => [
    pipe<string>().flatMap(pipe<string>().take(1))(["ab", "cd"]),
    ["a", "c"],
  ],
  "a pipe in flatMapAsync": async () => [await ofLists.flatMapAsync(doubled)(lists), [2, 4, 6]],
  "an async pipe in flatMapAsync": async () => [await ofLists.flatMapAsync(slowly)(lists), [2, 4, 6]],
  "a pipe in flatMapAsync, over streams": async () => [
    await pipe<AsyncIterable<number>>().flatMapAsync(doubled)(lists.map((list) => Readable.from(list))),
    [2, 4, 6],
  ],
  "a pipe in spy": () => seenBy((sink) => ofLists.spy(sink)(lists)),
  "a pipe in spyAsync": () => seenBy((sink) => ofLists.spyAsync(sink)(lists)),
  "a pipe in sink": () => seenBy((sink) => ofLists.sink(sink)(lists)),
  "a pipe in sinkAsync": () => seenBy((sink) => ofLists.sinkAsync(sink)(lists)),
  "a pipe in collect": () => [doubled.collect(doubled)([1]), [4]],
  "a pipe in into": () => [doubled.into(doubled)([1]), [4]],
  "a pipe in intoAsync": async () => [await doubled.intoAsync(doubled)([1]), [4]],
  "a pipe in use": () => [use<number[], [], number[]>(doubled)([1]), [2]],
  "a pipe as a test": () => [ofLists.filter(doubled.collect((all) => all.length > 1))(lists), [[1, 2]]],
  "a pipe as a test of text": () => [
    pipe<string>().filter(pipe<string>().fold((found, letter) => found || letter === "a", false))([
      "ab",
      "cd",
    ]),
    ["ab"],
  ],
  "a pipe as a key": () => [
    ofLists.filterBy(doubled, (twice: number[]) => twice.length > 1)(lists),
    [[1, 2]],
  ],
  "a pipe that ends, in map": () => [ofLists.map(doubled.sum())(lists), [6, 6]],
  "a limit that is the mean of nothing": () => [
    pipe<number>()
      .filter(gt(mean([])))
      .filter(between(0, max([])))([]),
    [],
  ],
  "options that are any object with a signal": () => [doubled([1], new Request("data:,")), [2]],
  "a generic pipe": () => [firstOf(doubled, [1, 2]), [2]],
  "get in map": () => [pipe<{ x: number }>().map(get("x"))([{ x: 1 }]), [1]],

  "statistics in an array's map": () => [
    [lists.map(sum), lists.map(max), lists.map(median), lists.map(std)],
    [
      [3, 3],
      [2, 3],
      [1.5, 3],
      [Math.SQRT1_2, Number.NaN],
    ],
  ],
  "statistics in Array.from": () => [Array.from(lists, sum), [3, 3]],
  "statistics in a stream's map": async () => [await Readable.from(lists).map(sum).toArray(), [3, 3]],
  "a definition in a stream's map": async () => [
    (
      await Readable.from([[{ e: 1 }]])
        .map(Signal.fromRows)
        .toArray()
    )[0].e[0],
    1,
  ],
  "a bound statistic in map": () => [[0, 1].map(quantile.bind(null, [4, 5])), [4, 5]],
  "a bound method in map": () => [[1, 0].map(signal.row.bind(signal)), [{ e: 2 }, { e: 1 }]],
  "a fraction of a row to print": () => [signal.toString(2.5), signal.toString()],
  "rows of an Arrow table": () => [
    [...Signal.fromRows(tableFromArrays({ e: Float64Array.of(1, 2) })).e],
    [1, 2],
  ],
  "generic functions of frames": () => [
    [pick(weighted, "e"), without(weighted, "e"), sorted(weighted, "e").numRows, groups(weighted, "w")],
    [2, 2, 2, 1],
  ],
  "more generic functions of frames": () => [
    [sizes(weighted, "w"), numbered(signal), computed(signal, () => 1), twice(signal).numRows],
    [[2], 2, 2, 4],
  ],

  "children by map": () => {
    const random = Random.seeded(1);
    const first = (child: Random) => child.draw(uniform());
    return [[5].map(random.child, random).map(first), [first(random.child(5))]];
  },
  "children by Array.from": () => {
    const random = Random.seeded(1);
    const first = (child: Random) => child.draw(uniform());
    const ids = [5, 9, 2];
    return [Array.from(ids, random.child.bind(random)).map(first), ids.map((id) => first(random.child(id)))];
  },
  "draws by Array.from": () => {
    const random = Random.seeded(1);
    const draws = Array.from({ length: 3 }, random.draw.bind(random, uniform()));
    return [draws, [...Random.seeded(1).sample(uniform(), 3)]];
  },
  "directions by map": () => [[1, 2].map(direction).length + Array.from({ length: 2 }, direction).length, 4],
  "bounds that cross while both move": () => {
    const cone = direction().minTheta(0.1).maxTheta(0.2);
    return [Random.seeded(1).draw(cone.minTheta(0.5).maxTheta(0.5)).z.toFixed(9), Math.cos(0.5).toFixed(9)];
  },
};
