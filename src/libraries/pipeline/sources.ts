// Several sources as one. The result is sync if they all are, and can be read again if they all can.
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import {
  closeAll,
  DEFAULT_GRACE_MS,
  isAsyncIterable,
  isSource,
  PARTS,
  Reader,
  type Source,
  syncIterator,
} from "./reader.js";
import type { ElementOf } from "./types.js";

type Sources = readonly Source<unknown>[];
type Combined<S extends Sources, Item> =
  S[number] extends Iterable<unknown>
    ? Iterable<Item>
    : true extends { [I in keyof S]: [S[I]] extends [AsyncIterable<unknown>] ? true : false }[number]
      ? AsyncIterable<Item>
      : Source<Item>;

/**
 * Each source to its end, one after another.
 *
 * @example
 * ```ts
 * [...concat([1, 2], [3])]; // [1, 2, 3]
 * ```
 */
export function concat<S extends Sources>(...sources: S): Combined<S, ElementOf<S[number]>> {
  return combine("concat", sources, concatSync, concatAsync);
}

/**
 * Tuples of one item from each source, until any of them ends.
 *
 * @example
 * ```ts
 * [...zip([1, 2], ["a", "b", "c"])]; // [[1, "a"], [2, "b"]]
 * ```
 */
export function zip<S extends Sources>(...sources: S): Combined<S, { [I in keyof S]: ElementOf<S[I]> }> {
  return combine("zip", sources, zipSync, zipAsync);
}

/**
 * Every item of every source: as they arrive if any source is async, and otherwise in turn.
 *
 * @example
 * ```ts
 * [...merge([1, 2], [10, 20])]; // [1, 10, 2, 20]
 * ```
 */
export function merge<S extends Sources>(...sources: S): Combined<S, ElementOf<S[number]>> {
  return combine("merge", sources, mergeSync, mergeAsync);
}

function* concatSync(iterators: Iterator<unknown>[]) {
  for (const iterator of iterators) {
    for (let result = iterator.next(); !result.done; result = iterator.next()) yield result.value;
  }
}

function* zipSync(iterators: Iterator<unknown>[]) {
  while (iterators.length > 0) {
    const row = [];
    for (const iterator of iterators) {
      const result = iterator.next();
      if (result.done) return;
      row.push(result.value);
    }
    yield row;
  }
}

function* mergeSync(iterators: Iterator<unknown>[]) {
  const live = new Set(iterators);
  while (live.size > 0) {
    for (const iterator of live) {
      const result = iterator.next();
      if (result.done) live.delete(iterator);
      else yield result.value;
    }
  }
}

function read(reader: Reader): Promise<IteratorResult<unknown>> {
  return new Promise((resolve, reject) => reader.read(resolve, reject));
}

async function* concatAsync(readers: Reader[]) {
  for (const reader of readers) {
    for (let result = await read(reader); !result.done; result = await read(reader)) yield result.value;
  }
}

async function* zipAsync(readers: Reader[]) {
  for (;;) {
    const row = [];
    for (const reader of readers) {
      const result = await read(reader);
      if (result.done) return;
      row.push(result.value);
    }
    yield row;
  }
}

async function* mergeAsync(readers: Reader[]) {
  // A queue, because racing a promise that stays pending keeps every loser's handler alive.
  const arrivals: ({ reader: Reader; result: IteratorResult<unknown> } | { error: unknown })[] = [];
  let wake: ((value?: unknown) => void) | undefined;
  const arrive = (arrival: (typeof arrivals)[number]) => {
    arrivals.push(arrival);
    wake?.();
  };
  const ask = (reader: Reader) =>
    reader.read(
      (result) => arrive({ reader, result }),
      (error) => arrive({ error }),
    );
  readers.forEach(ask);
  for (let live = readers.length; live > 0; ) {
    const arrival = arrivals.shift();
    if (!arrival) {
      await new Promise((resolve) => {
        wake = resolve;
      });
    } else if ("error" in arrival) throw arrival.error;
    else if (arrival.result.done) live--;
    else {
      yield arrival.result.value;
      ask(arrival.reader);
    }
  }
}

function combine(
  kind: string,
  sources: Sources,
  sync: (iterators: Iterator<unknown>[]) => Iterator<unknown>,
  async: (readers: Reader[]) => AsyncIterator<unknown>,
): never {
  for (const source of sources) {
    if (!isSource(source))
      throw new NetworkError(`${kind} needs iterables, and ${describe(source)} is not one`);
  }
  const combined = sources.some(isAsyncIterable)
    ? {
        [Symbol.asyncIterator]: () =>
          closingAsync(
            sources.map((source) => new Reader(source)),
            async,
          ),
      }
    : { [Symbol.iterator]: () => closingSync(sources.map(syncIterator), sync) };
  return combined as never;
}

/** Closes every source however the whole ends. A generator's `finally` would miss an end before its start. */
function closingSync(
  iterators: Iterator<unknown>[],
  mix: (all: Iterator<unknown>[]) => Iterator<unknown>,
): Iterator<unknown> {
  const mixed = mix([...iterators]);
  const close = (errors: unknown[] = []): IteratorResult<unknown> => {
    mixed.return?.();
    for (const iterator of iterators.splice(0)) {
      try {
        iterator.return?.();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    return { done: true, value: undefined };
  };
  const next = () => {
    try {
      const result = mixed.next();
      return result.done ? close() : result;
    } catch (error) {
      return close([error]);
    }
  };
  return { next, return: () => close() };
}

/** Likewise, and without queueing behind a read that is still pending. */
function closingAsync(
  readers: Reader[],
  mix: (all: Reader[]) => AsyncIterator<unknown>,
): AsyncIterator<unknown> {
  const mixed = mix(readers);
  const close = async (): Promise<IteratorResult<unknown>> => {
    await closeAll(readers, DEFAULT_GRACE_MS);
    return { done: true, value: undefined };
  };
  const fail = (error: unknown) => close().finally(() => Promise.reject(error));
  const next = () => mixed.next().then((result) => (result.done ? close() : result), fail);
  return Object.assign({ next, return: close }, { [PARTS]: readers });
}
