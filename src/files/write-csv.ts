import { writeFile } from "node:fs/promises";
import { toCsv } from "../libraries/frame/csv-write.js";
import type { AnyFrame } from "../libraries/frame/types.js";
import { writeSafely } from "./safe-output.js";

/** Writes frames of the same columns under the first one's header, with tabs if the name ends in `.tsv`. */
export async function writeCsvSafely(
  name: string,
  inputs: readonly string[],
  frames: Iterable<AnyFrame> | AsyncIterable<AnyFrame>,
): Promise<void> {
  const withTabs = /\.tsv$/i.test(name);
  async function* texts() {
    let isFirst = true;
    for await (const frame of frames) {
      const whole = await toCsv(frame);
      const text = isFirst ? whole : whole.slice(whole.indexOf("\n") + 1);
      isFirst = false;
      yield withTabs ? text.replace(/"[^"]*"|,/g, (found) => (found === "," ? "\t" : found)) : text;
    }
  }
  await writeSafely(name, inputs, (path) => writeFile(path, texts()));
}
