import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe } from "vitest";

export const ROOT = resolve(__dirname, "../..");
export const DATA = resolve(ROOT, process.env.DETSIM_DATA ?? "../shared/data");
const hasData = existsSync(join(DATA, "expected"));

// The reference configurations name their files through $DATA.
process.env.DATA = DATA;

export const data = (path: string) => join(DATA, path);

/** A suite that needs the reference data: skipped aloud without it, and a failure in CI. */
export function describeWithData(name: string, suite: () => void) {
  if (hasData) return describe(name, suite);
  const reason = `no reference data in ${DATA}; set DETSIM_DATA`;
  if (process.env.CI) throw new Error(`"${name}" must not skip in CI: ${reason}`);
  console.warn(`SKIPPED "${name}": ${reason}`);
  return describe.skip(name, suite);
}

/** A folder that is removed after the file's tests. Call it outside `test`. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "detsim-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
