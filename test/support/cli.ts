import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./data.js";

export const CLI = join(ROOT, "dist/cli.js");

/** Runs the built command to its end. */
export function detsim(args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  const env = { ...process.env, ...options.env };
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd: options.cwd,
    env,
    encoding: "utf8",
  });
  return { status, stdout, stderr };
}
