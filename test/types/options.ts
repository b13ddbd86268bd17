import { warnOfUnknownOptions } from "../../src/libraries/options.js";

declare const options: { threads?: number; seed?: number } | undefined;
const NAMES = ["seed"] as const;

warnOfUnknownOptions("run", options, ["threads", ...NAMES]);
// @ts-expect-error: the list lacks an option
warnOfUnknownOptions("run", options, NAMES);
// @ts-expect-error: the list has a name that is no option
warnOfUnknownOptions("run", options, ["threads", "seed", "speed"]);
