// The set-up scripts, in a copy of a fresh clone whose PATH holds only stand-ins.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dependenciesAreCurrent } from "../../scripts/lib/dependencies.mjs";
import { isOlder } from "../../scripts/lib/prerequisites.mjs";
import { TARGETS } from "../../scripts/lib/targets.mjs";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

const WORKING = {
  rustc: "echo 'rustc 1.200.0'; echo 'host: x86_64-unknown-linux-gnu'",
  cargo: "echo 'cargo 1.200.0'",
  cmake: "echo 'cmake version 3.18.0'",
  cc: "echo 'cc 12.2.0'",
  make: "echo 'GNU Make 4.3'",
  npm: 'echo "npm was asked: $*" >&2; exit 42',
};

function freshClone(programs: Record<string, string | undefined> = {}) {
  const folder = mkdtempSync(join(scratch, "clone with spaces-"));
  for (const name of ["scripts", "package.json", "package-lock.json", "Cargo.toml"]) {
    cpSync(join(ROOT, name), join(folder, name), {
      recursive: true,
      filter: (path) => !path.endsWith("node_modules"),
    });
  }
  const PATH = join(folder, "bin");
  mkdirSync(PATH);
  for (const [name, script] of Object.entries({ ...WORKING, ...programs })) {
    if (script) writeFileSync(join(PATH, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const run = (script: string, args: string[] = [], env = {}) =>
    spawnSync(process.execPath, [join(folder, "scripts", script), ...args], {
      env: { PATH, ...env },
      encoding: "utf8",
    });
  return { folder, run };
}

describe.skipIf(process.platform === "win32")("in a fresh clone", () => {
  test.each(["start", "test", "test:system", "bench", "build", "docs", "lint", "typecheck"])(
    "%s installs the locked dependencies first, and fails as that does",
    (task) => {
      const { status, stderr } = freshClone().run("task.mjs", [task]);
      expect(stderr).toMatch(/^npm was asked: ci --ignore-scripts .*--include=dev/);
      expect(status).toBe(42);
    },
  );

  test.each([
    [{ rustc: undefined }, /Rust [\d.]+ or later: `rustc` was not found; .*rustup/],
    [{ rustc: "echo 'rustc 1.63.0'" }, /Rust [\d.]+ or later: found 1\.63\.0/],
    [{ cargo: "exit 1" }, /Cargo [\d.]+ or later: `cargo --version` fails/],
    [{ cmake: undefined }, /CMake 3\.18 or later: `cmake` was not found/],
    [{ cmake: "echo 'cmake version 3.9.6'" }, /CMake 3\.18 or later: found 3\.9\.6/],
    [{ cc: undefined }, /A C compiler: `cc` was not found/],
    [{ make: undefined }, /Make: `make` was not found/],
  ])("%o is named, and nothing else", (programs, message) => {
    const { status, stderr } = freshClone(programs).run("task.mjs", ["start"]);
    expect(stderr.trimEnd().split("\n")).toEqual(["detsim needs:", expect.stringMatching(message)]);
    expect(status).toBe(1);
  });

  test("an old Node is named along with all else that is missing", () => {
    const { folder, run } = freshClone({ cmake: undefined, cc: undefined });
    writeFileSync(join(folder, "package.json"), JSON.stringify({ engines: { node: ">=999.1" } }));
    expect(run("task.mjs", ["start"]).stderr).toMatch(/Node 999\.1 or later: found.*CMake.*C compiler/s);
  });

  test("the compiler, CMake and generator that the environment names are the ones looked for", () => {
    const programs = {
      cc: undefined,
      cmake: undefined,
      make: undefined,
      ccache: "true",
      cmake3: "echo 3.20.1",
    };
    const env = { CC: "ccache gcc", CMAKE: "cmake3", CMAKE_GENERATOR: "Ninja" };
    expect(freshClone(programs).run("task.mjs", ["build"], env).status).toBe(42);
  });

  test.each([
    ["ci", "the clone", 0],
    ["install", "the clone", 0],
    ["pack", "the clone", 42],
    ["install", "another project", 42],
    ["ci", "another project", 42],
  ])("`npm %s` in %s ends `prepare` with %i, where 42 is a build", (npm_command, place, status) => {
    const { folder, run } = freshClone();
    const npm_config_local_prefix = place === "the clone" ? folder : scratch;
    expect(run("prepare.mjs", [], { npm_command, npm_config_local_prefix }).status).toBe(status);
  });

  test("a portable build names an unknown target, and a missing Rust library", () => {
    const { run } = freshClone({ rustc: `[ "$1" != --target ] && echo 'rustc 1.200.0'` });
    expect(run("build-portable.mjs", ["amiga"]).stderr).toMatch(/"amiga" is not a target.*linux-x64-gnu/);
    expect(run("build-portable.mjs", ["linux-x64-musl"]).stderr).toContain(
      "rustup target add x86_64-unknown-linux-musl",
    );
  });

  test.each([
    [[], /scope that you own/],
    [["detsim"], /scope that you own/],
    [["@a/b"], /scope that you own/],
    [["@scope"], /lacks detsim\.linux-x64-gnu\.node/],
  ])("a release is refused for %j", (args, message) => {
    const { folder, run } = freshClone();
    expect(run("stage-release.mjs", args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(join(folder, "artifacts"))).toBe(false);
  });
});

test.each([
  ["3.9.6", "3.18", true],
  ["3.18", "3.18.1", true],
  ["3.18.0", "3.18", false],
  ["4.0", "3.18", false],
])("%s is older than %s: %s", (version, minimum, older) => {
  expect(isOlder(version, minimum)).toBe(older);
});

test.each([
  [{ a: { version: "1" } }, true],
  [{ a: { version: "1" }, b: { version: "1" } }, true],
  [{ a: { version: "2" } }, false],
  [{ a: { version: "1" }, b: { version: "2" } }, false],
  [{}, false],
])("installed packages %j are current: %s", (installed, current) => {
  const folder = mkdtempSync(join(scratch, "locks-"));
  const wanted = { "": { version: "0" }, a: { version: "1" }, b: { version: "1", optional: true } };
  mkdirSync(join(folder, "node_modules"));
  writeFileSync(join(folder, "package-lock.json"), JSON.stringify({ packages: wanted }));
  writeFileSync(join(folder, "node_modules/.package-lock.json"), JSON.stringify({ packages: installed }));
  expect(dependenciesAreCurrent(folder)).toBe(current);
});

test("the release workflow builds and tries every target", () => {
  const workflow = read(".github/workflows/release.yml");
  for (const { platform, triple } of TARGETS) {
    expect(workflow).toContain(`{ platform: ${platform}, triple: ${triple}, runner:`);
    expect(workflow).toContain(`{ platform: ${platform}, runner:`);
  }
});

describe("the name detsim in the registry could be a stranger's, so", () => {
  test("npm is never sent there", () => {
    expect(JSON.parse(read("package.json")).private).toBe(true);
    expect(read("package.json") + read("package-lock.json")).not.toMatch(
      /detsim-(linux|darwin|win32)|npm:detsim/,
    );
  });

  test("no text sends people there", () => {
    const command =
      "(npx|npm (install|i|add|exec)|(yarn|pnpm) (add|dlx))( (-g|-D|-y|--yes|--global))* detsim([^-@/.]|$)";
    const search = ["grep", "--no-index", "--exclude-standard", "-InE", command];
    const { status, stdout } = spawnSync("git", search, { cwd: ROOT, encoding: "utf8" });
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  });
});
