// Opens a file for one of the public readers, and gives its events in the addon's batches.
import type { Addon } from "../addon/addon.js";
import { Workers } from "../addon/work.js";
import { requireWhole, wrongArgument } from "../libraries/arguments.js";
import { ConfigError } from "../libraries/errors.js";
import type { Warning, WarningOptions } from "../libraries/warnings.js";

/** The options of every reader of events. Positions count a file's events from 0. */
export interface ReadOptions extends WarningOptions {
  /** The first so many events, or those from `start` to before `stop`. By default, all. */
  readonly events?:
    | number
    | readonly [start: number, stop?: number | undefined]
    | { readonly start?: number | undefined; readonly stop?: number | undefined }
    | undefined;
  /** In place of `events`: the events at these positions, in this order. */
  readonly positions?: Iterable<number> | undefined;
  /** Stops the reading, which then fails with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

export const READ_OPTIONS = ["events", "positions", "signal", "onWarning"] as const;

/** A file's events, which are read afresh by each `for await`. */
export interface EventFile<Event, Info> extends AsyncIterable<Event> {
  /** What the file says of itself, whichever events were chosen. */
  info(): Promise<Info>;
}

function rangeOf(events: unknown): { start: number; stop: number | undefined } {
  const wanted = "a number of events, [start, stop] or { start, stop }";
  let bounds: readonly unknown[];
  if (events === undefined || events === null || typeof events === "number") bounds = [0, events];
  else if (Array.isArray(events) && (events.length === 1 || events.length === 2)) bounds = events;
  else if (Object.getPrototypeOf(events) !== Object.prototype) throw wrongArgument("events", events, wanted);
  else {
    const { start, stop, ...others } = events as Record<string, unknown>;
    const [other] = Object.keys(others);
    if (other !== undefined) throw new ConfigError(`events has the key "${other}"; it must be ${wanted}`);
    bounds = [start, stop];
  }
  const [first, last] = bounds;
  const start = requireWhole("the start of events", first ?? 0);
  const isOpen = last === undefined || last === null || last === Number.POSITIVE_INFINITY;
  return { start, stop: isOpen ? undefined : requireWhole("the stop of events", last, start) };
}

function positionsOf({ events, positions }: ReadOptions): number[] | undefined {
  if (positions === undefined) return undefined;
  if (events !== undefined) throw new ConfigError("events and positions both choose events; give only one");
  if (typeof positions !== "object" || positions === null || !(Symbol.iterator in positions))
    throw wrongArgument("positions", positions, "a list of whole numbers");
  return Array.from(positions, (position, at) => requireWhole(`positions[${at}]`, position));
}

/** A reader has no summary, so a doubt about its events would otherwise go unheard. */
function warnUnheard({ code, message }: Warning): void {
  if (code === "uncertain-event-border" || code === "unmapped-buffers")
    process.emitWarning(message, { type: "DetsimWarning", code });
}

type Reads = Omit<Addon.NativeChoice, "start" | "stop">;

/** The events that the options choose. Making one checks the options. */
export class Selection {
  readonly #range: ReturnType<typeof rangeOf>;
  readonly #positions: readonly number[] | undefined;

  constructor(private readonly options: ReadOptions) {
    this.#range = rangeOf(options.events);
    this.#positions = positionsOf(options);
  }

  /** What the survey finds of the file, with no event read. */
  async describe(input: Addon.NativeInput, reads: Reads): Promise<Addon.NativeInputFile> {
    const workers = new Workers({ threads: 1, signal: this.options.signal });
    try {
      const reader = await workers.run((work) => work.openInputs([input], { ...reads, start: 0, stop: 0 }));
      reader.close();
      return reader.survey.files[0] as Addon.NativeInputFile;
    } finally {
      workers.stop();
    }
  }

  /** Each batch with its first event's position. The first `sparse` arrays come as counts. */
  async *batches(
    input: Addon.NativeInput,
    reads: Reads,
    sparse = 0,
  ): AsyncGenerator<[Addon.NativeStoredBatch, number]> {
    const { signal, onWarning } = this.options;
    const workers = new Workers({ threads: 1, signal });
    let reader: Addon.NativeReader | undefined;
    let coming: Promise<Addon.NativeStoredBatch | null> | undefined;
    try {
      const opened = await workers.run((work) => work.openInputs([input], { ...reads, ...this.#range }));
      reader = opened;
      const { events, warnings } = opened.survey;
      for (const warning of warnings) (onWarning ?? warnUnheard)(warning);
      const beyond = this.#positions?.find((position) => position >= events);
      if (beyond !== undefined)
        throw new ConfigError(`${input.name} has ${events} events, so there is none at position ${beyond}`);

      // The next batch is read while the caller works on this one.
      const read = (turn: number) => {
        if (turn === this.#positions?.length) return undefined;
        const batch = workers.run((work) => opened.nextStored(work, sparse, this.#positions?.[turn]));
        batch.catch(() => {});
        return batch;
      };
      let [turn, position] = [0, this.#range.start];
      coming = read(turn);
      for (let batch = await coming; batch; batch = await coming) {
        coming = read(turn + 1);
        yield [batch, this.#positions?.[turn] ?? position];
        [turn, position] = [turn + 1, position + batch.events.length];
      }
    } finally {
      workers.stop();
      await coming?.catch(() => {});
      reader?.close();
    }
  }
}
