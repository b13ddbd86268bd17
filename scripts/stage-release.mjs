// Turns the binaries in a folder into the tarballs of a release, named under the publisher's own scope.
// The names are written here and nowhere in the repository, where they could lead to a stranger's packages.
import { copyFileSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { Failure, main, tool } from "./lib/commands.mjs";
import { NOTICES, writeNotices } from "./lib/notices.mjs";
import { ARTIFACTS, editManifest, emptyFolder, pack, stagePackage } from "./lib/package.mjs";
import { ROOT, readManifest } from "./lib/project.mjs";
import { binaryName, TARGETS } from "./lib/targets.mjs";

main(([scope = "", given = ARTIFACTS]) => {
  if (!/^@[a-z0-9][a-z0-9._-]*$/.test(scope)) {
    throw new Failure("Name an npm scope that you own: node scripts/stage-release.mjs @SCOPE [FOLDER]");
  }
  const binaries = resolve(given);
  const missing = TARGETS.map(binaryName).filter((file) => !existsSync(join(binaries, file)));
  if (missing.length > 0) throw new Failure(`${binaries} lacks ${missing.join(", ")}.`);
  if (!existsSync(join(ROOT, "dist/cli.js"))) throw new Failure("Run `npm run build:js` first.");

  const { name: bareName, version, files } = readManifest();
  const name = `${scope}/${bareName}`;
  const release = emptyFolder(join(binaries, "release"));
  const staged = emptyFolder(join(release, "staged"));
  const tarballs = emptyFolder(join(release, "platforms"));
  stagePackage(staged);
  writeNotices(
    staged,
    TARGETS.map(({ triple }) => triple),
  );
  editManifest(staged, {
    name,
    private: undefined,
    files: files.filter((file) => !file.endsWith(".node")),
    napi: { binaryName: bareName, targets: TARGETS.map(({ triple }) => triple) },
    optionalDependencies: Object.fromEntries(TARGETS.map(({ platform }) => [`${name}-${platform}`, version])),
  });

  tool("napi", ["create-npm-dirs", "--cwd", staged], { stdio: ["ignore", "ignore", "inherit"] });
  for (const target of TARGETS) {
    const folder = join(staged, "npm", target.platform);
    copyFileSync(join(binaries, binaryName(target)), join(folder, binaryName(target)));
    copyFileSync(join(staged, NOTICES), join(folder, NOTICES));
    editManifest(folder, { files: [binaryName(target), NOTICES] });
    console.log(pack(folder, tarballs));
  }
  console.log(pack(staged, release));
});
