export * from "../libraries/plot/index.js";
