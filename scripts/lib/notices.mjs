// The licences of the code that is compiled or bundled into the package ask for their notices to go with it.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Failure, outputOf } from "./commands.mjs";
import { ROOT } from "./project.mjs";

export const NOTICES = "THIRD-PARTY-NOTICES.txt";

/** @typedef {{ title: string, texts: string[] }} Notice */
/** @typedef {{ name: string, version: string, source: string | null, license: string | null, repository: string | null, authors: string[], manifest_path: string }} Crate */

/** Where a crate keeps the licence of the C library inside it. @type {Record<string, string>} */
const C_LIBRARY_FOLDER = {
  "hdf5-metno-src": "ext/hdf5",
  "libdeflate-sys": "libdeflate",
  "libz-sys": "src/zlib",
  "lz4-sys": "liblz4/lib",
  "zstd-sys": "zstd",
};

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

/** @param {Crate} crate */
function crateTexts({ name, manifest_path }) {
  const folder = dirname(manifest_path);
  if (name === "blosc-src") {
    // This crate leaves out Blosc's licence file. The header has the copyright.
    const header = readFileSync(join(folder, "c-blosc/blosc/blosc.h"), "utf8");
    return [...licenceTexts(folder), header.slice(0, header.indexOf("*/") + 2)];
  }
  const inner = C_LIBRARY_FOLDER[name];
  if (inner === undefined) return licenceTexts(folder);
  const texts = existsSync(join(folder, inner)) ? licenceTexts(join(folder, inner)) : [];
  if (texts.length === 0)
    throw new Failure(`${name} no longer has a licence in ${inner}: update ${import.meta.url}`);
  return [...licenceTexts(folder), ...texts];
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
    .map((crate) => ({
      title: [`${crate.name} ${crate.version}`, crate.license, crate.repository].filter(Boolean).join(", "),
      texts: crateTexts(crate),
    }));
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
  const names = new Set(development.filter((name) => source.includes(`from "${name}"`)));
  const notices = [];
  for (const name of names) {
    const folder = join(ROOT, "node_modules", name);
    const { version, license, dependencies = {} } = manifestIn(folder);
    for (const dependency of Object.keys(dependencies)) names.add(dependency);
    notices.push({ title: `${name} ${version}, ${license}`, texts: licenceTexts(folder) });
  }
  return notices;
}

/**
 * Lists the projects, then gives each distinct text once, under the projects that share it.
 * @param {string} folder
 * @param {string[]} triples
 */
export function writeNotices(folder, triples) {
  const all = [...triples.flatMap(crateNotices), ...bundledNotices()];
  const notices = new Map(all.map(({ title, texts }) => [title, texts]));
  /** @type {Map<string, Set<string>>} */
  const titlesOfText = new Map();
  for (const [title, texts] of notices) {
    for (const text of texts) titlesOfText.set(text, (titlesOfText.get(text) ?? new Set()).add(title));
  }
  const sections = [
    [
      "detsim holds code from the Rust standard library (MIT OR Apache-2.0), from SQLite (public domain),",
      "and from these projects. Their terms apply to that code alone.\n",
      ...notices.keys(),
    ],
    ...[...titlesOfText].map(([text, titles]) => [...titles, "", text]),
  ];
  const rule = `\n\n${"=".repeat(100)}\n`;
  writeFileSync(join(folder, NOTICES), `${sections.map((lines) => lines.join("\n")).join(rule)}\n`);
}
