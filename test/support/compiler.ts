import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./data.js";

/** Type-checks a project and returns the compiler's exit status and complaints. */
export function typeCheck(project: string, compiler = join(ROOT, "node_modules/typescript/bin/tsc")) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [compiler, "-p", project], {
    encoding: "utf8",
  });
  return { status, complaints: stdout + stderr };
}
