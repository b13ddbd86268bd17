import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { npm } from "./commands.mjs";
import { ROOT } from "./project.mjs";

/**
 * @param {string} lockFile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(lockFile) {
  return JSON.parse(readFileSync(lockFile, "utf8")).packages;
}

/** Whether npm's own record of node_modules has every package of the lock file. */
export function dependenciesAreCurrent(folder = ROOT) {
  const record = join(folder, "node_modules/.package-lock.json");
  if (!existsSync(record)) return false;
  const installed = packagesIn(record);
  return Object.entries(packagesIn(join(folder, "package-lock.json"))).every(([path, wanted]) => {
    if (path === "") return true;
    return installed[path] ? installed[path].version === wanted.version : wanted.optional === true;
  });
}

export function installDependencies() {
  if (dependenciesAreCurrent()) return;
  // An outer npm passes its own settings down, and none of them is meant for this install.
  const here = [
    "--global=false",
    "--dry-run=false",
    `--prefix=${ROOT}`,
    "--include=dev",
    "--include=optional",
  ];
  const quiet = ["--no-audit", "--no-fund", "--loglevel=error"];
  npm(["ci", "--ignore-scripts", ...here, ...quiet], { stdio: ["ignore", 2, 2] });
}
