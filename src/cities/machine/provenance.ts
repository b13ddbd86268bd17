// The rows of `/config/detsim`: everything needed to make an output again.
import type { Addon } from "../../addon/addon.js";
import { COUNTS_VERSION, version } from "../../package.js";
import { flattenConfig } from "../config/index.js";
import { type Apparatus, apparatusRows } from "../detsim/apparatus.js";

/** Raised when a reader of older outputs could misread newer ones. */
export const OUTPUT_FORMAT_VERSION = 1;

export async function settingsOf(
  seed: number,
  apparatus: Apparatus,
  more: Readonly<Record<string, string>> = {},
): Promise<Addon.NativeSetting[]> {
  const rows: [string, string][] = [
    ...flattenConfig({ ...apparatus.config, seed }),
    ["version", version],
    ["counts_version", String(COUNTS_VERSION)],
    ["format_version", String(OUTPUT_FORMAT_VERSION)],
    ...apparatusRows(apparatus),
    ...Object.entries(more),
  ];
  return rows.map(([variable, value]) => ({ variable, value }));
}
