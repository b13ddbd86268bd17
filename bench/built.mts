// The code that is timed is the built package in dist/, with the types of its source.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const fromDist = (name: string) => createRequire(import.meta.url)(`../dist/${name}.js`);

export const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
export const detsim: typeof import("../src/index.js") = fromDist("index");
export const random: typeof import("../src/random/index.js") = fromDist("random/index");
export const { readHdf5 }: typeof import("../src/frame/index.js") = fromDist("frame/index");
export const { pipe }: typeof import("../src/pipeline/index.js") = fromDist("pipeline/index");

// What the package does not export.
export const { addon }: typeof import("../src/addon.js") = fromDist("addon");
export const { expandPath }: typeof import("../src/config/index.js") = fromDist("config/index");
export const { CHAMBERS }: typeof import("../src/detector/built-in.js") = fromDist("detector/built-in");
export const { handleOf }: typeof import("../src/detector/tables.js") = fromDist("detector/tables");
export const { Session }: typeof import("../src/simulation/session.js") = fromDist("simulation/session");
export const { runJob, defaultThreads }: typeof import("../src/work.js") = fromDist("work");
