import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { escapePath, formatConfig } from "../../cities/config/index.js";
import { modelConfig } from "../../cities/detsim/model-config.js";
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
  const taken = Object.values(files).find((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (taken === undefined || isSigned(files.config)) return files;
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
  const files = claimFolder(outDir);

  const text = signed(`# The light tables are models.\n\n${formatConfig(modelConfig(detector, settings))}`);
  await writeSafely(files.config, [], (path) => writeFile(path, text));
  print(
    `Simulating ${TRACKS} electron tracks and ${events} Kr-83m events in the detector "${detector}".\n` +
      "The light tables are models with roughly the real yields, not the detector's own.\n",
  );
  await writeHits(files.hits, hits, { particleName: "e-", configuration: { detector, seed }, signal });
  const summary = await runReporting({ first: { city: "detsim", config } }, new Reporter(), {
    signal,
    protect: [files.config],
  });
  print(formatSummary(summary, files.waveforms));
  await (await import("../display/page.js")).writeEventPage(files.waveforms, files.page, { signal });
  print(
    `\nThe hits are in ${files.hits}. \`detsim run\` on ${files.config} simulates them again.\n` +
      `Open ${files.page} in a browser to see the events.`,
  );
}
