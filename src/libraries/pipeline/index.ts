// Typed dataflow networks. The ideas come from liquidata, by Jacek Generowicz.

export { ConfigError, DetsimError } from "../errors.js";
export { pipe } from "./chain.js";
export { NetworkError, StageError } from "./errors.js";
export { between, eq, type Getter, ge, get, gt, le, lt, ne, not, spread, use } from "./functions.js";
export type { DrawOptions } from "./mermaid.js";
export type { ItemResource, Resource } from "./nesting.js";
export type { Network } from "./network.js";
export type { Pipe } from "./pipe.js";
export type { Source } from "./reader.js";
export type { RunOptions } from "./run.js";
export type { Outcome } from "./scope.js";
export { concat, merge, zip } from "./sources.js";
export type { Machine } from "./stages.js";
export type { ItemStream, NoOutputs, Nothing, Pulled } from "./types.js";
