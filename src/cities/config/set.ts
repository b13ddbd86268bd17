// One key's value as a command line gives it: `physics_params.lifetime=5 * ms`.
import { quote } from "../../libraries/names.js";
import { readValues, reportFault } from "./language/read.js";
import type { Scope } from "./language/scope.js";
import { dictValue, type Entries, FAILED, textValue, type Value } from "./language/values.js";
import { findKey, type Key, type Schema } from "./schema.js";

/** The assignment as a file would make it. The value may use the names in `scope`. */
export function readAssignment(assignment: string, schema: Schema, scope: Scope): Entries {
  const place = { file: `set ${quote(assignment)}` };
  const [, path, text] = /^\s*([\w.]+)\s*=(.*)$/s.exec(assignment) ?? [];
  if (path === undefined || text === undefined) {
    scope.report.problem(place, 'write KEY=VALUE, as in "run_number=7" or "physics_params.lifetime=5 * ms".');
    return new Map();
  }
  const key = keyAt(schema, path);
  let value: Value = FAILED;
  try {
    // The shell has taken the quotes of file_out="a.h5".
    const isBareText =
      key && ["path", "paths", "choice"].includes(key.type) && !/^\s*(?:[rf]?["']|[[(]|None\s*$)/.test(text);
    value = isBareText
      ? textValue(text.trim())
      : readValues(text.trim(), place.file, scope, key?.type === "quantity");
  } catch (error) {
    reportFault(error, scope.report);
  }
  const [outermost = "", ...inner] = (key?.path ?? path).split(".");
  const nested = inner.reduceRight(
    (held: Value, name): Value => dictValue([[name, { value: held, place }]]),
    value,
  );
  return new Map([[outermost, { value: nested, place }]]);
}

/** A key's own name is enough, without its group. */
function keyAt(schema: Schema, path: string): Key | undefined {
  const wanted = path.toLowerCase();
  return findKey(schema, path) ?? schema.keys.find((key) => key.path === wanted || key.name === wanted);
}
