// The built tree, packed and installed in a fresh project: what a user reads, and the programs that they copy.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { hostTarget } from "../../scripts/lib/build.mjs";
import { NOTICES, writeNotices } from "../../scripts/lib/notices.mjs";
import { pack, stagePackage } from "../../scripts/lib/package.mjs";
import { platformName } from "../../src/addon/binary.js";
import { typeCheck } from "../support/compiler.js";
import { ROOT, scratchFolder } from "../support/data.js";
import { deadLinks, pagesIn, programsOf } from "../support/pages.js";
import { follow } from "../support/tutorial.js";
import { shell } from "./install-support.js";

/** Their `ts` blocks must work as they stand. Each page's run in order, in a folder of their own. */
const PAGES = ["README.md"];
const TUTORIAL = "docs/tutorial.md";
const LEAST = "5.5";
const LEAST_TYPESCRIPT = join(ROOT, "scripts/reference/node_modules/typescript");

const scratch = scratchFolder();
const project = join(scratch, "project");
const installed = join(project, "node_modules/detsim");
const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const ENTRIES = Object.keys(exports).flatMap((path) =>
  path.endsWith(".json") ? [] : path.replace(".", "detsim"),
);
const IMPORTS = ENTRIES.map((path, index) => `export * as part${index} from "${path}";\n`).join("");
let tarball: string;

beforeAll(async () => {
  const [staged, binary] = [join(scratch, "staged"), `detsim.${platformName()}.node`];
  stagePackage(staged);
  copyFileSync(join(ROOT, binary), join(staged, binary));
  writeNotices(staged, [hostTarget()]);
  tarball = pack(staged, scratch);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  await shell(project, [
    "npm",
    "install",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--prefer-offline",
    tarball,
  ]);
}, 300_000);

function compile(
  sources: Record<string, string>,
  options: object,
  compiler = join(LEAST_TYPESCRIPT, "bin/tsc"),
) {
  for (const [name, code] of Object.entries(sources)) writeFileSync(join(project, name), code);
  const typeRoots = [join(ROOT, "node_modules/@types")];
  const compilerOptions = {
    module: "nodenext",
    target: "es2022",
    strict: true,
    types: ["node"],
    typeRoots,
    ...options,
  };
  writeFileSync(
    join(project, "tsconfig.json"),
    JSON.stringify({ compilerOptions, files: Object.keys(sources) }),
  );
  return typeCheck(project, compiler).complaints.split("\n").filter(Boolean);
}

