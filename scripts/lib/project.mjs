import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = resolve(fileURLToPath(import.meta.url), "../../..");

/**
 * @typedef {object} Manifest
 * @property {string} name
 * @property {string} version
 * @property {{ node: string }} engines
 * @property {string[]} files
 * @property {Record<string, string | { types: string }>} exports
 * @property {Record<string, string>} bin
 */

/** @returns {Manifest} */
export function readManifest(folder = ROOT) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

export function cargoTargetFolder() {
  return resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
}
