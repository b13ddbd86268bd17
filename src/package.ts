import { join } from "node:path";

/** The package's folder. This holds from `src`, from `dist` and from the bundled command. */
export const PACKAGE_ROOT: string = join(__dirname, "..");

/** The version of this package. */
export const version: string = (require("../package.json") as { version: string }).version;

/**
 * Raised only when a release corrects the counts that a seed gives. Batches are resumed, and outputs merged,
 * across all releases that share it.
 */
export const COUNTS_VERSION = 1;

/** Release 0.1.0 did not record its counts version. */
export const UNRECORDED_COUNTS_VERSION = 1;