describe(`with TypeScript ${LEAST}`, () => {
  const programs = [...PAGES, TUTORIAL].flatMap((page) =>
    programsOf(join(ROOT, page)).map((code, index) => ({
      page,
      code,
      name: `${basename(page, ".md")}-${index + 1}`,
    })),
  );
  const plot = `import { frame } from "detsim/frame";
import { writePlot } from "detsim/plot";
void writePlot("plot.svg", frame({ x: Float64Array.of(1, 2, 2) }).histogram("x"));`;
  let complaints: string[];

  beforeAll(() => {
    const all = [...programs, { name: "plot", code: plot }, { name: "entries", code: IMPORTS }];
    const sources = all.flatMap(({ name, code }) =>
      ["mts", "cts"].map((ending) => [`${name}.${ending}`, code]),
    );
    // Their @ts-expect-error lines fail wherever a check has vanished.
    const typeTests = readdirSync(join(ROOT, "test/types"))
      .filter((name) => /^[\w-]+\.ts$/.test(name))
      .map((name) => [`types-${name}`, readFileSync(join(ROOT, "test/types", name), "utf8")])
      .filter(([, code]) => !code.includes('from "../'));
    expect(typeTests.length).toBeGreaterThan(4);
    const paths = { vitest: [join(ROOT, "node_modules/expect-type/dist/index.d.ts")] };
    complaints = compile(Object.fromEntries([...sources, ...typeTests]), {
      paths,
      skipLibCheck: false,
      noUncheckedIndexedAccess: true,
    });
  });

  test("the pages' programs, the tests of types and all declarations compile", () => {
    expect(readFileSync(join(LEAST_TYPESCRIPT, "package.json"), "utf8")).toContain(`"version": "${LEAST}.`);
    expect(readFileSync(join(installed, "docs/install.md"), "utf8")).toContain(
      `TypeScript ${LEAST} or later`,
    );
    expect(new Set(programs.map(({ page }) => page))).toEqual(new Set([...PAGES, TUTORIAL]));
    // Apache Arrow's own dependency is written for 5.7, as the docs say.
    expect(complaints.filter((line) => !line.includes("node_modules/flatbuffers/"))).toEqual([]);
  });

  test.each(PAGES.flatMap((page) => ["mjs", "cjs"].map((ending) => [page, ending])))(
    "those of %s run as .%s",
    async (page, ending) => {
      const folder = join(project, `${basename(page)}.${ending}`);
      mkdirSync(folder);
      for (const { name } of programs.filter((program) => program.page === page))
        await expect(shell(folder, [process.execPath, `../${name}.${ending}`])).resolves.toBeDefined();
    },
  );

  test.each(["mjs", "cjs"])(
    "the tutorial can be followed to its plot, as .%s",
    async (ending) => {
      const folder = join(project, `tutorial.${ending}`);
      mkdirSync(folder);
      const PATH = [join(project, "node_modules/.bin"), process.env.PATH].join(delimiter);
      // In place of tsx, which checks no types, Node runs what this TypeScript made of the saved file.
      const compiled = (_command: string, file: string) => {
        const { name } = programs.find(({ code }) => code === readFileSync(join(folder, file), "utf8"));
        return `node ../${name}.${ending}`;
      };
      await follow(join(installed, TUTORIAL), folder, (script) =>
        shell(folder, ["sh", "-ec", script.replace(/^tsx (\S+)/gm, compiled)], { PATH }),
      );
      const picture = (path: string) => readFileSync(path, "utf8");
      expect(picture(join(folder, "krypton.svg")), "copy the new plot into docs/images").toBe(
        picture(join(installed, "docs/images/krypton.svg")),
      );
    },
    300_000,
  );

  test("a plot needs no other package", async () => {
    await shell(project, [process.execPath, "plot.cjs"]);
    expect(readFileSync(join(project, "plot.svg"), "utf8")).toContain("<rect");
  });
});

test.each(["nodenext", "commonjs"])(
  "an older TypeScript fails at each import, with modules of %s",
  (module) => {
    // Only its number matters to how it reads package.json.
    const older = join(scratch, "older-tsc.cjs");
    const compiler = join(LEAST_TYPESCRIPT, "lib/tsc.js");
    writeFileSync(
      older,
      `const source = require("node:fs").readFileSync(${JSON.stringify(compiler)}, "utf8");
module._compile(source.replace(/var version = "[^"]+"/, 'var version = "5.4.5"'), ${JSON.stringify(compiler)});`,
    );
    const complaints = compile(
      { "old.ts": IMPORTS },
      { module, types: [], lib: ["es5"], skipLibCheck: true },
      older,
    );
    const named = complaints.filter((line) => line.includes(`needs-typescript-${LEAST}-or-later`));
    expect(named).toHaveLength(ENTRIES.length);
  },
);

test("no link is dead", () => {
  expect(pagesIn(installed)).toContain("docs/api/detsim.md");
  expect(deadLinks(installed, pagesIn(installed))).toEqual([]);
});

test.each([
  ["HDF5", "The HDF Group"],
  ["zlib", "Jean-loup Gailly"],
  ["libdeflate", "Eric Biggers"],
  ["LZ4", "Yann Collet"],
  ["Blosc", "Blosc Development Team"],
  ["FastLZ", "Ariya Hidayat"],
  ["Bitshuffle", "Kiyoshi Masui"],
  ["napi", "LongYinan"],
  ["hdf5-metno", "Ivan Smirnov"],
  ["rstar", "The rstar project developers"],
  ["Plot", "Observable, Inc."],
  ["linkedom", "Andrea Giammarchi"],
])("the licence of %s is passed on", (_, holder) => {
  expect(readFileSync(join(installed, NOTICES), "utf8")).toContain(holder);
});

test("publint passes", async () => {
  const report = await shell(ROOT, ["node_modules/.bin/publint", "run", tarball, "--strict"]);
  expect(report).not.toMatch(/Errors|Warnings/);
});

test("are-the-types-wrong passes", async () => {
  const report = await shell(ROOT, ["node_modules/.bin/attw", tarball, "--no-definitely-typed"]);
  expect(report).toContain("No problems found");
});
