// The licences of the code that is compiled or bundled into the package ask for their notices to go with it.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Failure, outputOf } from "./commands.mjs";
import { ROOT } from "./project.mjs";

export const NOTICES = "THIRD-PARTY-NOTICES.txt";

/** @typedef {{ title: string, texts: string[] }} Notice */
/** @typedef {{ name: string, version: string, source: string | null, license: string | null, repository: string | null, links: string | null, manifest_path: string }} Crate */

/**
 * Where a crate that links native code keeps the licence of the C library inside it. Each such crate must be here,
 * with "" if it has no such library or if the licence is in `KEPT_HERE`.
 * @type {Record<string, string>}
 */
const C_LIBRARY_FOLDER = {
  "blosc-src": "",
  "hdf5-metno-src": "ext/hdf5",
  "hdf5-metno-sys": "",
  "libdeflate-sys": "libdeflate",
  "libsqlite3-sys": "",
  "libz-sys": "src/zlib",
  "lz4-sys": "liblz4/lib",
  "rayon-core": "",
  "zstd-sys": "zstd",
};

/**
 * The texts that a crate or an npm package leaves out. scripts/licences/ has them, as their projects publish them.
 * @type {Record<string, string[]>}
 */
const KEPT_HERE = {
  "blosc-src": ["Blosc", "FastLZ", "Bitshuffle", "zlib-ng"],
  "hdf5-metno": ["hdf5-rust"],
  "hdf5-metno-src": ["hdf5-rust"],
  "hdf5-metno-sys": ["hdf5-rust"],
  "hdf5-metno-types": ["hdf5-rust"],
  "libsqlite3-sys": ["SQLite"],
  napi: ["napi-rs"],
  "napi-sys": ["napi-rs"],
  rstar: ["rstar"],
};

/** @param {string} project */
const keptText = (project) =>
  `${project}\n\n${readFileSync(join(ROOT, "scripts/licences", `${project}.txt`), "utf8").trim()}`;

/** Zstandard is BSD or GPL, at the user's choice; this is its GPL. */
const NOT_CHOSEN = /zstd[\\/]COPYING$/;

/** @param {string} folder */
function licenceTexts(folder) {
  return readdirSync(folder)
    .filter((name) => /^(licen[cs]e|copying|copyright|notice)/i.test(name))
    .map((name) => join(folder, name))
    .filter((file) => statSync(file).isFile() && !NOT_CHOSEN.test(file))
    .map((file) => readFileSync(file, "utf8").trim());
}

/**
 * @param {Crate} crate
 * @returns {Notice}
 */
export function crateNotice({ name, version, license, repository, links, manifest_path }) {
  const folder = dirname(manifest_path);
  const inner = C_LIBRARY_FOLDER[name];
  const ofLibrary = inner && existsSync(join(folder, inner)) ? licenceTexts(join(folder, inner)) : [];
  if (inner ? ofLibrary.length === 0 : links && inner === undefined)
    throw new Failure(
      `The licence of the native code in ${name} is not known: update C_LIBRARY_FOLDER in ${import.meta.url}`,
    );
  const texts = [...licenceTexts(folder), ...ofLibrary, ...(KEPT_HERE[name] ?? []).map(keptText)];
  return notice([`${name} ${version}`, license, repository].filter(Boolean).join(", "), texts);
}

/**
 * @param {string} title
 * @param {string[]} texts
 * @returns {Notice}
 */
function notice(title, texts) {
  // A file that only names a licence, or points to one, is shorter than any licence.
  if (texts.some((text) => text.length > 400)) return { title, texts };
  throw new Failure(
    `${title} has no licence text. Put it in scripts/licences/, and name it in ${import.meta.url}`,
  );
}

/**
 * @param {string} triple
 * @returns {Notice[]}
 */
function crateNotices(triple) {
  const tree = [
    "tree",
    "--locked",
    "-p",
    "detsim-node",
    "--edges",
    "normal,no-proc-macro",
    "--prefix",
    "none",
  ];
  const linked = outputOf("cargo", [...tree, "--target", triple]).split("\n");
  const metadata = ["metadata", "--locked", "--format-version", "1", "--filter-platform", triple];
  /** @type {Crate[]} */
  const crates = JSON.parse(outputOf("cargo", metadata)).packages;
  return crates
    .filter(({ name, version, source }) => source && linked.includes(`${name} v${version}`))
    .map(crateNotice);
}

/**
 * A development dependency that src/ imports can only reach users inside a bundle.
 * @returns {Notice[]}
 */
function bundledNotices() {
  /** @param {string} folder */
  const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const source = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => readFileSync(join(ROOT, "src", path), "utf8"))
    .join("\n");
  const development = Object.keys(manifestIn(ROOT).devDependencies);
  const isImported = (/** @type {string} */ name) =>
    new RegExp(`(from |import\\(|require\\()"${name}["/]`).test(source);
  const folders = new Set(development.filter(isImported).map((name) => installedFolder(name, ROOT)));
  const notices = [];
  for (const folder of folders) {
    const { name, version, license, dependencies = {} } = manifestIn(folder);
    for (const dependency of Object.keys(dependencies)) folders.add(installedFolder(dependency, folder));
    notices.push(
      notice(`${name} ${version}, ${license}`, [
        ...licenceTexts(folder),
        ...(KEPT_HERE[name] ?? []).map(keptText),
      ]),
    );
  }
  return notices;
}

/**
 * The copy of a package that Node would load from `folder`.
 * @param {string} name
 * @param {string} folder
 * @returns {string}
 */
function installedFolder(name, folder) {
  const here = join(folder, "node_modules", name);
  return existsSync(here) || folder === ROOT ? here : installedFolder(name, dirname(folder));
}

/**
 * Lists the projects, then gives each distinct text once, under the projects that share it.
 * @param {string} folder
 * @param {string[]} triples
 */
export function writeNotices(folder, triples) {
  const rust = notice("The Rust standard library, MIT OR Apache-2.0", [keptText("Rust")]);
  const all = [rust, ...triples.flatMap(crateNotices), ...bundledNotices()];
  const notices = new Map(all.map(({ title, texts }) => [title, texts]));
  /** @type {Map<string, Set<string>>} */
  const titlesOfText = new Map();
  for (const [title, texts] of notices) {
    for (const text of texts) titlesOfText.set(text, (titlesOfText.get(text) ?? new Set()).add(title));
  }
  const sections = [
    ["detsim holds code from these projects. Their terms apply to that code alone.\n", ...notices.keys()],
    ...[...titlesOfText].map(([text, titles]) => [...titles, "", text]),
  ];
  const rule = `\n\n${"=".repeat(100)}\n`;
  writeFileSync(join(folder, NOTICES), `${sections.map((lines) => lines.join("\n")).join(rule)}\n`);
}
