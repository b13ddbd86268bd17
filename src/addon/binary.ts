// Finds the compiled addon for this machine: beside package.json, or in a release's package for the platform.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { DetsimError, messageOf } from "../libraries/errors.js";

/** Asks what this process runs on, since a glibc system can have musl installed too. */
function runsOnMusl(): boolean {
  try {
    return /\/(ld-musl-[^/]+|[^/]*musl\/libc\.so)$/m.test(readFileSync("/proc/self/maps", "latin1"));
  } catch {
    // Slower, so only for systems that hide /proc.
    const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
    return header.glibcVersionRuntime === undefined;
  }
}

/** napi-rs's name for a platform, such as linux-x64-gnu. */
export function platformName(os: string = process.platform, cpu: string = process.arch, isMusl = runsOnMusl) {
  if (os === "win32") return `${os}-${cpu}-msvc`;
  if (os === "linux") return `${os}-${cpu}-${isMusl() ? "musl" : "gnu"}`;
  return `${os}-${cpu}`;
}

function howToBuild(root: string): string {
  const tools = "To build one, install Rust, a C compiler and CMake, then run";
  // An installed package has no Rust source.
  if (existsSync(join(root, "Cargo.toml"))) return `${tools} \`npm run build\` in ${root}`;
  return (
    `${tools} \`npm pack\` in a clone of detsim's repository on this machine, and install the tarball ` +
    `that it writes. See ${join(root, "docs", "install.md")}`
  );
}

function findBinary(root: string, platform: string): string {
  const beside = join(root, `detsim.${platform}.node`);
  if (existsSync(beside)) return beside;

  const manifest = join(root, "package.json");
  const { name, optionalDependencies = {} } = JSON.parse(readFileSync(manifest, "utf8")) as {
    name: string;
    optionalDependencies?: Record<string, string>;
  };
  const platformPackage = `${name}-${platform}`;
  // Only a release lists these packages. Any other package of that name is a stranger's.
  if (!Object.hasOwn(optionalDependencies, platformPackage)) {
    throw new DetsimError(`detsim has no binary for ${platform}. ${howToBuild(root)}`);
  }
  try {
    return createRequire(manifest).resolve(platformPackage);
  } catch (cause) {
    throw new DetsimError(
      `detsim's binary for ${platform} is in its optional dependency ${platformPackage}, which is not ` +
        `installed. Install again with \`npm install --include=optional\`. ${howToBuild(root)}`,
      { cause },
    );
  }
}

/** Loads the addon of the package whose package.json is in `root`. */
export function loadBinary(root: string, platform = platformName()): unknown {
  const file = findBinary(root, platform);
  try {
    return require(file);
  } catch (cause) {
    throw new DetsimError(`detsim's binary does not load here: ${messageOf(cause)}. ${howToBuild(root)}`, {
      cause,
    });
  }
}
