import { createHash } from "node:crypto";
import { readHdf5 } from "detsim/frame";

export const PMAP_TABLES = ["S1", "S1Pmt", "S2", "S2Pmt", "S2Si"].map((name) => `/PMAPS/${name}`);
export const RUN_TABLES = ["/Run/events", "/Run/runInfo", "/Filters/s12_indices", "/Filters/empty_pmap"];

/** A digest of each table's rows, through several files if they are given. */
export async function tableDigests(paths: string | string[], nodes = [...PMAP_TABLES, ...RUN_TABLES]) {
  const digests = {};
  for (const node of nodes) {
    const parts = await Promise.all([paths].flat().map((path) => readHdf5(path, node)));
    const hash = createHash("sha256");
    for (const name of Object.keys(parts[0].schema)) {
      for (const { columns } of parts)
        hash.update(Array.isArray(columns[name]) ? columns[name].join() : columns[name]);
    }
    digests[node] =
      `${parts.reduce((rows, part) => rows + part.numRows, 0)} rows, ${hash.digest("hex").slice(0, 16)}`;
  }
  return digests;
}

/** A PMap as plain data, with its values narrowed as a file narrows them. */
export function asStored({ number, timestamp, s1, s2 }) {
  const plain = (frame) => Object.values(frame.columns).map((column) => Float32Array.from(column));
  const peaks = (list) => list.map((peak) => Object.values(peak).map(plain));
  return { number, timestamp, s1: peaks(s1), s2: peaks(s2) };
}
