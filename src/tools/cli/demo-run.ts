import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { escapePath, formatConfig } from "../../cities/config/index.js";
import { modelConfig } from "../../cities/detsim/model-config.js";
import { modelHypathiaConfig } from "../../cities/hypathia/model-config.js";
import type { BuiltInDetector } from "../../detector/built-in.js";
import { checkOutput, writeSafely } from "../../files/safe-output.js";
import { messageOf, OutputError } from "../../libraries/errors.js";
import { concat } from "../../libraries/pipeline/index.js";
import { generateHits, writeHits } from "../generator/index.js";
import { interruptSignal } from "./interrupts.js";
import { runReporting } from "./run.js";
import { formatSummary, print, Reporter } from "./terminal.js";

export interface DemoOptions {
  readonly detector: BuiltInDetector;
  readonly events: number;
  readonly seed: number;
  readonly threads?: number;
  readonly outDir: string;
}

const TRACKS = 3;

function filesIn(folder: string) {
  return {
    config: join(folder, "demo.conf"),
    hits: join(folder, "demo-hits.h5"),
    waveforms: join(folder, "demo-waveforms.h5"),
    page: join(folder, "demo.html"),
    hypathia: join(folder, "demo-hypathia.conf"),
    pmaps: join(folder, "demo-pmaps.h5"),
  };
}

/** The first line shows a later demo that the configuration, and so the files beside it, are its own to replace. */
function signed(text: string): string {
  return `# Written by detsim demo (${createHash("sha256").update(text).digest("hex").slice(0, 12)})\n${text}`;
}

function isSigned(path: string): boolean {
  try {
    const text = readFileSync(path, "utf8");
    return text === signed(text.slice(text.indexOf("\n") + 1));
  } catch {
    return false;
  }
}

function claimFolder(folder: string): ReturnType<typeof filesIn> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new OutputError(
      `${folder}: the folder cannot be made (${messageOf(error)}); choose another with --out-dir`,
    );
  }
  const files = filesIn(folder);
  for (const path of Object.values(files)) checkOutput(path);
  const vouching = (path: string) =>
    path === files.hypathia || path === files.pmaps ? files.hypathia : files.config;
  const taken = Object.values(files).find(
    (path) => lstatSync(path, { throwIfNoEntry: false }) && !isSigned(vouching(path)),
  );
  if (taken === undefined) return files;
  throw new OutputError(
    `${taken}: this file was edited, or is not from a demo, so it is kept; move it, or choose another folder with --out-dir`,
  );
}

export async function runDemo({ detector, events, seed, threads, outDir }: DemoOptions): Promise<void> {
  const signal = interruptSignal();
  // Bad options are refused before anything is written.
  const hits = concat(
    // The page shows only the first events of a long run, so the tracks lead.
    generateHits({ detector, kind: "track", events: TRACKS, seed }),
    generateHits({ detector, kind: "kr83m", events, seed, firstEvent: TRACKS }),
  );
  const planned = filesIn(resolve(outDir));
  const settings = { files_in: escapePath(planned.hits), file_out: escapePath(planned.waveforms), seed };
  const config = modelConfig(detector, { ...settings, threads });
  const hypathia = modelHypathiaConfig(detector, {
    files_in: settings.file_out,
    file_out: escapePath(planned.pmaps),
    seed,
  });
  const files = claimFolder(outDir);

  const save = (name: string, models: string, lines: string) =>
    writeSafely(name, [], (path) => writeFile(path, signed(`# ${models} are models.\n\n${lines}`)));
  await save(files.config, "The light tables", formatConfig(modelConfig(detector, settings)));
  await save(files.hypathia, "The sensors' gains and noise", formatConfig(hypathia));
  print(
    `Simulating ${TRACKS} electron tracks and ${events} Kr-83m events in the detector "${detector}".\n` +
      "The light tables are models with roughly the real yields, not the detector's own. So are the sensors' gains and noise.\n",
  );
  await writeHits(files.hits, hits, { particleName: "e-", configuration: { detector, seed }, signal });
  const route = {
    first: { city: "detsim", config },
    joined: { city: "hypathia", config: hypathia },
  } as const;
  const summary = await runReporting(route, new Reporter(), {
    signal,
    protect: [files.config, files.hypathia],
    keepWaveforms: planned.waveforms,
  });
  print(formatSummary(summary, files.pmaps));
  await (await import("../calls.js")).writePage(files.pmaps, files.page, { signal });
  print(
    `\nThe hits are in ${files.hits}. \`detsim run\` on ${files.config} simulates them again.\n` +
      `The true waveforms are in ${files.waveforms}. \`detsim hypathia\` on ${files.hypathia} makes their PMaps again.\n` +
      `Open ${files.page} in a browser to see the PMaps. \`detsim show\` on the true waveforms makes a page of those.`,
  );
}
