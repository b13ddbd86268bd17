// A light table as it is stored, with no parameter required: looking must work where loading does not.

import { addon, native } from "../../addon/addon.js";
import { Rows, type StoredFile } from "../../files/stored-file.js";
import { InputError } from "../../libraries/errors.js";

/** The PMTs' light from S1 or from S2, or the SiPMs' point spread function. */
export type TableKind = "S1" | "S2" | "PSF";

export interface StoredTable {
  readonly kind: TableKind;
  readonly parameters: [string, string][];
  readonly rows: Rows;
  /** The columns that place a row, in mm. */
  readonly axes: readonly string[];
  /** The columns of light: a PMT's each, or a slice's of the EL gap. */
  readonly channels: readonly string[];
}

export const TABLE_IN_WORDS: Readonly<Record<TableKind, string>> = {
  S1: "S1 light table of the PMTs",
  S2: "S2 light table of the PMTs",
  PSF: "point spread function of the SiPMs",
};

const AXES: Readonly<Record<TableKind, string[]>> = { S1: ["x", "y", "z"], S2: ["x", "y"], PSF: ["dist_xy"] };

export async function readLightTable(file: StoredFile): Promise<StoredTable> {
  if (file.kind !== "table") throw file.wrongKind("a light table");
  const { kind, parameters, rows, channels } = await native(() => addon().readLightTable(file.path));
  if (rows.rows === 0)
    throw new InputError(`${file.path}: there are no rows; check that this is a light table`);
  return { kind, parameters, rows: new Rows(rows, file.path), axes: AXES[kind], channels };
}

/** Each row's light: summed over the PMTs, or averaged over the slices. */
export function overallLight({ kind, rows, channels }: StoredTable): Float64Array {
  const light = new Float64Array(rows.length);
  const share = kind === "PSF" ? 1 / channels.length : 1;
  for (const channel of channels) {
    rows.numbers(channel).forEach((value, row) => {
      light[row] = (light[row] ?? 0) + value * share;
    });
  }
  return light;
}
