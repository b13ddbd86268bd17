// What a Linux binary asks of the system that loads it.
import { Failure, outputOf } from "./commands.mjs";
import { isOlder, READELF, requireAll } from "./prerequisites.mjs";
import { OLDEST_GLIBC } from "./targets.mjs";

const C_LIBRARY = /^(lib(c|m|dl|pthread|rt|util)\.so|ld-linux|libc\.musl)/;
const FROM_NODE = /^(napi|node_api|uv)_/;
/** musl has no symbol versions to tell its own symbols by, so the bundled libraries are told by name. */
const BUNDLED =
  /^(H5|sqlite3|blosc|LZ4|ZSTD|libdeflate|inflate|deflate|(un)?compress|crc32|adler32|_Z|_Unwind)/;

/**
 * @param {string} text
 * @param {RegExp} pattern
 */
function captures(text, pattern) {
  return [...text.matchAll(pattern)].flatMap((match) => match[1] ?? []);
}

/**
 * @param {string} file
 * @param {string} section
 */
function readelf(file, section) {
  return outputOf("readelf", ["--wide", section, "--", file], { env: { LC_ALL: "C" } });
}

/**
 * Every reason why the binary would not load on a bare system with this C library.
 * @param {string} file
 * @param {"glibc" | "musl"} libc
 */
export function portabilityProblems(file, libc) {
  const libraries = captures(readelf(file, "--dynamic"), /\(NEEDED\).*\[(.+)\]/g);
  const versions = captures(readelf(file, "--version-info"), /Name: (\S+)\s+Flags: .*Version:/g);
  const symbols = readelf(file, "--dyn-syms");
  const imports = captures(symbols, / GLOBAL .* UND (\S+)/g).filter((name) => !FROM_NODE.test(name));

  /** @param {string} version */
  const isTooNew = (version) => {
    const number = /^GLIBC_([\d.]+)$/.exec(version)?.[1];
    return libc === "musl" || number === undefined || isOlder(OLDEST_GLIBC, number);
  };
  // A linker lets a shared library keep symbols that it could not find. They have no version.
  const unresolved = imports.filter((name) => (libc === "glibc" ? !name.includes("@") : BUNDLED.test(name)));

  return [
    ...(/ \d+ napi_register_module_v1$/m.test(symbols) ? [] : ["is not a Node addon"]),
    ...libraries.filter((name) => !C_LIBRARY.test(name)).map((name) => `needs the library ${name}`),
    ...[...new Set(versions)].filter(isTooNew).map((version) => {
      const users = imports.filter((name) => name.endsWith(`@${version}`)).map((name) => name.split("@")[0]);
      return `needs ${version}${users.length > 0 ? ` for ${users.join(", ")}` : ""}`;
    }),
    ...unresolved.map((name) => `leaves ${name} for the system to supply`),
  ];
}

/**
 * @param {string} file
 * @param {"glibc" | "musl"} libc
 */
export function checkSymbols(file, libc) {
  requireAll([READELF]);
  const problems = portabilityProblems(file, libc);
  const system = libc === "glibc" ? `glibc ${OLDEST_GLIBC}` : libc;
  if (problems.length > 0) {
    throw new Failure([`${file} needs more than ${system}. It`, ...problems].join("\n  - "));
  }
  console.error(`${file} needs only ${system}.`);
}
