// What the package's pages and examples lead to must be there for a user, who has the tarball and no clone.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { crateNotice } from "../../scripts/lib/notices.mjs";
import { ROOT, scratchFolder } from "../support/data.js";
import { deadLinks, pagesIn, programsOf } from "../support/pages.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const pages = pagesIn(ROOT).filter((page) => !page.startsWith(join("docs", "api")));
const scratch = scratchFolder();

test("no link leaves the package, or names a missing heading", () => {
  const isShipped = (path) => ["README.md", ...manifest.files].includes(path.split(/[\\/]/)[0]);
  // The reference is made when the package is packed, and the test of the tarball follows the links to it.
  expect(deadLinks(ROOT, pages, isShipped).filter((link) => !/\((docs\/)?api\//.test(link))).toEqual([]);
});

test("a dead link is found", () => {
  writeFileSync(
    join(scratch, "a.md"),
    "# The `x` key\n[a](#the-x-key) [b](a.md#y) [c](b.md) [d](https://example.org)",
  );
  expect(deadLinks(scratch, ["a.md"])).toEqual(["a.md: ](a.md#y)", "a.md: ](b.md)"]);
});

test("examples import only what a user has", () => {
  const examples = readdirSync(join(ROOT, "examples"), { recursive: true, encoding: "utf8" })
    .filter((path) => /\.[cm]?ts$/.test(path))
    .map((path) => readFileSync(join(ROOT, "examples", path), "utf8"));
  const programs = [...examples, ...pages.flatMap((page) => programsOf(join(ROOT, page)))];
  const imported = programs.flatMap((code) =>
    [...code.matchAll(/(?:from |import\(|require\()"([^"]+)"/g)].map((match) => match[1]),
  );
  const available = [
    ...Object.keys(manifest.exports).map((path) => path.replace(".", "detsim")),
    ...Object.keys(manifest.dependencies),
  ];
  expect(imported).toContain("detsim");
  expect(imported.filter((name) => !available.includes(name) && !/^(node:|\.\/)/.test(name))).toEqual([]);
});

test("a crate cannot be packed without its licence's text", () => {
  const folder = join(scratch, "crate");
  mkdirSync(folder);
  const crate = { name: "new", version: "1.0.0", license: "MIT", manifest_path: join(folder, "Cargo.toml") };
  expect(() => crateNotice(crate)).toThrow("new 1.0.0, MIT has no licence text");
  writeFileSync(join(folder, "LICENSE"), "See ../LICENSE");
  expect(() => crateNotice(crate)).toThrow("has no licence text");
  const text = readFileSync(join(ROOT, "scripts/licences/rstar.txt"), "utf8").trim();
  writeFileSync(join(folder, "LICENSE"), text);
  expect(crateNotice(crate).texts).toEqual([text]);
  expect(() => crateNotice({ ...crate, links: "bz2" })).toThrow("native code in new is not known");
});
