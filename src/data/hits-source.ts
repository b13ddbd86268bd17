import { wrongArgument } from "../libraries/arguments.js";
import { Hits } from "./frames.js";

/** One frame of hits, or a stream of frames. No event may be split between two frames. */
export type HitsSource = Hits | Iterable<Hits> | AsyncIterable<Hits>;

/** The key under which a stream may offer the same events in fewer frames, since each frame has a fixed cost. */
export const IN_LARGER_FRAMES = Symbol("the same hits in larger frames");

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isFrame = (value: unknown): value is Hits => isObject(value) && "numRows" in value && "select" in value;

/** The frames of a source, with the columns of `Hits`. Errors call the argument `name`. */
export function hitFrames(source: HitsSource, name: string): AsyncIterable<Hits> {
  if (!isObject(source) || !(Symbol.iterator in source || Symbol.asyncIterator in source)) {
    throw wrongArgument(name, source, "a Hits frame or a stream of them; Hits.from(columns) makes one");
  }
  return (async function* () {
    let frames = 0;
    const larger = (source as { [IN_LARGER_FRAMES]?: AsyncIterable<Hits> })[IN_LARGER_FRAMES];
    for await (const given of isFrame(source) ? [source] : (larger ?? source)) {
      if (!isFrame(given))
        throw wrongArgument(`${name}[${frames}]`, given, "a Hits frame; Hits.fromRows(rows) makes one");
      frames++;
      yield Hits.select(given);
    }
  })();
}
