import { describe } from "./describe.js";

/** What a pipe runs over: an array, a generator, a Node stream, or any other iterable. */
export type Source<Item> = Iterable<Item> | AsyncIterable<Item>;

export const DEFAULT_GRACE_MS = 1000;

/** The key under which an iterator over several sources keeps their readers. */
export const PARTS = Symbol("parts");

function hasMethod(value: unknown, key: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown> | null | undefined)?.[key] === "function";
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return hasMethod(value, Symbol.asyncIterator);
}

export function isSource(value: unknown): value is Source<unknown> {
  return hasMethod(value, Symbol.iterator) || isAsyncIterable(value);
}

export function syncIterator(value: unknown): Iterator<unknown> {
  if (hasMethod(value, Symbol.iterator)) return (value as Iterable<unknown>)[Symbol.iterator]();
  throw new TypeError(`${describe(value)} is not ${isAsyncIterable(value) ? "a sync " : "an "}iterable`);
}

/** Reads any source asynchronously, and can be closed at any time, even in the middle of a read. */
export class Reader {
  private iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  private closing: Promise<void> | undefined;
  private finished = false;
  reading = false;

  constructor(private readonly source: Source<unknown>) {}

  read(onResult: (result: IteratorResult<unknown>) => void, onError: (error: unknown) => void): void {
    if (this.closing) {
      onResult({ done: true, value: undefined });
      return;
    }
    const fail = (error: unknown) => {
      this.reading = false;
      this.finished = true;
      onError(error);
    };
    try {
      const { source } = this;
      this.iterator ??= isAsyncIterable(source) ? source[Symbol.asyncIterator]() : syncIterator(source);
      this.reading = true;
      Promise.resolve(this.iterator.next()).then((result) => {
        if (typeof result !== "object" || result === null) {
          return fail(new TypeError(`the iterator gave ${describe(result)}, not a result object`));
        }
        this.reading = false;
        if (result.done) this.finished = true;
        onResult(result);
      }, fail);
    } catch (error) {
      fail(error);
    }
  }

  /** An async generator cannot close until its pending read returns, which may be never: hence the limit. */
  close(graceMs: number): Promise<void> {
    const parts = this.iterator && PARTS in this.iterator ? (this.iterator[PARTS] as Reader[]) : undefined;
    if (parts) return closeAll(parts, graceMs);
    this.closing ??= this.release();
    return this.reading ? atMost(graceMs, this.closing) : this.closing;
  }

  private async release(): Promise<void> {
    if (this.finished) return;
    const { source } = this;
    // A Node stream's iterator would wait for data before closing, and one never read would stay open.
    if (hasMethod(source, "destroy") && hasMethod(source, "pipe") && (this.reading || !this.iterator)) {
      (source as unknown as { destroy(): void }).destroy();
    }
    await (this.iterator ?? (source as Partial<AsyncIterator<unknown>>)).return?.();
  }
}

export async function closeAll(readers: readonly Reader[], graceMs: number): Promise<void> {
  const closings = readers.map((reader) => reader.close(graceMs));
  await Promise.allSettled(closings);
  await Promise.all(closings);
}

function atMost(milliseconds: number, work: Promise<void>): Promise<void> {
  const isBeyondTimers = milliseconds >= 2 ** 31;
  if (isBeyondTimers) return work;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
