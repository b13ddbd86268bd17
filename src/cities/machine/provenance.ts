// The rows of `/config/detsim`: everything needed to make an output again.
import { createHash } from "node:crypto";
import type { Addon } from "../../addon/addon.js";
import type { Detector } from "../../detector/detector.js";
import { sha256OfFile } from "../../files/checksum.js";
import { COUNTS_VERSION, version } from "../../package.js";
import { type Config, flattenConfig } from "../config/index.js";
import { type Apparatus, TABLE_KEYS } from "../detsim/apparatus.js";

/** Raised when a reader of older outputs could misread newer ones. */
export const OUTPUT_FORMAT_VERSION = 1;

export function sha256OfSensors({ pmts, sipms }: Pick<Detector, "pmts" | "sipms">): string {
  const hash = createHash("sha256");
  for (const { sensor_id, x, y } of [pmts, sipms]) hash.update(sensor_id).update(x).update(y);
  return hash.digest("hex");
}

/** The checksum of each table's file (or `model`, or `given`), and that of the sensors' ids and positions. */
export async function checksums({ detector, sources }: Apparatus): Promise<[string, string][]> {
  const ofTable = async (role: keyof typeof TABLE_KEYS): Promise<[string, string]> => {
    const source = sources[role];
    return [
      `sha256.${TABLE_KEYS[role]}`,
      typeof source === "string" ? source : await sha256OfFile(source.path),
    ];
  };
  return [
    ...(await Promise.all([ofTable("s1"), ofTable("pmt"), ofTable("sipm")])),
    ["sha256.sensors", sha256OfSensors(detector)],
  ];
}

export async function settingsOf(
  config: Config,
  seed: number,
  apparatus: Apparatus,
  more: Readonly<Record<string, string>> = {},
): Promise<Addon.NativeSetting[]> {
  const rows: [string, string][] = [
    ...flattenConfig({ ...config, seed }),
    ["version", version],
    ["counts_version", String(COUNTS_VERSION)],
    ["format_version", String(OUTPUT_FORMAT_VERSION)],
    ...(await checksums(apparatus)),
    ...Object.entries(more),
  ];
  return rows.map(([variable, value]) => ({ variable, value }));
}
