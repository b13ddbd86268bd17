// The code that is timed is the built package in dist/, with the types of its source.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const fromDist = (name: string) => createRequire(import.meta.url)(`../dist/${name}.js`);

export const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
export const INDEX = fileURLToPath(new URL("../dist/index.js", import.meta.url));
export const detsim: typeof import("../src/index.js") = fromDist("index");
export const random: typeof import("../src/addon/random/index.js") = fromDist("addon/random/index");
export const { frame, mean, readHdf5, sum }: typeof import("../src/entries/frame.js") =
  fromDist("entries/frame");
export const { pipe }: typeof import("../src/libraries/pipeline/index.js") =
  fromDist("libraries/pipeline/index");

// What the package does not export.
export const { expandPath }: typeof import("../src/cities/config/index.js") = fromDist("cities/config/index");
export const { messageOf }: typeof import("../src/libraries/errors.js") = fromDist("libraries/errors");
export const { CHAMBERS }: typeof import("../src/detector/built-in.js") = fromDist("detector/built-in");
export const { handleOf }: typeof import("../src/detector/tables.js") = fromDist("detector/tables");
export const { runJob, defaultThreads }: typeof import("../src/addon/work.js") = fromDist("addon/work");
