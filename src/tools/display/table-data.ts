// The page of a light table.
import { basename } from "node:path";
import type { StoredFile } from "../../files/stored-file.js";
import { overallLight, readLightTable, TABLE_IN_WORDS } from "../inspect/light-table.js";
import { counted, evenlySpaced, rounded } from "../inspect/numbers.js";
import type { PmtTablePage, PsfPage } from "./data.js";

const MOST_ROWS = 100_000;
const MOST_VALUES = 1_500_000;

export async function tablePageData(file: StoredFile): Promise<PsfPage | PmtTablePage> {
  const table = await readLightTable(file);
  const { kind, rows, channels, parameters } = table;
  const notes: string[] = [];

  // A large table is thinned along every axis alike, so that what remains is still a lattice.
  const share = Math.min(1, MOST_ROWS / rows.length) ** (1 / table.axes.length);
  const onLattice = table.axes.map((axis) => {
    const values = rows.numbers(axis);
    const distinct = [...new Set(values)].sort((a, b) => a - b);
    const stride = Math.ceil(1 / share);
    const chosen = new Set(distinct.filter((value, at) => Number.isFinite(value) && at % stride === 0));
    return (row: number) => chosen.has(values[row] ?? 0);
  });
  const kept = Array.from({ length: rows.length }, (_, row) => row).filter((row) =>
    onLattice.every((has) => has(row)),
  );
  if (kept.length < rows.length)
    notes.push(`The table is thinned to ${kept.length} of its ${rows.length} rows.`);
  const shown = evenlySpaced(channels, Math.floor(MOST_VALUES / Math.max(1, kept.length)));
  if (shown.length < channels.length) notes.push(`Only ${shown.length} of the columns can be chosen singly.`);

  const picked = (values: Float64Array, digits: number) =>
    kept.map((row) => rounded(values[row] ?? 0, digits));
  const axis = (name: string) => picked(rows.numbers(name), 7);
  const columns = shown.map((name) => ({ name, values: picked(rows.numbers(name), 4) }));
  const common = {
    title: basename(file.path),
    facts: [
      TABLE_IN_WORDS[kind],
      counted(rows.length, "row"),
      counted(channels.length, kind === "PSF" ? "slice" : "PMT"),
    ],
    warnings: [],
    notes,
    configuration: parameters,
  };
  if (kind === "PSF") return { ...common, page: "psf", distances: axis("dist_xy"), slices: columns };
  return {
    ...common,
    page: "pmt-table",
    x: axis("x"),
    y: axis("y"),
    z: kind === "S1" ? axis("z") : undefined,
    channels: [{ name: "All PMTs, summed", values: picked(overallLight(table), 4) }, ...columns],
  };
}
