// The pipeline library beside the loops that it replaces.
import { pathToFileURL } from "node:url";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import * as rx from "rxjs";
import { pipe } from "./built.mjs";
import { presentPipeline } from "./sections/pipeline.mjs";

export interface Timing {
  name: string;
  nanosecondsPerItem: number;
  /** Its time over the pipe's, in the same run. */
  relativeToPipe: number;
}

export interface PipelineFigures {
  sync: Timing[];
  async: Timing[];
  /** The live heap, measured by the consumer of `into` as the items go by. */
  memory: { items: number; heapMegabytes: number }[];
}

type Contender = (items: number[]) => number | Promise<number>;

const triple = (x: number) => x * 3;
const isEven = (x: number) => x % 2 === 0;
const add = (total: number, x: number) => total + x;
const tripleLater = async (x: number) => x * 3;

function* mapped(items: Iterable<number>, fn: (x: number) => number) {
  for (const item of items) yield fn(item);
}
function* filtered(items: Iterable<number>, test: (x: number) => boolean) {
  for (const item of items) if (test(item)) yield item;
}
async function* mappedAsync(items: Iterable<number>, fn: (x: number) => Promise<number>) {
  for (const item of items) yield await fn(item);
}
async function* filteredAsync(items: AsyncIterable<number>, test: (x: number) => boolean) {
  for await (const item of items) if (test(item)) yield item;
}

const syncContenders: Record<string, Contender> = {
  pipe: pipe<number>().map(triple).filter(isEven).fold(add, 0),
  "hand-written loop"(items) {
    let total = 0;
    for (const item of items) {
      const tripled = triple(item);
      if (isEven(tripled)) total = add(total, tripled);
    }
    return total;
  },
  generators(items) {
    let total = 0;
    for (const item of filtered(mapped(items, triple), isEven)) total = add(total, item);
    return total;
  },
  RxJS: (items) =>
    rx.lastValueFrom(rx.from(items).pipe(rx.map(triple), rx.filter(isEven), rx.reduce(add, 0))),
};

const asyncContenders: Record<string, Contender> = {
  pipe: pipe<number>().mapAsync(tripleLater).filter(isEven).fold(add, 0),
  "pipe, 4 at a time": pipe<number>()
    .concurrently(4, (each) => each.mapAsync(tripleLater))
    .filter(isEven)
    .fold(add, 0),
  async "hand-written loop"(items) {
    let total = 0;
    for (const item of items) {
      const tripled = await tripleLater(item);
      if (isEven(tripled)) total = add(total, tripled);
    }
    return total;
  },
  async generators(items) {
    let total = 0;
    for await (const item of filteredAsync(mappedAsync(items, tripleLater), isEven)) total = add(total, item);
    return total;
  },
};

/** The median of interleaved rounds, after one to warm up. Every contender must give the same answer. */
async function race(contenders: Record<string, Contender>, count: number, rounds: number): Promise<Timing[]> {
  const items = Array.from({ length: count }, (_, index) => index % 100);
  const expected = items.map(triple).filter(isEven).reduce(add, 0);
  const runs = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] as number[] }));
  for (let round = 0; round <= rounds; round++) {
    for (const { name, run, times } of runs) {
      const start = performance.now();
      const answer = await run(items);
      if (round > 0) times.push(((performance.now() - start) * 1e6) / count);
      if (answer !== expected) throw new Error(`${name} gave ${answer}, not ${expected}`);
    }
  }
  const medians = runs.map(({ times }) => times.sort((a, b) => a - b)[rounds >> 1] ?? Number.NaN);
  const [pipeTime = Number.NaN] = medians;
  return runs.map(({ name }, index) => {
    const nanosecondsPerItem = medians[index] ?? Number.NaN;
    return { name, nanosecondsPerItem, relativeToPipe: nanosecondsPerItem / pipeTime };
  });
}

function heapWhileBranching(count: number): PipelineFigures["memory"] {
  setFlagsFromString("--expose-gc");
  const collectGarbage: () => void = runInNewContext("gc");
  function* records() {
    for (let id = 1; id <= count; id++) yield { id, energy: id % 100 };
  }
  const watchHeap = (items: Iterable<{ id: number }>) => {
    const samples = [];
    for (const { id } of items) {
      if (id !== count / 100 && id !== count / 10 && id !== count) continue;
      collectGarbage();
      samples.push({ items: id, heapMegabytes: getHeapStatistics().used_heap_size / 1e6 });
    }
    return samples;
  };
  return pipe<{ id: number; energy: number }>()
    .branch("heap", (side) => side.into(watchHeap))
    .branch("energy", (side) => side.get("energy").sum())
    .count()(records()).heap;
}

export async function measurePipeline(scale = 1): Promise<PipelineFigures> {
  const memory = heapWhileBranching(Math.ceil(1e5 * scale) * 100);
  return {
    sync: await race(syncContenders, Math.ceil(2e6 * scale), 9),
    async: await race(asyncContenders, Math.ceil(1e5 * scale), 5),
    memory,
  };
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  console.log(presentPipeline(await measurePipeline()).blocks.join("\n\n"));
}
