import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "./commands.mjs";
import { ROOT, readManifest } from "./project.mjs";

/**
 * @typedef {object} Prerequisite
 * @property {string} name
 * @property {string[]} command Succeeds, and prints a version, when it is installed.
 * @property {string} remedy
 * @property {string} [minimum]
 */

/** @param {string} text */
function versionIn(text) {
  return /\d+(\.\d+)+/.exec(text)?.[0];
}

/**
 * @param {string} version
 * @param {string} minimum
 */
export function isOlder(version, minimum) {
  const parts = version.split(".").map(Number);
  const differences = minimum.split(".").map((part, index) => (parts[index] ?? 0) - Number(part));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}

/** @param {string} debianPackage */
function systemRemedy(debianPackage, macCommand = "xcode-select --install") {
  if (process.platform === "darwin") return `run \`${macCommand}\``;
  if (process.platform === "win32") return "install Visual Studio's C++ build tools, with CMake";
  return `install your system's package (\`apt install ${debianPackage}\`), or load its module`;
}

/** @returns {Prerequisite} */
export function node(minimum = versionIn(readManifest().engines.node)) {
  return {
    name: "Node",
    command: [process.execPath, "--version"],
    minimum,
    remedy: "see https://nodejs.org",
  };
}

/** @returns {Prerequisite[]} */
export function compilers() {
  const { CC, CMAKE, CMAKE_GENERATOR, RUSTC } = process.env;
  const rustVersion = /^rust-version = "(.+)"/m.exec(readFileSync(join(ROOT, "Cargo.toml"), "utf8"))?.[1];
  const rustup = "install it from https://rustup.rs, or run `rustup update stable`";
  /** @type {Prerequisite[]} */
  const needed = [
    { name: "Rust", command: [RUSTC || "rustc", "--version"], minimum: rustVersion, remedy: rustup },
    { name: "Cargo", command: ["cargo", "--version"], minimum: rustVersion, remedy: rustup },
    {
      name: "CMake",
      command: [CMAKE || "cmake", "--version"],
      minimum: "3.18", // HDF5's own minimum
      remedy: systemRemedy("cmake", "brew install cmake"),
    },
  ];
  // Cargo and CMake find Visual Studio without the PATH, and say so when they cannot.
  if (process.platform === "win32") return needed;
  const compiler = (CC || "cc").trim().split(/\s+/);
  needed.push({ name: "A C compiler", command: [...compiler, "--version"], remedy: systemRemedy("gcc") });
  if (!CMAKE_GENERATOR) {
    needed.push({ name: "Make", command: ["make", "--version"], remedy: systemRemedy("make") });
  }
  return needed;
}

/**
 * @param {string} triple
 * @returns {Prerequisite}
 */
export function rustLibrary(triple) {
  return {
    name: `Rust's standard library for ${triple}`,
    // Checking an empty crate is the one test that also holds for a Rust installed without rustup.
    command: [process.env.RUSTC || "rustc", "--target", triple, "--crate-type=lib", "--emit=metadata=-", "-"],
    remedy: `run \`rustup target add ${triple}\``,
  };
}

/** @type {Prerequisite[]} */
export const RUST_LINTERS = [
  { name: "Clippy", command: ["cargo", "clippy", "--version"], remedy: "run `rustup component add clippy`" },
  { name: "rustfmt", command: ["cargo", "fmt", "--version"], remedy: "run `rustup component add rustfmt`" },
];

/** @type {Prerequisite} */
export const READELF = {
  name: "readelf",
  command: ["readelf", "--version"],
  remedy: systemRemedy("binutils"),
};

/** @type {Prerequisite} */
export const PYTHON = {
  name: "Python with venv",
  command: ["python3", "-c", "import ensurepip, sys; print(sys.version)"],
  minimum: "3.8",
  remedy: systemRemedy("python3-venv"),
};

/** @param {Prerequisite} prerequisite */
function problemWith({ name, command: [program = "", ...args], minimum, remedy }) {
  const wanted = minimum ? `${name} ${minimum} or later` : name;
  const { error, status, stdout } = spawnSync(program, args, { cwd: ROOT, encoding: "utf8" });
  if (error) return `${wanted}: \`${program}\` was not found; ${remedy}`;
  if (status !== 0) return `${wanted}: \`${[program, ...args].join(" ")}\` fails; ${remedy}`;
  const version = versionIn(stdout);
  if (minimum && version && isOlder(version, minimum)) return `${wanted}: found ${version}; ${remedy}`;
  return undefined;
}

/**
 * Names everything that is missing or too old, at once and before any slow step.
 * @param {Prerequisite[]} prerequisites
 */
export function requireAll(prerequisites) {
  const problems = prerequisites.flatMap((prerequisite) => problemWith(prerequisite) ?? []);
  if (problems.length === 0) return;
  throw new Failure(["detsim needs:", ...problems.map((problem) => `  - ${problem}`)].join("\n"));
}
