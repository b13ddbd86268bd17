// Bundles the command, and the script and style that every page carries.
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

// The command is one file, because loading a hundred modules would take longer than a short run.
await build({
  entryPoints: ["src/tools/cli/main.ts"],
  outfile: "dist/cli.js",
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  supported: { "dynamic-import": false },
  plugins: [
    {
      name: "only compare loads the tails",
      setup: (bundle) =>
        bundle.onResolve({ filter: /^\.\/tails\.js$/ }, () => ({
          path: "./tools/compare/tails.js",
          external: true,
        })),
    },
  ],
  logLevel: "warning",
});
chmodSync("dist/cli.js", 0o755);

// package.json sends an older TypeScript here, where some of our checks would vanish in silence. The file is no
// module, so each import fails with its name, even with skipLibCheck.
writeFileSync("dist/needs-typescript-5.5-or-later.d.ts", "// detsim needs TypeScript 5.5 or later.\n");

// These replace the compiler's output, so that detsim/plot and compare need no package to be installed.
await build({
  entryPoints: ["src/libraries/plot/draw.ts", "src/tools/compare/tails.ts"],
  outbase: "src",
  outdir: "dist",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  // This build of linkedom does not look for a canvas.
  alias: { linkedom: "linkedom/worker" },
  logLevel: "warning",
});

const page = await build({
  entryPoints: ["src/tools/display/browser/page.ts", "src/tools/display/browser/page.css"],
  outdir: "dist/browser",
  bundle: true,
  minify: true,
  target: ["chrome100", "firefox115", "safari16"],
  legalComments: "none",
  metafile: true,
  write: false,
  logLevel: "warning",
});

/** The licences of the packages whose code a page carries, which ask to be passed on with it. */
function licenceNotices(): string {
  const used = Object.values(page.metafile.outputs).flatMap(({ inputs }) =>
    Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0),
  );
  const folders = new Set(used.flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!licence) throw new Error(`${folder} has no licence file to pass on`);
    return `${folder.replace(/^.*node_modules\//, "")}\n${readFileSync(join(folder, licence), "utf8").trim()}`;
  });
  // A browser reads CRLF as LF, after which the script would no longer match its hash.
  return `/*! This script includes:\n\n${notices.join("\n\n").replace(/\r|\*\//g, "")}\n*/\n`;
}

mkdirSync("dist/browser", { recursive: true });
for (const { path, text } of page.outputFiles) {
  const content = path.endsWith(".js") ? licenceNotices() + text : text;
  if (/<\/script|<!--/i.test(content)) throw new Error(`${basename(path)} cannot be inlined in HTML`);
  writeFileSync(path, content);
}
