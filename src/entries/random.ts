export * from "../addon/random/index.js";
