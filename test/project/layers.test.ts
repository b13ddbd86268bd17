// `src` reads from the bottom up, and `test` mirrors it.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/data.js";

const SRC = join(ROOT, "src");
const LAYERS = [
  "package",
  "libraries",
  "addon",
  "data",
  "files detector",
  "cities",
  "tools",
  "entries index",
];
const layerOf = (path: string) => {
  const room = path.split(sep)[0].replace(/\.[jt]s$/, "");
  return LAYERS.findIndex((names) => names.split(" ").includes(room));
};
const sources = readdirSync(SRC, { recursive: true, encoding: "utf8" }).filter((path) =>
  path.endsWith(".ts"),
);

test("every source file is in a layer, and imports nothing from a higher one", () => {
  expect(sources.filter((path) => layerOf(path) < 0)).toEqual([]);
  const imports = sources.flatMap((path) =>
    [...readFileSync(join(SRC, path), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, name]) => [
      path,
      relative(SRC, join(SRC, dirname(path), name)),
    ]),
  );
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(([from, to]) => layerOf(to) > layerOf(from))).toEqual([]);
});

test("the folders of test are those of src, and a few for the project as a whole", () => {
  const own = [".generated", "project", "release", "support", "system", "types"];
  const rooms = readdirSync(SRC);
  expect(
    readdirSync(join(ROOT, "test")).filter((name) => !own.includes(name) && !rooms.includes(name)),
  ).toEqual([]);
});
