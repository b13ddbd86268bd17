// What the readers of true waveforms, raw waveforms and PMaps share: events of buffers, with their truth.
import type { Addon } from "../addon/addon.js";
import type { Hits } from "../data/frames.js";
import { hitsFromNative } from "../data/native-hits.js";
import { Waveforms } from "../data/waveforms.js";
import { requirePath, wrongArgument } from "../libraries/arguments.js";
import type { FrameDefinition } from "../libraries/frame/define.js";
import type { Frame, Schema } from "../libraries/frame/types.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { Time } from "../libraries/units/index.js";
import { type FileInfo, fileInfo } from "./file-info.js";
import { frameFromNative } from "./hdf5-table.js";
import { type EventFile, READ_OPTIONS, type ReadOptions, Selection } from "./stored-batches.js";

/** The options of the readers of outputs. */
export interface ReadEventsOptions extends ReadOptions {
  /** Adds `particles` and `sensorResponse` to each event's truth. */
  readonly fullTruth?: boolean | undefined;
}

/** What every buffer of a file has. */
export interface StoredBuffer {
  /** Its `evt_number`. */
  readonly number: number;
  /** In ns. Beyond 2^53 ns, 104 days, it is the nearest number to what the file holds. */
  readonly timestamp: Time;
  /** Its row in `/Run/events`. */
  readonly position: number;
}

/** An event's rows in `/MC`. */
export interface StoredTruth {
  /** They have no rows if the file has no truth. */
  readonly hits: Hits;
  /** With the option `fullTruth`, and if the file has any: the columns of `/MC/particles`. */
  readonly particles?: Frame;
  /** Likewise, those of `/MC/sns_response`. */
  readonly sensorResponse?: Frame;
}

/** An event of a file: as one of `simulate`, but for what files do not hold. */
export interface StoredEvent<Buffer = StoredBuffer> {
  /** The id that nexus gave it; in a file without `/Run/eventMap`, the number of its one buffer. */
  readonly id: number;
  /** The file. */
  readonly input: string;
  /** Its place among the file's events, from 0. It tells apart events that share an id. */
  readonly position: number;
  /** One for each trigger. */
  readonly buffers: readonly Buffer[];
  /** What really happened. */
  readonly truth: StoredTruth;
}

/** A buffer's part of each node that its reader asked for. */
export interface BufferNodes {
  counts(node: string): Waveforms<Uint32Array>;
  samples(node: string): Addon.NativeSamples;
  rows<S extends Schema, Name extends string>(
    node: string,
    definition: FrameDefinition<S, Name>,
  ): Frame<S, Name>;
}

/** One kind of file: its nodes, and what they make of a buffer. */
export interface Contents<Content> {
  /** Arrays of buffers × sensors × samples that are mostly zeros, and those that are not. */
  readonly counts?: readonly string[];
  readonly arrays?: readonly string[];
  /** Tables whose column `event` holds a buffer's number. */
  readonly tables?: readonly string[];
  convert(buffer: BufferNodes): Content;
}

/** The reader that is called `name`. It checks its arguments now, and opens the file when it is asked for something. */
export function readEvents<Content extends object>(
  name: string,
  path: string,
  options: ReadEventsOptions | undefined,
  { counts = [], arrays = [], tables = [], convert }: Contents<Content>,
): EventFile<StoredEvent<StoredBuffer & Content>, FileInfo> {
  const input = { name: requirePath(`the path of ${name}`, path) };
  warnOfUnknownOptions(name, options, [...READ_OPTIONS, "fullTruth"]);
  const selection = new Selection(options ?? {});
  const allTruth = options?.fullTruth ?? false;
  if (typeof allTruth !== "boolean") throw wrongArgument("fullTruth", allTruth, "true or false");
  const nodes = { arrays: [...counts, ...arrays], tables: [...tables] };

  const bufferFrom = ({ number, timestamp, position, ...parts }: Addon.NativeStoredBuffer) => ({
    number,
    timestamp,
    position,
    ...convert({
      counts: (node) => new Waveforms(partAt(parts.counts, counts, node)),
      samples: (node) => partAt(parts.samples, arrays, node),
      rows: (node, definition) =>
        frameFromNative(partAt(parts.tables, tables, node), `${node} in ${path}`, definition),
    }),
  });
  const truthFrom = (hits: Hits, { particles, sensorResponse }: Addon.NativeStoredEvent): StoredTruth => ({
    hits,
    ...(allTruth && particles && { particles: frameFromNative(particles, `/MC/particles in ${path}`) }),
    ...(allTruth &&
      sensorResponse && { sensorResponse: frameFromNative(sensorResponse, `/MC/sns_response in ${path}`) }),
  });
  return {
    async info() {
      const found = await selection.describe(input, { nodes: { ...nodes, tables: [] }, allTruth: false });
      return fileInfo(found, nodes);
    },
    async *[Symbol.asyncIterator]() {
      for await (const [batch, first] of selection.batches(input, { nodes, allTruth }, counts.length)) {
        const hitsBetween = hitsFromNative(batch.hits, path);
        let end = 0;
        for (const [at, event] of batch.events.entries()) {
          options?.signal?.throwIfAborted();
          end += event.hits;
          const truth = truthFrom(hitsBetween(end - event.hits, end), event);
          yield {
            id: event.id,
            input: path,
            position: first + at,
            buffers: event.buffers.map(bufferFrom),
            truth,
          };
        }
      }
    },
  };
}

function partAt<Part>(parts: readonly Part[], nodes: readonly string[], node: string): Part {
  const part = parts[nodes.indexOf(node)];
  if (part === undefined) throw new RangeError(`${node} is not among the nodes that were read`);
  return part;
}

/**
 * The events of any output, with their buffers' numbers and their truth, but no waveforms or peaks. It is the
 * quick way to choose `positions` for another reader.
 *
 * @example
 * for await (const { position, truth } of readTruth("pmaps.h5")) console.log(position, truth.hits.numRows);
 */
export function readTruth(path: string, options?: ReadEventsOptions): EventFile<StoredEvent, FileInfo> {
  return readEvents("readTruth", path, options, { convert: () => ({}) });
}
