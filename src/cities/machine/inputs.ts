// Opens a run's input, wherever it comes from.
import type { Addon } from "../../addon/addon.js";
import type { Workers } from "../../addon/work.js";
import { Hits } from "../../data/frames.js";
import { type HitsSource, hitFrames } from "../../data/hits-source.js";
import { hitsToNative } from "../../data/native-hits.js";
import { inputAt } from "../../files/read-hits.js";
import type { Warning } from "../../libraries/warnings.js";

export async function inputsAt(paths: readonly string[]): Promise<Addon.NativeInput[]> {
  const inputs: Addon.NativeInput[] = [];
  for (const name of paths) inputs.push(await inputAt(name));
  return inputs;
}

/** A reader for each frame, and at least one, with the range counted across all of them. */
export async function* openFrames(
  workers: Workers,
  source: HitsSource,
  { start, stop, ...choice }: Addon.NativeChoice,
  onWarning: (warning: Warning) => void,
): AsyncGenerator<Addon.NativeReader> {
  let [seen, frames] = [0, 0];
  let lastId: number | undefined;
  const open = (hits: Hits) => {
    const name = `the given hits (frame ${frames++})`;
    if (lastId !== undefined && hits.event_id[0] === lastId) {
      const message = `${name}: it begins with event ${lastId}, which ended the frame before; these are simulated as two events`;
      onWarning({ code: "repeated-event-ids", message });
    }
    lastId = hits.event_id.at(-1) ?? lastId;
    const range = { start: Math.max(0, start - seen), stop: stop === undefined ? undefined : stop - seen };
    return workers.run((work) =>
      work.openInputs([{ name, hits: hitsToNative(hits) }], { ...choice, ...range }),
    );
  };
  for await (const frame of hitFrames(source, "hits")) {
    const reader = await open(frame);
    seen += reader.survey.files[0]?.events ?? 0;
    yield reader;
    if (stop !== undefined && seen >= stop) return;
  }
  if (frames === 0) yield await open(Hits.fromRows([]));
}
