// Gives a command a batch's folder to itself, with a manifest that matches the configuration.
import { existsSync } from "node:fs";
import type { Route } from "../../cities/route.js";
import { checkOutput } from "../../files/safe-output.js";
import { DetsimError, OutputError } from "../../libraries/errors.js";
import { Attempts, SILENCE_MINUTES, whoMade } from "./attempts.js";
import { type BatchFolder, isShardFile, namesIn } from "./folder.js";
import { type Manifest, readManifest, writeManifest } from "./manifest.js";
import { makePlan, type PlanOptions, requireUnchanged } from "./plan.js";

function lock(folder: BatchFolder): () => void {
  const attempts = new Attempts(folder);
  const holder = attempts.latest("batch");
  const unlock = holder?.alive ? undefined : attempts.begin("batch");
  if (unlock) return unlock;
  throw new DetsimError(
    `another \`detsim batch\`${holder?.alive ? `, ${whoMade(holder)},` : ""} is at work in ${folder.path}; ` +
      `wait for it. One that died on another host or in another container is forgotten after ${SILENCE_MINUTES} minutes`,
  );
}

async function manifestFor(folder: BatchFolder, route: Route, options: PlanOptions): Promise<Manifest> {
  if (existsSync(folder.manifest)) {
    const manifest = await readManifest(folder);
    await requireUnchanged(route, manifest, folder, options);
    return manifest;
  }
  // It would count as done.
  const stray = namesIn(folder.path).find(isShardFile);
  if (stray) throw new OutputError(`${folder.path} holds ${stray} but no manifest; use another folder`);
  checkOutput(folder.manifest);
  return writeManifest(folder, await makePlan(route, options));
}

/** Plans the batch, unless that was done before, and keeps other `batch` commands out while `work` runs. */
export async function withBatch(
  folder: BatchFolder,
  route: Route,
  options: PlanOptions,
  work: (manifest: Manifest) => Promise<void>,
): Promise<void> {
  const unlock = lock(folder);
  try {
    await work(await manifestFor(folder, route, options));
  } finally {
    unlock();
  }
}
