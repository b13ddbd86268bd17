import { open } from "node:fs/promises";
import { get, type Network, type Pipe, pipe } from "detsim/pipeline";
import { expectTypeOf } from "vitest";

type Hits = { hits: number[] };
type Electrons = { electrons: number; id: number };
type Light = { photons: number };
declare const select: Pipe<Hits, Hits, Record<never, never>, true>;
declare const ionize: Pipe<Hits, Electrons, Record<never, never>, true>;
declare const detect: Pipe<Electrons, Light, Record<never, never>, true>;
declare const tap: <Item>(item: Item) => Item;
const numbers = pipe<number>();
const shown = numbers.map(String);
const next = (x: number) => x + 1;

// Functions and pipes mix, and each lambda's parameter comes from the stage before it.
expectTypeOf(pipe(next, shown, (text) => text.length)([1])).toEqualTypeOf<number[]>();
expectTypeOf(pipe(shown)([1])).toEqualTypeOf<string[]>();
expectTypeOf(
  pipe(select, ionize, (event) => ({ ...event, electrons: event.electrons / 2 }), detect)([]),
).toEqualTypeOf<Promise<Light[]>>();
expectTypeOf(pipe(select, tap, ionize, get("id"), (id) => [id])([])).toEqualTypeOf<Promise<number[][]>>();
expectTypeOf(pipe(select, ionize, detect)).toExtend<Pipe<Hits, Light, Record<never, never>, true>>();
const long = pipe(
  next,
  numbers,
  (x) => [x],
  (row) => row.length,
  shown,
  (text) => ({ text }),
  ({ text }) => text.length,
  numbers.filterCounted("cut", (x) => x > 0),
  next,
  numbers.mapAsync(async (x) => x > 0),
  (flag) => (flag ? 1 : 0),
  next,
  shown,
  (text) => text.split(""),
);
expectTypeOf(long([1])).toEqualTypeOf<
  Promise<{ cut: { passed: number; failed: number }; main: string[][] }>
>();
expectTypeOf(pipe(next, next, next, next, String)([1])).toEqualTypeOf<string[]>();
expectTypeOf(pipe((x: number) => ({ x }), get("x"), tap)([1])).toEqualTypeOf<number[]>();
expectTypeOf(pipe<number, string>(String)([1])).toEqualTypeOf<string[]>();
expectTypeOf(pipe((x: number) => [x], numbers.sum())([1])).toEqualTypeOf<number[]>();
expectTypeOf(numbers.map(shown)([1])).toEqualTypeOf<string[]>();
expectTypeOf(numbers.map<string>(String)([1])).toEqualTypeOf<string[]>();
expectTypeOf(select.map(ionize)([])).toEqualTypeOf<Promise<Electrons[]>>();
expectTypeOf(numbers.mapAsync(shown)([1])).toEqualTypeOf<Promise<string[]>>();

// @ts-expect-error detect takes electrons
pipe(select, detect);
// @ts-expect-error the lambda drops the id
pipe(select, select, ionize, ({ electrons }) => ({ electrons }), detect);
// @ts-expect-error hits have no electrons
pipe(select, (event) => event.electrons);
// @ts-expect-error the item is an array, and the sub-pipe takes numbers
pipe((x: number) => [x], numbers);
// @ts-expect-error the same
pipe<number[]>().map(numbers);
// @ts-expect-error nothing would await it
pipe(numbers, async (x) => x);
// @ts-expect-error the same
pipe(next, async (x) => x);
// @ts-expect-error two outputs are named n
pipe(numbers.branch("n", numbers), numbers.branch("n", numbers));
// @ts-expect-error the source holds hits
pipe(select, ionize)([1]);

// Running totals, chunks, groups, errors and resources.
declare const arriving: AsyncIterable<number>;
expectTypeOf(numbers.scan((text, x) => text + x, "")([1])).toEqualTypeOf<string[]>();
expectTypeOf(numbers.chunks(2)([1])).toEqualTypeOf<number[][]>();
expectTypeOf(pipe<Electrons>().groupConsecutive("id")([])).toEqualTypeOf<
  { key: number; items: Electrons[] }[]
>();
expectTypeOf(
  numbers.attempt(
    (each) => each.map(String),
    (error, x) => error.stage + x,
  )([1]),
).toEqualTypeOf<string[]>();
expectTypeOf(select.attempt(ionize, console.error)([])).toEqualTypeOf<Promise<Electrons[]>>();
expectTypeOf(
  shown.flatMapUsing(
    { open: (name) => ({ lines: [name] }), close: (file) => file.lines.pop() },
    (file) => file.lines,
  )([1]),
).toEqualTypeOf<string[]>();
expectTypeOf(
  shown.flatMapUsingAsync({ open: (name) => open(name), close: (file) => file.close() }, (file) =>
    file.readLines(),
  )([1]),
).toEqualTypeOf<Promise<string[]>>();
// @ts-expect-error use flatMapUsingAsync
shown.flatMapUsing({ open: (name) => open(name), close: () => {} }, () => []);
expectTypeOf(pipe<Electrons>().map(get("id", "electrons"))([])).toEqualTypeOf<[number, number][]>();

// `into` does not compile on an async source, wherever it is.
const distinct = numbers.into((items) => new Set(items));
export const annotated: Network<number, Set<number>> = distinct;
expectTypeOf(distinct.as("set")([1])).toEqualTypeOf<{ set: Set<number> }>();
// @ts-expect-error use intoAsync
distinct(arriving);
// @ts-expect-error the same
numbers.branch("set", distinct).map(String).count().run(arriving);

// Generic code compiles, and a promise is still refused.
export function generic<T, U, Named>(
  f: (item: T) => U,
  some: Pipe<T, T, Named>,
  later: AsyncIterable<T>,
): U[] {
  some(later);
  pipe<T>().spy(f).sink(f);
  pipe<T>().collect((all) => all[0]);
  pipe(f, (value) => [value]);
  pipe(pipe<T>(), some);
  return pipe<T>().map(f)([]);
}
expectTypeOf(shown.map((text) => JSON.parse(text))([])[0]).toBeAny();
// @ts-expect-error use mapAsync
shown.map(async (text) => JSON.parse(text));
// @ts-expect-error the same
numbers.map((x) => (x > 0 ? x : Promise.resolve(x)));
