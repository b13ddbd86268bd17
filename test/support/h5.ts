// h5wasm is a second HDF5, so these read and write files without the code under test.
import h5wasm from "h5wasm/node";

await h5wasm.ready;

export type Columns = Record<string, ArrayLike<number> | BigInt64Array | string[]>;

export function withFile<T>(path: string, read: (file) => T) {
  const file = new h5wasm.File(path, "r");
  try {
    return read(file);
  } finally {
    file.close();
  }
}

/** A compound table as plain objects, with 64-bit integers as numbers. */
export function rowsOf(path: string, node: string): Record<string, number | string>[] {
  return withFile(path, (file) => {
    const dataset = file.get(node);
    const names = dataset.metadata.compound_type.members.map(({ name }) => name);
    const plain = (value) => (typeof value === "bigint" ? Number(value) : value);
    return dataset.shape[0] === 0
      ? []
      : dataset.value.map((row) => Object.fromEntries(names.map((name, at) => [name, plain(row[at])])));
  });
}

export const columnOf = (path: string, node: string, name: string) =>
  rowsOf(path, node).map((row) => row[name]);

const DTYPES = {
  Float32Array: "<f",
  Float64Array: "<d",
  Int32Array: "<i",
  Uint32Array: "<I",
  BigInt64Array: "<q",
  Array: "S160",
};

export function writeTables(path: string, tables: Record<string, Columns>) {
  const file = new h5wasm.File(path, "w");
  for (const [node, columns] of Object.entries(tables)) {
    const [group, name] = node.split("/");
    const parent = file.get(group) ?? file.create_group(group);
    const rows = Object.values(columns)[0].length;
    const dtype = Object.entries(columns).map(([column, values]) => [
      column,
      DTYPES[values.constructor.name],
    ]);
    parent.create_dataset({ name, data: new Map(Object.entries(columns)), shape: [rows], dtype });
  }
  file.close();
  return path;
}

export interface HitRow {
  event_id: number;
  x?: number;
  y?: number;
  z?: number;
  time?: number;
  energy?: number;
  label?: string | number;
}

/** The columns of `/MC/hits`, with a plausible value for whatever a row leaves out. */
export function hitColumns(rows: HitRow[]): Columns {
  const floats = (name: keyof HitRow, usual: number) =>
    Float32Array.from(rows, (row) => Number(row[name] ?? usual));
  const labels = rows.map((row) => row.label ?? "ACTIVE");
  return {
    event_id: BigInt64Array.from(rows, (row) => BigInt(row.event_id)),
    x: floats("x", 12),
    y: floats("y", -30),
    z: floats("z", 100),
    time: floats("time", 0),
    energy: floats("energy", 0.02),
    label: typeof labels[0] === "number" ? Int32Array.from(labels, Number) : labels.map(String),
    particle_id: Int32Array.from(rows, () => 1),
    hit_id: Int32Array.from(rows, (_, at) => at),
  };
}

export const writeHitRows = (path: string, rows: HitRow[], more: Record<string, Columns> = {}) =>
  writeTables(path, { "MC/hits": hitColumns(rows), ...more });
