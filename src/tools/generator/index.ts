export { type GenerateOptions, generateHits } from "./generate-hits.js";
export { type WriteHitsOptions, writeHits } from "./write-hits.js";
