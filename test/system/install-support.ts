import { execFile, execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { hostTarget } from "../../scripts/lib/build.mjs";
import { cargoTargetFolder } from "../../scripts/lib/project.mjs";
import { ROOT } from "../support/data.js";

/** Runs a program as if from a user's shell rather than from `npm test`, and gives what it printed. */
export function shell(cwd: string, [program, ...args]: string[], extra: NodeJS.ProcessEnv = {}) {
  const fromNpm = /^(npm_(command|package_.*|lifecycle_.*|config_(local_)?prefix)|INIT_CWD|NODE_ENV)$/;
  const inherited = Object.entries(process.env).filter(([name]) => !fromNpm.test(name));
  const env = { ...Object.fromEntries(inherited), ...extra };
  return new Promise<string>((resolve, reject) => {
    execFile(program, args, { cwd, env, maxBuffer: 1 << 26 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

/** A new repository of the working tree as it stands, with nothing installed or built. */
export async function commitWorkingTree(folder: string) {
  const listing = await shell(ROOT, ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const path of listing.split("\0").filter((path) => path && existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  const identity = [
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgSign=false",
  ];
  await shell(folder, ["git", "init", "--quiet"]);
  await shell(folder, ["git", "add", "--all"]);
  await shell(folder, ["git", ...identity, "commit", "--quiet", "--message", "The working tree"]);
}

/**
 * A copy of the checkout's build folder, which saves compiling HDF5. The folder itself will not do: Cargo goes
 * by file times, and would later take a build of another tree for a build of this one.
 */
export function warmTargetFolder() {
  const source = cargoTargetFolder();
  const folder = join(source, "install-test");
  const parts = ["release", hostTarget()].map((name) => join(source, name));
  if (!existsSync(folder) && parts.every(existsSync)) {
    const partial = `${folder}.partial`;
    rmSync(partial, { recursive: true, force: true });
    mkdirSync(partial);
    execFileSync("cp", ["-Rp", ...parts, partial]);
    renameSync(partial, folder);
  }
  return folder;
}

/** Programs that fail loudly, to go first on the PATH of a user who has no compilers. */
export function withoutCompilers(folder: string) {
  mkdirSync(folder, { recursive: true });
  for (const name of ["cargo", "rustc", "cmake", "cc", "gcc", "make"]) {
    writeFileSync(join(folder, name), `#!/bin/sh\necho "${name} was run" >&2\nexit 127\n`, { mode: 0o755 });
  }
  return { PATH: `${folder}:${process.env.PATH}` };
}

export function manifestOf(tarball: string) {
  return JSON.parse(execFileSync("tar", ["-xzOf", tarball, "package/package.json"], { encoding: "utf8" }));
}

export function filesOf(tarball: string) {
  const lines = execFileSync("tar", ["-tzf", tarball], { encoding: "utf8" }).trim().split("\n");
  return lines.map((line) => line.replace("package/", ""));
}

/** A registry on this machine that holds just these tarballs. */
export async function serveRegistry(tarballs: string[]) {
  const bodies = new Map<string, string | Buffer>();
  const server = createServer((request, response) => {
    const body = bodies.get(decodeURIComponent(request.url ?? ""));
    response.writeHead(body ? 200 : 404).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  for (const tarball of tarballs) {
    const manifest = { ...manifestOf(tarball), dist: { tarball: `${url}/${basename(tarball)}` } };
    const { name, version } = manifest;
    bodies.set(`/${basename(tarball)}`, readFileSync(tarball));
    bodies.set(
      `/${name}`,
      JSON.stringify({ name, "dist-tags": { latest: version }, versions: { [version]: manifest } }),
    );
  }
  return { url, close: () => server.close() };
}
