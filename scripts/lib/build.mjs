import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { npm, outputOf, run, tool } from "./commands.mjs";
import { installDependencies } from "./dependencies.mjs";
import { compilers, node, requireAll } from "./prerequisites.mjs";
import { cargoTargetFolder, ROOT } from "./project.mjs";

/** Standard output is kept for the program that the build is for. @type {import("./commands.mjs").Options} */
const TO_STDERR = { stdio: ["ignore", 2, 2] };

export function hostTarget() {
  const host = /^host: (\S+)/m.exec(outputOf(process.env.RUSTC || "rustc", ["-vV"]))?.[1];
  if (host === undefined) throw new Error("`rustc -vV` names no host");
  return host;
}

/** napi always names the target. Naming the same one, and its profile, lets all share one build of HDF5. */
function sharedFlags() {
  return ["--release", "--target", hostTarget()];
}

/**
 * @param {"test" | "clippy"} command
 * @param {string[]} args
 */
export function cargo(command, args) {
  run("cargo", [command, "--locked", "--workspace", ...sharedFlags(), ...args]);
}

export function buildAddon() {
  if (!existsSync(join(cargoTargetFolder(), hostTarget(), "release"))) {
    console.error("The first build compiles HDF5, which takes a few minutes.");
  } else if (!existsSync(join(cargoTargetFolder(), "napi-rs"))) {
    // Compiling the crate leaves the makings of index.d.ts there; .cargo/config.toml stops napi forcing it.
    run("cargo", ["clean", "--locked", "--quiet", "--package", "detsim-node", ...sharedFlags()]);
  }
  const crate = ["--manifest-path", "crates/node/Cargo.toml"];
  const output = ["--platform", "--no-js", "--output-dir", "."];
  tool("napi", ["build", ...crate, ...output, ...sharedFlags(), "--", "--locked"], TO_STDERR);
}

export function buildJavaScript({ afresh = false } = {}) {
  // The compiler never removes the output of a source file that is gone.
  if (afresh) rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  npm(["run", "--silent", "build:js"], TO_STDERR);
}

/** From a fresh clone to a working dist/cli.js. */
export function setUp({ runtime = node(), afresh = false } = {}) {
  requireAll([runtime, ...compilers()]);
  installDependencies();
  buildAddon();
  buildJavaScript({ afresh });
}
