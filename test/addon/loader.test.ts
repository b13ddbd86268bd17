import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DetsimError } from "detsim";
import { describe, expect, test } from "vitest";
import { TARGETS } from "../../scripts/lib/targets.mjs";
import { loadBinary, platformName } from "../../src/addon/binary.js";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const here = platformName();
const BINARY = `detsim.${here}.node`;

function packageWith(manifest: object, folder = mkdtempSync(join(scratch, "package-"))) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  return folder;
}

function addPlatformPackage(root: string, name: string) {
  const folder = packageWith({ name, main: BINARY }, join(root, "node_modules", name));
  copyFileSync(join(ROOT, BINARY), join(folder, BINARY));
}

describe("the platform's name", () => {
  test.each(TARGETS)("is the one that $triple is built under", ({ os, cpu, libc, platform }) => {
    expect(platformName(os, cpu, () => libc === "musl")).toBe(platform);
  });

  test("agrees with Node about the C library", () => {
    const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
    expect(here.endsWith("-gnu")).toBe(header.glibcVersionRuntime !== undefined);
  });
});

describe("a release", () => {
  const name = `@scope/detsim-${here}`;
  const manifest = { name: "@scope/detsim", optionalDependencies: { [name]: "1.0.0" } };

  test("loads its platform's package", () => {
    const root = packageWith(manifest);
    addPlatformPackage(root, name);
    expect(loadBinary(root)).toHaveProperty("vectorLevels");
  });

  test("names the optional dependency that was left out", () => {
    expect(() => loadBinary(packageWith(manifest))).toThrow(`${name}, which is not installed`);
  });

  test("says how to build for a platform that it does not cover", () => {
    const load = () => loadBinary(packageWith(manifest), "freebsd-x64");
    expect(load).toThrow(DetsimError);
    expect(load).toThrow(/no binary for freebsd-x64\..*Rust, a C compiler and CMake.*`npm pack` in a clone/);
  });
});

test("a package that is not a listed dependency is neither loaded nor suggested", () => {
  const root = packageWith({ name: "detsim" });
  addPlatformPackage(root, `detsim-${here}`);
  expect(() => loadBinary(root)).toThrow(`no binary for ${here}.`);
  expect(() => loadBinary(root)).not.toThrow(/npm install/);
});

test("an unbuilt clone is told to build where it is", () => {
  const root = packageWith({ name: "detsim" });
  writeFileSync(join(root, "Cargo.toml"), "");
  expect(() => loadBinary(root)).toThrow(`\`npm run build\` in ${root}`);
});

test("a binary that does not load gives the system's reason, and the remedy", () => {
  const root = packageWith({ name: "detsim" });
  writeFileSync(join(root, BINARY), "not a library");
  expect(() => loadBinary(root)).toThrow(DetsimError);
  expect(() => loadBinary(root)).toThrow(new RegExp(`does not load here: .*${BINARY}.*To build one`, "s"));
});
