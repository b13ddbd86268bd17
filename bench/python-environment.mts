// The project's own Python: `.venv` at the root, made from bench/requirements.txt.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const REQUIREMENTS = fileURLToPath(new URL("requirements.txt", import.meta.url));
const DEFAULT_FOLDER = fileURLToPath(new URL("../.venv", import.meta.url));

export class PythonUnavailable extends Error {}

function runStep(command: string, args: string[]): void {
  const { status, error, stderr } = spawnSync(command, args, { encoding: "utf8" });
  if (status === 0) return;
  const cause = error?.message ?? stderr.trim().split("\n").slice(-3).join(" ");
  throw new PythonUnavailable(
    `\`${command} ${args.slice(0, 3).join(" ")}\` failed (${cause}); ` +
      "install Python 3.11 or later with venv, or name one in $PYTHON",
  );
}

/** Makes or updates the environment if it is not current, and gives the path of its interpreter. */
export function ensurePython(folder = DEFAULT_FOLDER, base = process.env.PYTHON || "python3"): string {
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  // Written last, so that an interrupted installation is done again.
  const stamp = join(folder, "installed-requirements.txt");
  const wanted = readFileSync(REQUIREMENTS, "utf8");
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return python;
  runStep(base, ["-m", "venv", folder]);
  runStep(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS]);
  writeFileSync(stamp, wanted);
  return python;
}
