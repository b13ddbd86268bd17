// detsim's two set-ups, real or built in: 2.5 MeV tracks in NEXT-100, and Kr-83m in NEW with 1 ns PMT bins.
import { join } from "node:path";
import type { BuiltInDetector, Config } from "../src/index.js";
import { detsim } from "./built.mjs";
import { isMissing, SEED, type Setting } from "./context.mjs";
import { writeModelFiles } from "./model-files.mjs";

export interface Simulation {
  readonly detector: BuiltInDetector;
  readonly config: Config;
  /** The same in files that IC can read. */
  readonly icConfig: Config | undefined;
}

const SET_UPS = {
  next100: { conf: "next100/detsim.conf", hits: { kind: "track", events: 10 }, buffer_params: {} },
  new: { conf: "new/detsim_1ns.conf", hits: { kind: "kr83m", events: 757 }, buffer_params: { pmt_width: 1 } },
} as const;

export const databaseIn = (data: string, detector: BuiltInDetector) =>
  join(data, detector, "localdb.sqlite3");

export async function simulationOf(detector: BuiltInDetector, setting: Setting): Promise<Simulation> {
  const { data, scratch, ic } = setting;
  const { conf, hits, buffer_params } = SET_UPS[detector];
  if (data !== undefined) {
    const overrides = { detector_db: detsim.escapePath(databaseIn(data, detector)) };
    const config = await detsim.loadConfig(join(data, conf), { overrides });
    return { detector, config, icConfig: { ...config, detector_db: databaseIn(data, detector) } };
  }
  const path = join(scratch, `${detector}-hits.h5`);
  await detsim.writeHits(path, detsim.generateHits({ detector, ...hits, seed: SEED }));
  const config = detsim.modelConfig(detector, { files_in: detsim.escapePath(path), buffer_params });
  const files = isMissing(ic) ? undefined : await writeModelFiles(detector, scratch, ic);
  return { detector, config, icConfig: files && { ...config, ...files } };
}
