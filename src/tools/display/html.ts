// Wraps a page's data, script and style in one file that can reach nothing outside itself.
import { createHash } from "node:crypto";
import { open, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { checkOutput, writeSafely } from "../../files/safe-output.js";
import { DetsimError, OutputError } from "../../libraries/errors.js";
import { PACKAGE_ROOT, version } from "../../package.js";
import type { PageData } from "./data.js";

async function bundled(name: string): Promise<string> {
  const path = join(PACKAGE_ROOT, "dist", "browser", name);
  return readFile(path, "utf8").catch((cause: unknown) => {
    throw new DetsimError(`${path} is missing; run \`npm run build\` in ${PACKAGE_ROOT}`, { cause });
  });
}

async function pageHtml(data: PageData): Promise<string> {
  const [script, style] = await Promise.all([bundled("page.js"), bundled("page.css")]);
  const hash = createHash("sha256").update(script).digest("base64");
  // A file's text enters only as JSON with no "<", and the script makes text nodes of it.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="detsim ${version}">
<link rel="icon" href="data:,">
<title>detsim</title>
<style>${style}</style>
</head>
<body>
<noscript>This page draws its plots with JavaScript.</noscript>
<script type="application/json" id="data">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** As `checkOutput`. A second data file in the page's place is a slip, and would be lost. */
export async function checkPage(path: string, inputs: readonly string[]): Promise<void> {
  const file = await open(checkOutput(path, inputs)).catch(() => undefined);
  const start = await file?.read(Buffer.alloc(4), 0, 4, 0).finally(() => file.close());
  if (start?.buffer.toString("latin1") === "\x89HDF")
    throw new OutputError(`${path}: the page would overwrite an HDF5 file; give a name that ends in .html`);
}

/** Returns the page's size in bytes. */
export async function writeHtml(path: string, inputs: readonly string[], data: PageData): Promise<number> {
  const html = await pageHtml(data);
  await writeSafely(path, inputs, (partial) => writeFile(partial, html));
  return Buffer.byteLength(html);
}
