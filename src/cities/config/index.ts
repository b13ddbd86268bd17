export { parseEventRange } from "./event-range.js";
export { resolveInputFiles } from "./input-files.js";
export * from "./limits.js";
export { type LoadConfigOptions, loadConfig } from "./load.js";
export { escapePath, expandPath } from "./paths.js";
export { flattenConfig, formatConfig } from "./print.js";
export { InvalidConfigError } from "./report.js";
export { defineConfig } from "./resolve.js";
export * from "./types.js";
