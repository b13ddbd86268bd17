// Each way of getting the package, from a fresh clone to an empty folder, and then what a user does first.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { portabilityProblems } from "../../scripts/lib/symbols.mjs";
import { binaryName, TARGETS } from "../../scripts/lib/targets.mjs";
import { platformName } from "../../src/addon/binary.js";
import { typeCheck } from "../support/compiler.js";
import { ROOT, scratchFolder } from "../support/data.js";
import {
  commitWorkingTree,
  filesOf,
  manifestOf,
  serveRegistry,
  shell,
  warmTargetFolder,
  withoutCompilers,
} from "./install-support.js";

const BUILD_TIMEOUT = 30 * 60_000;
const PLATFORM = platformName();
const BINARY = `detsim.${PLATFORM}.node`;
const { version, exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const SUBPATHS = Object.keys(exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => path.replace(".", "detsim"));

const scratch = scratchFolder();
const repository = join(scratch, "repository");
const clone = join(scratch, "a clone");
const noCompilers = withoutCompilers(join(scratch, "bin"));
let building: NodeJS.ProcessEnv;

beforeAll(async () => {
  await commitWorkingTree(repository);
  await shell(scratch, ["git", "clone", "--quiet", repository, clone]);
  building = { CARGO_TARGET_DIR: warmTargetFolder() };
}, BUILD_TIMEOUT);

const PROGRAM = `
${SUBPATHS.map((path, index) => `export * as part${index} from "${path}";`).join("\n")}
import { expectedWaveforms, loadDetector, modelSipmTable } from "detsim";
import { mm, mmPerMus, mus } from "detsim/units";

async function main() {
  const table = await modelSipmTable(await loadDetector("new"));
  const one = (value: number) => Float64Array.of(value);
  const electrons = { x: one(0), y: one(0), t: one(0), photons: Int32Array.of(1000) };
  const timing = { elDriftVelocity: mmPerMus(2.5), binWidth: mus(1), start: mus(0), length: mus(10) };
  const waveforms = await expectedWaveforms(electrons, table, timing);
  const sensors: number = waveforms.sensors;
  console.log(JSON.stringify({ sensors, lit: waveforms.toDense().some((value) => value > 0) }));
}
void main();

// @ts-expect-error Were the types to resolve to any, this would pass.
export const wrong = () => mus(mm(1));
`;

const ONE_COPY = `
import assert from "node:assert";
import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
for (const path of ${JSON.stringify(SUBPATHS)}) {
  const imported = await import(path);
  const names = Object.keys(require(path));
  assert.ok(names.length > 0, path);
  for (const name of names) assert.strictEqual(imported[name], require(path)[name], path + " " + name);
}
const { DetsimError } = require("detsim");
await assert.rejects((await import("detsim")).loadDetector("no-such-file.csv"), DetsimError);
console.log("one copy");
`;

function emptyProject(name: string) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  return folder;
}

function install(folder: string, args: string[], env: NodeJS.ProcessEnv) {
  return shell(folder, ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args], env);
}

function itWorksIn(folder: string) {
  test("runs the demo", async () => {
    await shell(folder, [join(folder, "node_modules/.bin/detsim"), "demo"], noCompilers);
    const written = readdirSync(join(folder, "demo")).join(" ");
    expect(written).toMatch(/\.h5\b/);
    expect(written).toMatch(/\.html\b/);
  });

  test("type-checks and runs a program, as ESM and as CommonJS", async () => {
    const files = ["program.mts", "program.cts"];
    for (const file of files) writeFileSync(join(folder, file), PROGRAM);
    const compilerOptions = {
      module: "nodenext",
      target: "es2023",
      lib: ["es2023"],
      strict: true,
      skipLibCheck: false,
      types: ["node"],
      typeRoots: [join(ROOT, "node_modules/@types")],
    };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    expect(typeCheck(folder)).toEqual({ status: 0, complaints: "" });
    for (const file of ["program.mjs", "program.cjs"]) {
      expect(JSON.parse(await shell(folder, [process.execPath, file]))).toEqual({ sensors: 1792, lit: true });
    }
  });

  test("gives `import` and `require` the same objects from every subpath", async () => {
    writeFileSync(join(folder, "one-copy.mjs"), ONE_COPY);
    expect(await shell(folder, [process.execPath, "one-copy.mjs"])).toBe("one copy\n");
  });
}

