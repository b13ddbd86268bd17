import { spawnSync } from "node:child_process";
import { CLI } from "../support/cli.js";
import type { Production } from "../tools/batch/support.js";

/** The user needs to read this checkout, wherever it lies, but may write nothing of root's. */
export function runAsNobody(p: Production, args: string[]) {
  const reader = ["--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"];
  const user = [
    "--reuid=65534",
    "--regid=65534",
    "--clear-groups",
    "--securebits=+no_setuid_fixup",
    ...reader,
  ];
  const env = { ...process.env, ...p.env };
  return spawnSync("setpriv", [...user, process.execPath, CLI, ...args], {
    cwd: p.cwd,
    env,
    encoding: "utf8",
  });
}
