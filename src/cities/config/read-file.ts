// Reads a .conf or JSON file, and the files that it includes, into a scope.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { DetsimError } from "../../libraries/errors.js";
import { expandPath, realPath } from "../../libraries/paths.js";
import { readTextFile } from "../../libraries/text/read-text.js";
import {
  type Include,
  readStatements,
  readValue,
  reportFault,
  type Vocabulary,
  withoutTitle,
} from "./language/read.js";
import type { Scope } from "./language/scope.js";
import { describe, type Entries, type Value } from "./language/values.js";
import { MAX_CONFIG_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES } from "./limits.js";
import type { Place, Report } from "./report.js";
import { findKey, type Schema } from "./schema.js";

/** The file is for one of the cities of `schemas`. Returns its place, for problems of the whole. */
export async function readConfigFile(path: string, scope: Scope, schemas: readonly Schema[]): Promise<Place> {
  const vocabulary: Vocabulary = {
    isKey: (name) => schemas.some((schema) => findKey(schema, name)),
    takesOneNumber: (name) => schemas.some((schema) => findKey(schema, name)?.type === "quantity"),
  };
  return { file: await new Loader(scope, vocabulary).read(path, []) };
}

export function entriesOf(value: Value, report: Report, what = "a configuration", place?: Place): Entries {
  if (value.kind === "dict") return value.entries;
  if (value.kind === "failed") report.throwProblems();
  return report.stop(place, `${what} must be an object of keys and values, not ${describe(value)}.`);
}

class Loader {
  private includes = 0;

  constructor(
    private readonly scope: Scope,
    private readonly vocabulary: Vocabulary,
  ) {}

  /** `chain` has the real paths of the files that are being read. Returns the expanded path. */
  async read(written: string, chain: readonly string[], from?: Place): Promise<string> {
    const { report } = this.scope;
    let file = written;
    let text: string;
    try {
      file = expandPath(written, from ? "include" : "the configuration's path");
      text = await readTextFile(file, from ? "included file" : "configuration", MAX_CONFIG_BYTES);
    } catch (error) {
      if (!(error instanceof DetsimError)) throw error;
      report.problem(from, error.message + (from ? besideHint(file, from.file) : ""));
      report.incomplete = true;
      return file;
    }
    const identity = realPath(file);
    if (chain.includes(identity)) report.stop(from, `${file} includes itself. Remove this include.`);

    text = withoutTitle(text, file, this.scope, this.vocabulary);
    if (/\.json$/i.test(file) || /^\s*\{/.test(text)) this.readJson(text, file);
    else {
      for (const include of readStatements(text, file, this.scope, this.vocabulary))
        await this.include(include, [...chain, identity]);
    }
    return file;
  }

  private async include({ path, place }: Include, chain: readonly string[]): Promise<void> {
    const { report } = this.scope;
    this.includes += 1;
    if (chain.length > MAX_INCLUDE_DEPTH)
      report.stop(place, `includes are nested more than ${MAX_INCLUDE_DEPTH} deep. Join some of the files.`);
    if (this.includes > MAX_INCLUDES)
      report.stop(place, `there are more than ${MAX_INCLUDES} includes. Join some of the files.`);
    await this.read(path, chain, place);
  }

  // JSON goes through the same reader as a .conf, which gives every key its line and column.
  private readJson(text: string, file: string): void {
    try {
      const entries = entriesOf(readValue(text, file, this.scope), this.scope.report, undefined, { file });
      for (const [name, entry] of entries) this.scope.assigned.set(name, entry);
    } catch (error) {
      reportFault(error, this.scope.report);
    }
  }
}

function besideHint(file: string, includer: string): string {
  const beside = join(dirname(includer), file);
  if (isAbsolute(file) || existsSync(file) || !existsSync(beside)) return "";
  return `; paths are relative to the working directory: did you mean ${beside}?`;
}
