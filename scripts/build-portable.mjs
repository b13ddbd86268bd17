// Builds a binary for other machines, and a tarball that carries it, into artifacts/.
import { copyFileSync, existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { buildJavaScript, hostTarget } from "./lib/build.mjs";
import { Failure, main, run } from "./lib/commands.mjs";
import { installDependencies } from "./lib/dependencies.mjs";
import { writeNotices } from "./lib/notices.mjs";
import { ARTIFACTS, emptyFolder, pack, stagePackage } from "./lib/package.mjs";
import { compilers, node, PYTHON, READELF, requireAll, rustLibrary } from "./lib/prerequisites.mjs";
import { cargoTargetFolder, readManifest } from "./lib/project.mjs";
import { checkSymbols } from "./lib/symbols.mjs";
import { binaryName, OLDEST_GLIBC, targetNamed } from "./lib/targets.mjs";

/** @typedef {import("./lib/targets.mjs").Target} Target */

// Zig's C compiler carries the headers and symbols of every glibc, and of musl.
// Zig 0.15 cannot compile libdeflate's AVX-512 code.
const ZIG_TOOLS = ["ziglang==0.17.0", "cargo-zigbuild==0.24.0"];

/** Apart from the ordinary build, which would otherwise compile HDF5 again after each portable one. */
const FOLDER = join(cargoTargetFolder(), "portable");

/** @returns {string} A PATH with the tools on it. */
function installZig() {
  const environment = join(FOLDER, "tools");
  const stamp = join(environment, ZIG_TOOLS.join(" "));
  if (!existsSync(stamp)) {
    run("python3", ["-m", "venv", "--clear", environment]);
    const pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"];
    run(join(environment, "bin/python"), [...pip, ...ZIG_TOOLS]);
    writeFileSync(stamp, "");
  }
  return join(environment, "bin") + delimiter + process.env.PATH;
}

/**
 * @param {Target} target
 * @returns {string} The binary's path.
 */
function compile({ triple, libc, library }) {
  const args = ["--locked", "--release", "--package", "detsim-node", "--target-dir", FOLDER, "--target"];
  // Set in full, because the caller's own flags could tie the binary to this CPU.
  const RUSTFLAGS = libc === "musl" ? "-C target-feature=-crt-static" : "";
  const env = { RUSTFLAGS, CARGO_ENCODED_RUSTFLAGS: undefined, CFLAGS: undefined };
  if (libc) {
    const versioned = libc === "glibc" ? `${triple}.${OLDEST_GLIBC}` : triple;
    run("cargo-zigbuild", ["zigbuild", ...args, versioned], { env: { ...env, PATH: installZig() } });
  } else {
    run("cargo", ["build", ...args, triple], { env: { ...env, MACOSX_DEPLOYMENT_TARGET: "11.0" } });
  }
  return join(FOLDER, triple, "release", library);
}

/**
 * @param {Target} target
 * @param {string} binary
 */
function packWith(target, binary) {
  const folder = emptyFolder(join(FOLDER, "package"));
  stagePackage(folder);
  copyFileSync(binary, join(folder, binaryName(target)));
  writeNotices(folder, [target.triple]);
  const { name, version } = readManifest();
  const tarball = join(ARTIFACTS, `${name}-${version}-${target.platform}.tgz`);
  renameSync(pack(folder, ARTIFACTS), tarball);
  return tarball;
}

main(([name]) => {
  requireAll([node(), ...compilers()]);
  const target = targetNamed(name ?? hostTarget());
  if (target.libc ? process.platform === "win32" : process.platform !== target.os) {
    throw new Failure(`${target.platform} cannot be built on ${process.platform}: build it on ${target.os}.`);
  }
  requireAll([rustLibrary(target.triple), ...(target.libc ? [PYTHON, READELF] : [])]);
  installDependencies();

  const compiled = compile(target);
  if (target.libc) checkSymbols(compiled, target.libc);
  mkdirSync(ARTIFACTS, { recursive: true });
  const binary = join(ARTIFACTS, binaryName(target));
  copyFileSync(compiled, binary);
  buildJavaScript({ afresh: true });
  console.log(`${binary}\n${packWith(target, binary)}`);
});
