export * from "../libraries/pipeline/index.js";
