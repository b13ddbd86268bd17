import { getEventListeners } from "node:events";
import { PassThrough, Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { pipe } from "detsim/pipeline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  arriving,
  BOOM,
  boom,
  counter,
  failAt,
  gather,
  logged,
  range,
  SEEDED,
  thenIdle,
  turn,
  turns,
} from "./support.js";

const delays = fc.array(fc.nat(5), { maxLength: 12 });
const limits = fc.integer({ min: 1, max: 5 });
const NO_GRACE = { graceMs: 0 };

/** An async stage that takes some turns of the event loop and counts the calls in progress. */
function worker(turnsFor, fn = (item) => item) {
  const work = async (item) => {
    work.busy++;
    await turns(turnsFor(item));
    work.busy--;
    return fn(item);
  };
  work.busy = 0;
  return work;
}

test("an async pipe gives a promise even if no item arrives", () => {
  expect(pipe().mapAsync(boom)([])).toBeInstanceOf(Promise);
});

test("async spies and sinks hold the source back", async () => {
  const source = counter();
  const readAhead = [];
  const note = worker(
    () => 1,
    (item) => readAhead.push(source.read - item),
  );
  await pipe().take(2).spyAsync(note).sinkAsync(note)(source);
  expect(readAhead).toEqual([1, 1, 1, 1]);
});

describe("concurrently", () => {
  test("keeps the order, and has exactly its limit of items in the whole sub-pipe", () =>
    fc.assert(
      fc.asyncProperty(delays, limits, async (times, limit) => {
        let inside = 0;
        let most = 0;
        const enter = () => (most = Math.max(most, ++inside));
        const sub = pipe()
          .mapAsync(worker((i) => times[i] + 1))
          .mapAsync(worker((i) => 5 - times[i]));
        const result = await pipe()
          .spy(enter)
          .concurrently(limit, sub)
          .spy(() => inside--)(range(times.length));
        expect(result).toEqual(range(times.length));
        expect(most).toBe(Math.min(limit, times.length));
      }),
      SEEDED,
    ));

  test("fails as the plain loop would, wherever the failure is, once nothing is in flight", () =>
    fc.assert(
      fc.asyncProperty(delays, limits, fc.nat(11), fc.nat(3), async (times, limit, bad, where) => {
        const maybeFail = (place) => failAt(place === where ? bad : -1);
        const first = worker((i) => times[i] ?? 0, maybeFail(1));
        const second = worker((i) => times.at(-i) ?? 0, maybeFail(2));
        const arrived = [];
        const source = counter();
        const network = pipe()
          .map(maybeFail(0))
          .concurrently(limit, pipe().mapAsync(first))
          .concurrently(3, pipe().concurrently(2, pipe().mapAsync(second)))
          .map(maybeFail(3))
          .sink((item) => arrived.push(item));
        await expect(network(source)).rejects.toMatchObject({ index: bad, cause: BOOM });
        expect([arrived, first.busy, second.busy, source.closed]).toEqual([range(bad), 0, 0, 1]);
      }),
      SEEDED,
    ));

  test("on a stop, awaits the work in flight and ignores failures that were not needed", async () => {
    const log = [];
    const work = worker((i) => [2, 3, 0, 9][i] ?? 0, failAt(2));
    const sub = pipe().using(logged(log, "job"), (body) => body.mapAsync(work));
    expect(await pipe().concurrently(4, sub).take(1)(counter())).toEqual([0]);
    expect(work.busy).toBe(0);
    expect(log.slice(4)).toEqual(["failed job", "succeeded job", "abandoned job", "abandoned job"]);
  });

  test("passes on results, stops and failures while the source is idle", async () => {
    const sub = pipe().mapAsync(worker(() => 2, failAt(1)));
    expect(await pipe().concurrently(4, sub).take(1)(thenIdle([0]), NO_GRACE)).toEqual([0]);
    await expect(pipe().concurrently(4, sub)(thenIdle([0, 1]), NO_GRACE)).rejects.toMatchObject({
      cause: BOOM,
    });
  });

  test("holds back a sub-pipe that gives endless items", async () => {
    const sub = pipe().flatMap(counter);
    expect(await pipe().concurrently(2, sub).take(3)([0, 1])).toEqual([0, 1, 2]);
  });
});

