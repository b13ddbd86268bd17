// The command is one file, because loading a hundred modules would take longer than a short run.
import { chmodSync } from "node:fs";
import { build } from "esbuild";

await build({
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli.js",
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  supported: { "dynamic-import": false },
  logLevel: "warning",
});
chmodSync("dist/cli.js", 0o755);
