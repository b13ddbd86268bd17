// Light tables live in the addon. These classes are their faces, and the loaders read them from files.
import { type Addon, nativeSync } from "../addon/addon.js";
import { runJob, type WorkOptions } from "../addon/work.js";
import { ConfigError } from "../libraries/errors.js";
import type { Length } from "../libraries/units/index.js";
import type { WarningOptions } from "../libraries/warnings.js";
import type { Detector } from "./detector.js";

/** An S2 light table, of PMTs or of SiPMs. */
export interface LightTable {
  readonly sensors: number;
  /** The table cuts the EL gap into this many equal slices. */
  readonly slices: number;
  readonly gap: Length;
  readonly radius: Length;
  /** Photoelectrons in a sensor from one slice, per photon of an electron at (x, y). */
  value(x: Length, y: Length, sensor: number, slice?: number): number;
}

export interface S1Table {
  readonly sensors: number;
  readonly radius: Length;
  /** Photoelectrons in a PMT per photon made at (x, y, z). */
  value(x: Length, y: Length, z: Length, sensor: number): number;
}

const s2Handles = new WeakMap<LightTable, Addon.NativeS2Table>();
const s1Handles = new WeakMap<S1Table, Addon.NativeS1Table>();

export function lightTableOf(handle: Addon.NativeS2Table, { onWarning }: WarningOptions = {}): LightTable {
  for (const warning of handle.warnings) onWarning?.(warning);
  const table: LightTable = Object.freeze({
    ...handle.geometry,
    value: (x: number, y: number, sensor: number, slice = 0) =>
      nativeSync(() => handle.value(x, y, sensor, slice)),
  });
  s2Handles.set(table, handle);
  return table;
}

export function s1TableOf(handle: Addon.NativeS1Table, { onWarning }: WarningOptions = {}): S1Table {
  for (const warning of handle.warnings) onWarning?.(warning);
  const table: S1Table = Object.freeze({
    sensors: handle.sensors,
    radius: handle.radius,
    value: (x: number, y: number, z: number, sensor: number) =>
      nativeSync(() => handle.value(x, y, z, sensor)),
  });
  s1Handles.set(table, handle);
  return table;
}

function required<Handle>(handle: Handle | undefined, makers: string): Handle {
  if (handle === undefined) throw new ConfigError(`the table must be one that ${makers} gave in this thread`);
  return handle;
}

export const handleOf = (table: LightTable): Addon.NativeS2Table =>
  required(s2Handles.get(table), "loadSipmTable, loadPmtTable, buildSipmTable or buildPmtTable");

export const s1HandleOf = (table: S1Table): Addon.NativeS1Table =>
  required(s1Handles.get(table), "loadS1Table or buildS1Table");

/** The lengths override the file's own parameters, or supply those that it lacks. */
export interface TableOptions extends WarningOptions, WorkOptions {
  readonly elGap?: Length | undefined;
  readonly activeRadius?: Length | undefined;
  readonly pitchX?: Length | undefined;
  readonly pitchY?: Length | undefined;
  readonly pitchZ?: Length | undefined;
}

export interface S2TableOptions extends TableOptions {
  /** The data/MC ratio, which multiplies every value. Defaults to 1. */
  readonly ratio?: number | undefined;
}

function overrides({ elGap, activeRadius, pitchX, pitchY, pitchZ }: TableOptions): Addon.NativeOverrides {
  return { gap: elGap, radius: activeRadius, pitchX, pitchY, pitchZ };
}

/** Loads a point spread function, for the detector's SiPMs. */
export async function loadSipmTable(
  path: string,
  detector: { readonly sipms: Pick<Detector["sipms"], "x" | "y"> },
  options: S2TableOptions = {},
): Promise<LightTable> {
  const load = (work: Addon.Work) =>
    work.loadSipmTable(path, detector.sipms, overrides(options), options.ratio ?? 1);
  return lightTableOf(await runJob(options, load), options);
}

export async function loadPmtTable(path: string, options: S2TableOptions = {}): Promise<LightTable> {
  const load = (work: Addon.Work) => work.loadPmtTable(path, overrides(options), options.ratio ?? 1);
  return lightTableOf(await runJob(options, load), options);
}

export async function loadS1Table(path: string, options: TableOptions = {}): Promise<S1Table> {
  return s1TableOf(await runJob(options, (work) => work.loadS1Table(path, overrides(options))), options);
}
