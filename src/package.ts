import { join } from "node:path";

/** The package's folder. This holds from `src`, from `dist` and from the bundled command. */
export const PACKAGE_ROOT: string = join(__dirname, "..");

export const version: string = (require("../package.json") as { version: string }).version;
