import { Failure } from "./commands.mjs";

/** The oldest glibc that Rust supports: CentOS 7's. */
export const OLDEST_GLIBC = "2.17";

/**
 * @typedef {object} Target
 * @property {string} triple Rust's name for it.
 * @property {string} platform The name in the binary's file and package.
 * @property {string} library What Cargo calls the binary.
 * @property {NodeJS.Platform} os
 * @property {NodeJS.Architecture} cpu
 * @property {"glibc" | "musl"} [libc]
 */

const LINUX = /** @type {const} */ ({ os: "linux", library: "libdetsim_node.so" });
const MACOS = /** @type {const} */ ({ os: "darwin", library: "libdetsim_node.dylib" });
const WINDOWS = /** @type {const} */ ({ os: "win32", library: "detsim_node.dll" });

/** @type {Target[]} */
export const TARGETS = [
  { triple: "x86_64-unknown-linux-gnu", platform: "linux-x64-gnu", cpu: "x64", libc: "glibc", ...LINUX },
  { triple: "aarch64-unknown-linux-gnu", platform: "linux-arm64-gnu", cpu: "arm64", libc: "glibc", ...LINUX },
  { triple: "x86_64-unknown-linux-musl", platform: "linux-x64-musl", cpu: "x64", libc: "musl", ...LINUX },
  { triple: "x86_64-apple-darwin", platform: "darwin-x64", cpu: "x64", ...MACOS },
  { triple: "aarch64-apple-darwin", platform: "darwin-arm64", cpu: "arm64", ...MACOS },
  { triple: "x86_64-pc-windows-msvc", platform: "win32-x64-msvc", cpu: "x64", ...WINDOWS },
];

/** @param {string} name A platform or a triple. */
export function targetNamed(name) {
  const target = TARGETS.find(({ triple, platform }) => name === triple || name === platform);
  if (target) return target;
  throw new Failure(`"${name}" is not a target. Choose from ${TARGETS.map((t) => t.platform).join(", ")}.`);
}

/** @param {Target} target */
export function binaryName({ platform }) {
  return `detsim.${platform}.node`;
}
