// The tasks of package.json. They start in a fresh clone, so they import nothing but Node's own modules.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { buildAddon, buildJavaScript, cargo, setUp } from "./lib/build.mjs";
import { Failure, main, run, runAll, tool } from "./lib/commands.mjs";
import { installDependencies } from "./lib/dependencies.mjs";
import { writeReference } from "./lib/package.mjs";
import { compilers, node, RUST_LINTERS, requireAll } from "./lib/prerequisites.mjs";
import { ROOT } from "./lib/project.mjs";

/** Vitest needs a later Node than the package does. */
const NODE_FOR_TESTS = "20.19";

/** Paths among a task's arguments are relative to where npm was typed. */
const WHERE_TYPED = { cwd: process.env.INIT_CWD ?? process.cwd() };

/** Found rather than listed, so that a new one cannot be forgotten. The tests compile their own. */
function typeScriptProjects() {
  const nested = ["src", "scripts", "bench", "examples"]
    .filter((folder) => readdirSync(ROOT).includes(folder))
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" }).map((path) =>
        join(folder, path),
      ),
    );
  return [...readdirSync(ROOT), ...nested].filter(
    (path) => /(^|[\\/])tsconfig[\w.-]*\.json$/.test(path) && !path.includes("node_modules"),
  );
}

/** @type {Record<string, (args: string[]) => void>} */
const TASKS = {
  build: () => setUp(),

  "build:addon"() {
    requireAll([node(), ...compilers()]);
    installDependencies();
    buildAddon();
  },

  start(args) {
    setUp();
    run(process.execPath, [join(ROOT, "dist/cli.js"), "demo", ...args], WHERE_TYPED);
  },

  test(args) {
    setUp({ runtime: node(NODE_FOR_TESTS) });
    runAll({
      "the Rust tests": () => cargo("test", ["--no-fail-fast"]),
      "the TypeScript tests": () => tool("vitest", ["run", "--project", "unit", ...args]),
    });
  },

  "test:system"(args) {
    setUp({ runtime: node(NODE_FOR_TESTS) });
    tool("vitest", ["run", "--project", "system", ...args]);
  },

  bench(args) {
    setUp();
    tool("tsx", ["--tsconfig", "tsconfig.users.json", "bench/main.mts", ...args]);
  },

  docs() {
    requireAll([node()]);
    installDependencies();
    buildJavaScript();
    writeReference(ROOT);
  },

  lint() {
    requireAll([node(), ...compilers(), ...RUST_LINTERS]);
    installDependencies();
    runAll({
      Biome: () => tool("biome", ["check", "--error-on-warnings"]),
      rustfmt: () => run("cargo", ["fmt", "--all", "--check"]),
      Clippy: () => cargo("clippy", ["--all-targets", "--", "-D", "warnings"]),
    });
  },

  typecheck() {
    requireAll([node()]);
    installDependencies();
    const checks = typeScriptProjects().map((path) => [path, () => tool("tsc", ["-p", path, "--noEmit"])]);
    runAll(Object.fromEntries(checks));
  },
};

main(([name = "", ...args]) => {
  const task = new Map(Object.entries(TASKS)).get(name);
  if (!task) throw new Failure(`Unknown task "${name}". The tasks are ${Object.keys(TASKS).join(", ")}.`);
  task(args);
});
