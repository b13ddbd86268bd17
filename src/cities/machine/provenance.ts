// The rows of `/config`: everything needed to make an output again.
import type { Addon } from "../../addon/addon.js";
import { COUNTS_VERSION, version } from "../../package.js";
import { flattenConfigOf } from "../config/print.js";
import type { CommonConfig } from "../config/types.js";
import type { Rows } from "./city.js";
import type { PreparedStop } from "./session.js";

/** Raised when a reader of older outputs could misread newer ones. */
export const OUTPUT_FORMAT_VERSION = 1;

/** `used` replaces the keys that this run did not take from the configuration. */
export function settingsOf(
  { city, seed, prepared }: PreparedStop,
  used: Partial<CommonConfig>,
  more: Rows,
): Addon.NativeSettings {
  const rows: Rows = [
    ...flattenConfigOf(city.schema, { ...prepared.config, ...used, seed }),
    ["version", version],
    ["counts_version", String(COUNTS_VERSION)],
    ["format_version", String(OUTPUT_FORMAT_VERSION)],
    ...prepared.checksums,
    ...(prepared.rows ?? []),
    ...more,
  ];
  return { city: city.schema.city, rows: rows.map(([variable, value]) => ({ variable, value })) };
}