describe("stream", () => {
  test("reads only what is asked for, and leaving closes the source and every branch", async () => {
    const source = counter();
    const log = [];
    const items = pipe()
      .branch((side) => side.using(logged(log, "side"), (body) => body.sink(Math.abs)))
      .stream(source);
    await turns(2);
    expect([source.read, log]).toEqual([0, []]);
    for await (const item of items) {
      await turns(2);
      expect(source.read).toBe(item + 1);
      if (item === 2) break;
    }
    expect([source.read, source.closed, log]).toEqual([3, 1, ["open side", "abandoned side"]]);
  });

  test("awaits concurrent work when it is left", async () => {
    const source = counter();
    const work = worker((i) => 3 * i);
    for await (const _ of pipe().concurrently(3, pipe().mapAsync(work)).stream(source)) break;
    expect([work.busy, source.read, source.closed]).toEqual([0, 3, 1]);
  });

  test("answers overlapping requests in order, and returns the named outputs", async () => {
    const items = pipe().branch("n", pipe().count()).take(1).stream([7, 8]);
    expect(await Promise.all([items.next(), items.next(), items.next()])).toEqual([
      { done: false, value: 7 },
      { done: true, value: { n: 2 } },
      { done: true, value: undefined },
    ]);
  });

  test("can be left before it starts, or while it waits", async () => {
    const unread = new PassThrough();
    await pipe().stream(unread).return();
    const idle = new PassThrough();
    const items = pipe().stream(idle, { graceMs: Infinity });
    const pending = items.next();
    await turn();
    await items.return();
    expect([unread.destroyed, idle.destroyed, (await pending).done]).toEqual([true, true, true]);
  });

  test("throws a failure once, after the earlier items", async () => {
    const items = pipe().map(failAt(1)).stream([0, 1]);
    expect(await items.next()).toEqual({ done: false, value: 0 });
    await expect(items.next()).rejects.toMatchObject({ cause: BOOM });
    expect((await items.next()).done).toBe(true);
  });
});

describe("an AbortSignal", () => {
  test("closes everything at once, even while the consumer is away", async () => {
    const control = new AbortController();
    const source = counter();
    const log = [];
    const items = pipe()
      .using(logged(log, "file"), (body) => body)
      .stream(source, control);
    await items.next();
    control.abort(BOOM);
    await turn();
    expect([source.closed, log]).toEqual([1, ["open file", "failed file"]]);
    await expect(items.next()).rejects.toBe(BOOM);
    expect(getEventListeners(control.signal, "abort")).toEqual([]);
  });

  test("that has already aborted opens nothing", async () => {
    const log = [];
    const network = pipe().using(logged(log, "file"), (body) => body);
    const signal = AbortSignal.abort(BOOM);
    expect(() => network([1], { signal })).toThrow(BOOM);
    await expect(network(arriving([1]), { signal })).rejects.toBe(BOOM);
    expect(log).toEqual([]);
  });

  test("stops a sync run from within", () => {
    const control = new AbortController();
    const source = counter();
    expect(() => pipe().sink((item) => item === 2 && control.abort(BOOM))(source, control)).toThrow(BOOM);
    expect([source.read, source.closed]).toEqual([3, 1]);
  });

  test("on a timer stops a run that is always busy, and one that is idle", async () => {
    const network = pipe()
      .mapAsync(async (x) => x)
      .count();
    for (const source of [counter(), arriving(counter()), thenIdle([])]) {
      const signal = AbortSignal.timeout(5);
      await expect(network(source, { signal, graceMs: 0 })).rejects.toMatchObject({ name: "TimeoutError" });
    }
  });

  test("waits for a source's read, and for a resource that is still opening", async () => {
    const log = [];
    async function* slow() {
      try {
        yield await turns(5);
      } finally {
        log.push("source closed");
      }
    }
    const resource = { open: () => turns(5).then(() => "file"), close: logged(log).close };
    for (const network of [pipe(), pipe().usingAsync(resource, (body) => body)]) {
      const control = new AbortController();
      const run = network(slow(), control);
      control.abort(BOOM);
      await expect(run).rejects.toBe(BOOM);
      log.push("settled");
    }
    expect(log).toEqual(["source closed", "settled", "failed file", "settled"]);
  });
});

describe("Node streams", () => {
  const writable = (write) => new Writable({ objectMode: true, highWaterMark: 2, write });

  test("are read and written with back-pressure", async () => {
    const source = counter();
    const written = [];
    let lead = 0;
    const destination = writable((item, _, done) => {
      lead = Math.max(lead, source.read - written.push(item));
      setImmediate(done);
    });
    const input = Readable.from(source, { highWaterMark: 1 });
    expect(await pipe().take(50).writeTo(destination)(input)).toBeUndefined();
    expect([written, destination.writableFinished, input.destroyed]).toEqual([range(50), true, true]);
    expect(lead).toBeLessThan(6);
  });

  test("a failure on either side closes the other", async () => {
    const idle = new PassThrough({ objectMode: true });
    idle.write(1);
    const broken = writable((_item, _, done) => setImmediate(done, BOOM));
    await expect(pipe().writeTo(broken, "disk")(idle)).rejects.toMatchObject({ stage: "disk", cause: BOOM });
    const sound = writable((_item, _, done) => done());
    await expect(pipe().map(boom).writeTo(sound)([1])).rejects.toMatchObject({ stage: "boom" });
    expect([idle.destroyed, sound.destroyed, sound.writableFinished]).toEqual([true, true, false]);
  });

  test("an abort does not wait for a destination that never drains", async () => {
    const stuck = writable(() => {});
    const run = pipe().writeTo(stuck)(counter(), { signal: AbortSignal.timeout(5) });
    await expect(run).rejects.toMatchObject({ name: "TimeoutError" });
    expect(stuck.destroyed).toBe(true);
  });

  test("a pipe can stand in stream.pipeline", async () => {
    const doubled = (source) => pipe((x) => 2 * x).stream(source);
    expect(await pipeline(Readable.from([1, 2]), doubled, gather)).toEqual([2, 4]);
  });
});
