import { randomUUID } from "node:crypto";
import { rename, rm, writeFile } from "node:fs/promises";
import { DetsimError, messageOf, OutputError } from "./errors.js";

/** Writes text in UTF-8. A file that is already there is replaced only by a whole one. */
export async function writeWhole(
  what: string,
  path: string,
  text: string | AsyncIterable<string>,
): Promise<void> {
  const partial = `${path}.${randomUUID().slice(0, 8)}.partial`;
  try {
    await writeFile(partial, text, { flush: true });
    await rename(partial, path);
  } catch (error) {
    // The first failure is the one to report.
    await rm(partial, { force: true }).catch(() => undefined);
    if (error instanceof DetsimError) throw error;
    throw new OutputError(`${what} ${path} cannot be written: ${messageOf(error)}`, { cause: error });
  }
}
