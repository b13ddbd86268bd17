// Cuts the inputs into shards.
import { LimitError } from "../../libraries/errors.js";

export const MAX_SHARDS = 1_000_000;

export interface Split {
  readonly by: "files" | "events";
  readonly size: number;
}

/** Inputs `first` to `last` of the manifest, from position `start` in the first, for so many events. */
export interface Shard {
  readonly first: number;
  readonly last: number;
  readonly start: number;
  readonly events: number;
}

/** An input, with the positions of its events that are in range. */
export interface Span {
  readonly start: number;
  readonly stop: number;
}

export function splitInputs(inputs: readonly Span[], { by, size }: Split): Shard[] {
  const shards: { -readonly [Key in keyof Shard]: Shard[Key] }[] = [];
  inputs.forEach(({ start, stop }, input) => {
    let position = start;
    do {
      let shard = shards.at(-1);
      const hasRoom =
        shard && (by === "files" ? input - shard.first < size : shard.events < size || start === stop);
      if (!shard || !hasRoom) {
        shard = { first: input, last: input, start: position, events: 0 };
        if (shards.push(shard) > MAX_SHARDS)
          throw new LimitError(`a batch can have at most ${MAX_SHARDS} shards; put more ${by} in each`);
      }
      const taken = by === "files" ? stop - position : Math.min(stop - position, size - shard.events);
      shard.last = input;
      shard.events += taken;
      position += taken;
    } while (position < stop);
  });
  return shards;
}
