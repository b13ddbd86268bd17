// What all the spoilt calls share.
import { join } from "node:path";
import { loadDetector, modelPmtTable, modelS1Table, modelSipmTable } from "detsim";
import { addon } from "../../../src/addon/addon.js";
import { handleOf, s1HandleOf } from "../../../src/detector/tables.js";
import { scratchFolder } from "../../support/data.js";
import { survivesIn } from "../../support/spoiling.js";

const scratch = scratchFolder();
export const at = (name: string) => join(scratch, name);
// Some spoilt paths are relative.
process.chdir(scratch);
export const entries = addon();
export const work = new entries.Work(2);

export const survives = survivesIn(scratch);
export const floats = (...values: number[]) => Float64Array.from(values);
export const detector = await loadDetector("new");
export const [s1, pmt, sipm] = [
  s1HandleOf(await modelS1Table(detector)),
  handleOf(await modelPmtTable(detector)),
  handleOf(await modelSipmTable(detector)),
];
