import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import {
  between,
  concat,
  type DrawOptions,
  eq,
  ge,
  get,
  gt,
  le,
  lt,
  type Machine,
  merge,
  type Network,
  NetworkError,
  type NoOutputs,
  type Nothing,
  ne,
  not,
  type Outcome,
  type Pipe,
  pipe,
  type Resource,
  type RunOptions,
  type Source,
  StageError,
  spread,
  use,
  zip,
} from "detsim/pipeline";

const numbers: Pipe<number, number> = pipe<number>();
const five = [1, 2, 3, 4, 5];

function stages(): void {
  const kept = [gt(4), ge(4), lt(2), le(2), eq(3), ne(3), between(2, 4), not(gt(1))].map((test) =>
    numbers.filter(test)(five).join(""),
  );
  assert.deepEqual(kept, ["5", "45", "1", "12", "3", "1245", "23", "1"]);
  assert.deepEqual(pipe((n: number) => n + 1, use(Math.pow, 2)).one(2), [9]);
  assert.deepEqual([...numbers.drop(1).take(3).slice(0, 3, 2).iterate(five)], [2, 4]);
  assert.deepEqual(
    numbers
      .until(gt(3))
      .while(lt(3))
      .flatMap((n) => [[n, n]])
      .join()
      .stopAll()
      .run(five),
    [1, 1, 2, 2],
  );
  const echo = (): Machine<number, number> => ({ push: (n) => [n], end: () => [0] });
  assert.deepEqual(numbers.through(numbers.stateful(echo), "echo").collect()([7]), [7, 0]);
  const records = pipe<[number, number]>()
    .name("x", "y")
    .put("r", spread(Math.hypot, "x", "y"))
    .on("x", (x) => -x)
    .filterBy("r", lt(10));
  assert.deepEqual(records.get("x", "r")(zip([3, 30], [4, 40])), [[-3, 5]]);
  assert.deepEqual(records.map(get("y"))([[3, 4]]), [4]);
}

function outputs(): void {
  const seen: number[] = [];
  const sink: Network<number, Nothing, NoOutputs> = numbers.sink((n) => void seen.push(n));
  const network = numbers
    .branch(sink)
    .branch("product", (side) => side.fold((product, n) => product * n, 1))
    .branch("largest", (side) => side.into((items) => Math.max(...items)))
    .branch("set", (side) =>
      side.foldFrom(
        () => new Set<number>(),
        (set, n) => set.add(n),
      ),
    )
    .dispatch("small", lt(2), (side) => side.count())
    .filterCounted("cut", lt(5))
    .spy((n) => assert.ok(n > 1))
    .sum()
    .as("sum");
  const result: { product: number; sum: number } = network(five);
  assert.deepEqual(result, {
    product: 120,
    largest: 5,
    set: new Set(five),
    small: 1,
    cut: { passed: 3, failed: 1 },
    sum: 9,
  });
  assert.deepEqual(seen, five);
  const drawing: DrawOptions = { source: "numbers", direction: "LR" };
  assert.match(network.toMermaid(drawing), /^flowchart LR/);
}

async function awaiting(): Promise<void> {
  const source: Source<number> = concat([1], merge([2], [3]));
  const options: RunOptions = { signal: new AbortController().signal, graceMs: 10 };
  const outcomes: Outcome["status"][] = [];
  const resource: Resource<number> = { open: () => 10, close: (_, { status }) => outcomes.push(status) };
  const slow = numbers
    .concurrently(2, (each) => each.mapAsync(async (n) => 2 * n))
    .filterAsync(async (n) => n > 2)
    .flatMapAsync(async (n) => [n])
    .spyAsync(async (n) => assert.ok(n > 2))
    .using(resource, (start, ten) => start.map((n) => n + ten()))
    .usingAsync({ open: async () => 1, close: async () => {} }, (start, one) => start.map((n) => n + one()));
  const seen: number[] = [];
  for await (const n of slow.stream(source, options)) seen.push(n);
  await numbers.sinkAsync(async (n) => void seen.push(n))([0]);
  assert.deepEqual([seen, outcomes], [[15, 17, 0], ["succeeded"]]);
  const first = numbers.intoAsync(async (items) => (await items[Symbol.asyncIterator]().next()).value);
  assert.equal(await first(five), 1);
  const text = new PassThrough({ encoding: "utf8" });
  const [, pieces] = await Promise.all([numbers.map(String).writeTo(text)(five), text.toArray()]);
  assert.equal(pieces.join(""), "12345");
}

export async function main(): Promise<void> {
  stages();
  outputs();
  await awaiting();
  assert.throws(() => numbers.take(-1), NetworkError);
  assert.throws(
    () => pipe<string>().map(BigInt, "parse")(["1", "one"]),
    (error) =>
      error instanceof StageError &&
      error.stage === "parse" &&
      error.index === 1 &&
      error.cause instanceof SyntaxError,
  );
}
