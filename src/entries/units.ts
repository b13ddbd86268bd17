export * from "../libraries/units/index.js";
