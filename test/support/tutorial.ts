// Follows a page as its reader would: saves its files, types its commands, and compares what they print.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

/**
 * An `sh` block is run, and each line of a `text` block must be among what the last one printed. Any other block
 * with a language is a file, which the sentence before it names.
 */
export async function follow(page: string, folder: string, run: (script: string) => Promise<string>) {
  let printed = "";
  for (const [, before, language, body] of readFileSync(page, "utf8").matchAll(
    /(.*?)^```(\w*)\n(.*?)^```/gms,
  )) {
    if (language === "sh") {
      // The caller has installed the package.
      if (!body.startsWith("npm ")) printed = await run(body);
    } else if (language === "text") {
      expect(printed.split("\n")).toEqual(expect.arrayContaining(body.trimEnd().split("\n")));
    } else if (language) {
      const [, name] = /Save\s+this(?:\s+one)?\s+as\s+`([^`]+)`/.exec(before);
      writeFileSync(join(folder, name), body);
    }
  }
}