describe("a fresh clone", () => {
  test("compiles nothing for `npm ci`", async () => {
    await shell(clone, ["npm", "ci", "--no-audit", "--no-fund", "--prefer-offline"], noCompilers);
    expect(existsSync(join(clone, "node_modules"))).toBe(true);
    expect(existsSync(join(clone, "dist"))).toBe(false);
    rmSync(join(clone, "node_modules"), { recursive: true });
  });

  test("runs the demo for `npm start` alone, with its arguments", { timeout: BUILD_TIMEOUT }, async () => {
    const output = join(scratch, "it's $HOME");
    await shell(clone, ["npm", "start", "--", "--out-dir", output], building);
    expect(readdirSync(output).join(" ")).toMatch(/\.h5\b/);
    // The build writes index.d.ts, so this also shows that the committed one is current.
    expect(await shell(clone, ["git", "status", "--porcelain"])).toBe("");
  });

  test("compiles nothing the second time", { timeout: BUILD_TIMEOUT }, async () => {
    const printed = await shell(clone, ["sh", "-c", "npm run build 2>&1"], building);
    expect(printed).toContain("Finished");
    expect(printed).not.toContain("Compiling");
  });
});

describe("the tarball of `npm pack`, with no scripts and no compilers", () => {
  const folder = emptyProject("from-tarball");
  const tarball = join(scratch, `detsim-${version}.tgz`);

  beforeAll(async () => {
    mkdirSync(join(clone, "dist"), { recursive: true });
    writeFileSync(join(clone, "dist/stale.js"), "");
    await shell(clone, ["npm", "pack", "--pack-destination", scratch], building);
    await install(folder, ["--ignore-scripts", tarball], noCompilers);
  }, BUILD_TIMEOUT);

  itWorksIn(folder);

  test("holds only what is needed", () => {
    const files = filesOf(tarball);
    const tops = new Set(files.map((path) => path.split("/")[0]));
    const needed = [
      "README.md",
      "THIRD-PARTY-NOTICES.txt",
      BINARY,
      "dist",
      "docs",
      "examples",
      "index.d.ts",
      "package.json",
    ];
    expect([...tops].sort()).toEqual(needed);
    expect(files).toContain("docs/api/README.md");
    expect(files).not.toContain("dist/stale.js");
    expect(files.filter((path) => /^dist\/(tools\/)?cli/.test(path))).toEqual(["dist/cli.js"]);
  });
});

describe("a git URL", () => {
  const folder = emptyProject("from-git");
  beforeAll(async () => {
    await install(folder, [`git+${pathToFileURL(repository)}`], building);
  }, BUILD_TIMEOUT);
  itWorksIn(folder);
});

describe("the portable build", () => {
  const folder = emptyProject("from-portable");
  const artifacts = join(clone, "artifacts");
  const tarball = join(artifacts, `detsim-${version}-${PLATFORM}.tgz`);

  beforeAll(async () => {
    await shell(clone, ["npm", "run", "build:portable"], building);
    await install(folder, [tarball], noCompilers);
  }, BUILD_TIMEOUT);

  itWorksIn(folder);

  test.runIf(process.platform === "linux")("needs nothing of the system but an old C library", () => {
    const problems = portabilityProblems(
      join(folder, "node_modules/detsim", BINARY),
      PLATFORM.endsWith("musl") ? "musl" : "glibc",
    );
    expect(problems).toEqual([]);
  });

  test("passes the release workflow's trial", async () => {
    await expect(shell(clone, ["npm", "run", "try-tarballs", "--", tarball], noCompilers)).resolves.toContain(
      ".h5",
    );
  });

  describe("as a release, from a registry on this machine", () => {
    const folder = emptyProject("from-release");
    let tarballs: string[];

    beforeAll(async () => {
      for (const other of TARGETS.map(binaryName).filter((name) => name !== BINARY)) {
        writeFileSync(join(artifacts, other), "another platform's binary");
      }
      const staged = await shell(clone, [process.execPath, "scripts/stage-release.mjs", "@scope"], building);
      tarballs = staged.trim().split("\n");
      const registry = await serveRegistry(tarballs);
      const source = [`--@scope:registry=${registry.url}`, "--noproxy=127.0.0.1", "--ignore-scripts"];
      await install(folder, [...source, "detsim@npm:@scope/detsim"], noCompilers).finally(registry.close);
    }, BUILD_TIMEOUT);

    itWorksIn(folder);

    test("installs this platform's binary and no other", () => {
      expect(readdirSync(join(folder, "node_modules/@scope"))).toEqual([`detsim-${PLATFORM}`]);
      expect(readdirSync(join(folder, "node_modules/detsim"))).not.toContain(BINARY);
    });

    test("has a package for each platform, which can be published and runs no script", () => {
      const names = [...TARGETS.map(({ platform }) => `@scope/detsim-${platform}`), "@scope/detsim"];
      const manifests = tarballs.map(manifestOf);
      expect(manifests.map(({ name }) => name)).toEqual(names);
      expect(manifests.filter((manifest) => manifest.private || manifest.scripts)).toEqual([]);
    });
  });
});
