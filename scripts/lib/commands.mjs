// Running other programs, with no shell between, so that arguments arrive as they were typed.
import { spawnSync } from "node:child_process";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { ROOT, readManifest } from "./project.mjs";

/** @typedef {{ cwd?: string, env?: NodeJS.ProcessEnv, stdio?: import("node:child_process").StdioOptions }} Options */

/** Ends a script with a message, if there is anything to add, and no stack trace. */
export class Failure extends Error {
  /** @param {string} message */
  constructor(message, status = 1) {
    super(message);
    this.status = status;
  }
}

/**
 * Runs a program, and fails with its exit status.
 * @param {string} program
 * @param {string[]} args
 * @param {Options} [options]
 */
export function run(program, args, { cwd = ROOT, env, stdio = "inherit" } = {}) {
  const { error, status, signal, stdout } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  if (error) throw new Failure(`Cannot run ${program}: ${error.message}`);
  if (signal)
    throw new Failure(`${basename(program)} was ended by ${signal}`, 128 + constants.signals[signal]);
  if (status !== 0) throw new Failure("", status ?? 1);
  return stdout ?? "";
}

/**
 * What a program prints.
 * @param {string} program
 * @param {string[]} args
 * @param {Options} [options]
 */
export function outputOf(program, args, options) {
  return run(program, args, { ...options, stdio: ["ignore", "pipe", "inherit"] });
}

/**
 * Runs the npm that started this script. Windows cannot start npm.cmd without a shell.
 * @param {string[]} args
 * @param {Options} [options]
 */
export function npm(args, options) {
  const script = process.env.npm_execpath;
  if (script?.endsWith("npm-cli.js")) return run(process.execPath, [script, ...args], options);
  return run("npm", args, options);
}

const PACKAGE_OF_TOOL = {
  biome: "@biomejs/biome",
  napi: "@napi-rs/cli",
  tsc: "typescript",
  tsx: "tsx",
  vitest: "vitest",
};

/**
 * Runs an installed tool. Unlike npx, it never asks the registry for a package of the tool's name.
 * @param {keyof typeof PACKAGE_OF_TOOL} name
 * @param {string[]} args
 * @param {Options} [options]
 */
export function tool(name, args, options) {
  const folder = join(ROOT, "node_modules", PACKAGE_OF_TOOL[name]);
  const { bin } = readManifest(folder);
  const script = typeof bin === "string" ? bin : bin[name];
  if (script === undefined) throw new Error(`${folder} has no command ${name}`);
  return run(process.execPath, [join(folder, script), ...args], options);
}

/**
 * Runs every step, even after one has failed, so that one run shows all the complaints.
 * @param {Record<string, () => unknown>} steps
 */
export function runAll(steps) {
  const failed = [];
  for (const [name, step] of Object.entries(steps)) {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Failure) || error.status > 128) throw error;
      failed.push(error.message ? `${name} (${error.message})` : name);
    }
  }
  if (failed.length > 0) throw new Failure(`Failed: ${failed.join(", ")}`);
}

/** @param {(args: string[]) => unknown} script */
export function main(script) {
  try {
    script(process.argv.slice(2));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (error.message) console.error(error.message);
    process.exitCode = error.status;
  }
}
