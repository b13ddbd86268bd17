// npm runs this before it packs the clone, for a tarball or to install a git URL.
import { realpathSync } from "node:fs";
import { hostTarget, setUp } from "./lib/build.mjs";
import { main } from "./lib/commands.mjs";
import { writeNotices } from "./lib/notices.mjs";
import { writeReference } from "./lib/package.mjs";
import { ROOT } from "./lib/project.mjs";

/** npm also runs it after `npm ci` and `npm install` in the clone, where nobody asked for a build. */
function isInstallingOwnDependencies() {
  const { npm_command = "", npm_config_global, npm_config_local_prefix } = process.env;
  if (!/^(ci|install)/.test(npm_command) || npm_config_global === "true") return false;
  return (
    npm_config_local_prefix !== undefined && realpathSync(npm_config_local_prefix) === realpathSync(ROOT)
  );
}

main(() => {
  if (isInstallingOwnDependencies()) return;
  setUp({ afresh: true });
  writeNotices(ROOT, [hostTarget()]);
  writeReference(ROOT);
});
