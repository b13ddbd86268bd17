import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { npm, run } from "./commands.mjs";
import { NOTICES } from "./notices.mjs";
import { ROOT, readManifest } from "./project.mjs";

export const ARTIFACTS = join(ROOT, "artifacts");

/** @param {string} folder */
export function emptyFolder(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

/**
 * @param {string} folder
 * @param {object} changes An undefined value removes the key.
 */
export function editManifest(folder, changes) {
  const manifest = { ...readManifest(folder), ...changes };
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** @param {string} folder A package's folder. */
export function writeReference(folder) {
  const script = join(ROOT, "scripts/reference/generate.mjs");
  run(process.execPath, [script, emptyFolder(join(folder, "docs/api"))], { stdio: ["ignore", 2, 2] });
}

/**
 * Copies the built package but for its binary and notices, which depend on the target.
 * @param {string} folder
 */
export function stagePackage(folder) {
  const common = readManifest().files.filter((name) => name !== NOTICES && !/^!|\.node$/.test(name));
  for (const name of [...common, "package.json", "README.md"]) {
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  editManifest(folder, { scripts: undefined, devDependencies: undefined, workspaces: undefined });
  writeReference(folder);
}

/**
 * @param {string} folder
 * @param {string} destination
 * @returns {string} The tarball's path.
 */
export function pack(folder, destination) {
  const args = ["pack", folder, "--json", "--pack-destination", destination];
  const [{ filename }] = JSON.parse(npm(args, { stdio: ["ignore", "pipe", "inherit"] }));
  return join(destination, filename);
}
