// Light tables live in the addon. These are their faces, and what is known of where each came from.
import { type Addon, nativeSync } from "../addon/addon.js";
import { requireFinite, requireWhole, wrongArgument } from "../libraries/arguments.js";
import type { Length } from "../libraries/units/index.js";

/** An S2 light table, of PMTs or of SiPMs. */
export interface LightTable {
  /** The number of sensors. */
  readonly sensors: number;
  /** The table cuts the EL gap into this many equal slices. */
  readonly slices: number;
  /** The width of the EL gap, in mm. */
  readonly gap: Length;
  /** In mm. An electron this far from the axis, or further, gives no light. */
  readonly radius: Length;
  /** Photoelectrons in a sensor from one slice (by default the first), per photon of an electron at (x, y) mm. */
  value(x: Length, y: Length, sensor: number, slice?: number): number;
}

/** The PMTs' light table for the prompt light of the hits. */
export interface S1Table {
  /** The number of PMTs. */
  readonly sensors: number;
  /** In mm. A hit further from the axis gives no light. */
  readonly radius: Length;
  /** Photoelectrons in a PMT per photon made at (x, y, z) mm. */
  value(x: Length, y: Length, z: Length, sensor: number): number;
}

/** Lengths in mm, which override a file's own parameters or supply those that it lacks. */
export interface TableLengths {
  /** The electroluminescence gap, in mm. */
  readonly elGap?: Length | undefined;
  /** The active volume's radius, in mm. */
  readonly activeRadius?: Length | undefined;
  /** The table's step in x, in mm. */
  readonly pitchX?: Length | undefined;
  /** The table's step in y, in mm. */
  readonly pitchY?: Length | undefined;
  /** The thickness of one slice of the gap in a SiPM table, in mm. */
  readonly pitchZ?: Length | undefined;
}

export interface Positions {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** A table's rows before the data/MC ratio, as IC's files hold them. */
export interface TableRows {
  /** The columns that place a row, by their names in a file. */
  readonly axes: Readonly<Record<string, Float64Array>>;
  /** Row by row, one value for each PMT or slice. */
  readonly values: Float64Array;
  /** In x and y, for the PMTs' S2 table. */
  readonly pitches?: readonly [Length, Length];
}

export interface TableOrigin {
  readonly kind: "S1" | "S2" | "PSF";
  readonly source: { readonly path: string } | "model" | "built";
  /** The SHA-256 of the file when it was loaded, or of the numbers that were given; `model` for a model. */
  readonly checksum: string;
  /** What the caller set, which the checksum does not cover. */
  readonly lengths: TableLengths;
  readonly ratio: number;
  /** The SiPMs that a PSF was placed on. */
  readonly positions?: Positions;
  rows(): Promise<TableRows>;
}

export type AnyTable = LightTable | S1Table;

const origins = new WeakMap<AnyTable, TableOrigin>();
const s2Handles = new WeakMap<AnyTable, Addon.NativeS2Table>();
const s1Handles = new WeakMap<AnyTable, Addon.NativeS1Table>();

export function lightTableOf(handle: Addon.NativeS2Table, origin: TableOrigin): LightTable {
  const table: LightTable = Object.freeze({
    ...handle.geometry,
    value: (x: number, y: number, sensor: number, slice = 0) =>
      nativeSync(() =>
        handle.value(
          requireFinite("x", x),
          requireFinite("y", y),
          requireWhole("the sensor", sensor),
          requireWhole("the slice", slice),
        ),
      ),
  });
  s2Handles.set(table, handle);
  origins.set(table, origin);
  return table;
}

export function s1TableOf(handle: Addon.NativeS1Table, origin: TableOrigin): S1Table {
  const table: S1Table = Object.freeze({
    sensors: handle.sensors,
    radius: handle.radius,
    value: (x: number, y: number, z: number, sensor: number) =>
      nativeSync(() =>
        handle.value(
          requireFinite("x", x),
          requireFinite("y", y),
          requireFinite("z", z),
          requireWhole("the sensor", sensor),
        ),
      ),
  });
  s1Handles.set(table, handle);
  origins.set(table, origin);
  return table;
}

function found<T>(known: WeakMap<AnyTable, T>, table: AnyTable, name: string, makers: string): T {
  const entry = known.get(table);
  if (entry === undefined) throw wrongArgument(name, table, `one that ${makers} gave in this thread`);
  return entry;
}

export const handleOf = (table: LightTable, name = "the table"): Addon.NativeS2Table =>
  found(s2Handles, table, name, "loadSipmTable, loadPmtTable, buildSipmTable or buildPmtTable");

export const s1HandleOf = (table: S1Table, name = "the table"): Addon.NativeS1Table =>
  found(s1Handles, table, name, "loadS1Table or buildS1Table");

export const originOf = (table: AnyTable): TableOrigin =>
  found(origins, table, "the table", "loadSipmTable, buildSipmTable or one of their kin");

/** Marks a built table as a model, made with these lengths. */
export function asModel<Table extends AnyTable>(table: Table, lengths: TableLengths): Table {
  origins.set(table, { ...originOf(table), source: "model", checksum: "model", lengths });
  return table;
}

/** Frees a table without waiting for the garbage collector. Jobs that are using it still finish. */
export function freeTable(table: AnyTable): void {
  (s2Handles.get(table) ?? s1Handles.get(table))?.close();
}

/** The three light tables of a detector. */
export interface Tables {
  /** The PMTs' response to S1 photons. */
  readonly s1: S1Table;
  /** The PMTs' response to S2 photons. */
  readonly pmt: LightTable;
  /** The SiPMs' response to S2 photons. */
  readonly sipm: LightTable;
}
