// Installs tarballs in an empty folder with no install scripts, then runs the demo and reads its files back.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Failure, main, npm, run } from "./lib/commands.mjs";

main(([tarball, ...others]) => {
  if (tarball === undefined)
    throw new Failure("Usage: node scripts/try-tarballs.mjs TARBALL [PLATFORM_TARBALL]");
  const cwd = mkdtempSync(join(tmpdir(), "detsim-try-"));
  try {
    writeFileSync(join(cwd, "package.json"), "{}");
    const specs = [`detsim@file:${resolve(tarball)}`, ...others.map((other) => resolve(other))];
    npm(["install", "--ignore-scripts", "--no-audit", "--no-fund", ...specs], { cwd });
    const cli = join(cwd, "node_modules/detsim/dist/cli.js");
    run(process.execPath, [cli, "demo"], { cwd });
    const written = readdirSync(join(cwd, "demo")).filter((name) => name.endsWith(".h5"));
    if (written.length === 0) throw new Failure("The demo wrote no HDF5 file.");
    for (const name of written) run(process.execPath, [cli, "inspect", join("demo", name)], { cwd });
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
});
