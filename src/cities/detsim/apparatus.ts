// The detector and the three light tables that a configuration names, checked against each other.
import { type Addon, addon, nativeSync } from "../../addon/addon.js";
import type { WorkOptions } from "../../addon/work.js";
import { type Detector, loadDetector } from "../../detector/detector.js";
import { modelPmtTable, modelS1Table, modelSipmTable } from "../../detector/models.js";
import {
  handleOf,
  type LightTable,
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  type S1Table,
  s1HandleOf,
} from "../../detector/tables.js";
import { InputError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { type Config, expandPath } from "../config/index.js";
import type { Problems } from "../machine/problems.js";

export interface Tables {
  readonly s1: S1Table;
  readonly pmt: LightTable;
  readonly sipm: LightTable;
}

export const TABLE_KEYS = { s1: "s1_lighttable", pmt: "s2_lighttable", sipm: "sipm_psf" } as const;
type Role = keyof Tables;

export interface ApparatusOptions extends WarningOptions, WorkOptions {
  /** Used as they are, in place of those that the configuration names. */
  readonly tables?: Partial<Tables> | undefined;
}

/** Where a table came from. */
export type TableSource = { readonly path: string } | "model" | "given";

export interface Apparatus {
  readonly detector: Detector;
  readonly tables: Tables;
  readonly sources: Readonly<Record<Role, TableSource>>;
}

export async function loadApparatus(
  config: Config,
  options: ApparatusOptions,
  problems: Problems,
): Promise<Apparatus | undefined> {
  const { onWarning } = options;
  const sources: Record<Role, TableSource> = { s1: "given", pmt: "given", sipm: "given" };
  const isModel = (role: Role) =>
    !options.tables?.[role] && config[TABLE_KEYS[role]].trim().toLowerCase() === "model";
  const modelled = (["s1", "pmt", "sipm"] as const).filter(isModel).map((role) => TABLE_KEYS[role]);
  if (modelled.length > 0) {
    const message = `${modelled.join(", ")}: a model with roughly the real yield, not the detector's own table`;
    onWarning?.({ code: "model-table", message });
  }

  const detector = await problems.from(() =>
    loadDetector(expandPath(config.detector_db, "detector_db"), { runNumber: config.run_number, onWarning }),
  );
  const {
    el_gap: elGap,
    active_radius: activeRadius,
    pitch_x: pitchX,
    pitch_y: pitchY,
    pitch_z: pitchZ,
  } = config;
  const shared = { ...options, elGap, activeRadius, pitchX, pitchY, pitchZ };
  const [forPmts, forSipms] = [config.data_mc_ratio_pmt, config.data_mc_ratio_sipm].map((ratio) => ({
    ...shared,
    ratio,
  }));

  const table = <T>(
    role: Role,
    model: (detector: Detector) => Promise<T>,
    load: (path: string) => Promise<T>,
  ) =>
    problems.from(() => {
      if (isModel(role)) {
        sources[role] = "model";
        return detector && model(detector);
      }
      const path = expandPath(config[TABLE_KEYS[role]], TABLE_KEYS[role]);
      sources[role] = { path };
      return load(path);
    });
  // Without a detector, one stand-in sensor still lets the PSF's own faults be found.
  const sipms = detector?.sipms ?? { x: new Float64Array(1), y: new Float64Array(1) };
  const [s1, pmt, sipm] = await Promise.all([
    options.tables?.s1 ??
      table(
        "s1",
        (of) => modelS1Table(of, shared),
        (path) => loadS1Table(path, shared),
      ),
    options.tables?.pmt ??
      table(
        "pmt",
        (of) => modelPmtTable(of, forPmts),
        (path) => loadPmtTable(path, forPmts),
      ),
    options.tables?.sipm ??
      table(
        "sipm",
        (of) => modelSipmTable(of, forSipms),
        (path) => loadSipmTable(path, { sipms }, forSipms),
      ),
  ]);
  if (!detector || !s1 || !pmt || !sipm) return undefined;
  return problems.from(() => checkFit({ detector, tables: { s1, pmt, sipm }, sources }, options));
}

/** Tables of one detector may differ a little in radius; those of two detectors differ by far more. */
const LARGEST_RADIUS_RATIO = 1.25;

function checkFit(apparatus: Apparatus, { onWarning }: WarningOptions): Apparatus {
  const { detector, tables, sources } = apparatus;
  const nameOf = (role: Role) => {
    const source = sources[role];
    return `${typeof source === "string" ? `the ${source} table` : source.path} (${TABLE_KEYS[role]})`;
  };
  const misfits: string[] = [];
  for (const role of ["s1", "pmt", "sipm"] as const) {
    const [kind, { numRows }] = role === "sipm" ? ["SiPMs", detector.sipms] : ["PMTs", detector.pmts];
    const { sensors, radius } = tables[role];
    const radii = `${nameOf(role)} has an active radius of ${radius} mm, but ${nameOf("pmt")} of ${tables.pmt.radius} mm`;
    if (sensors !== numRows)
      misfits.push(
        `${nameOf(role)} has ${sensors} ${kind}, but the detector ${detector.name} has ${numRows}`,
      );
    else if (Math.max(radius / tables.pmt.radius, tables.pmt.radius / radius) > LARGEST_RADIUS_RATIO)
      misfits.push(radii);
    else if (radius !== tables.pmt.radius) onWarning?.({ code: "tables-differ", message: radii });
  }
  if (misfits.length > 0)
    throw new InputError(`${misfits.join("; ")}; use the tables of this detector, or correct detector_db`);
  if (tables.sipm.gap !== tables.pmt.gap) {
    const message = `${nameOf("sipm")} has an EL gap of ${tables.sipm.gap} mm, but ${nameOf("pmt")} of ${tables.pmt.gap} mm`;
    onWarning?.({ code: "tables-differ", message });
  }
  return apparatus;
}

export function createSimulator(
  config: Config,
  { s1, pmt, sipm }: Tables,
  seed: number,
): Addon.NativeSimulator {
  const { physics_params: gas, buffer_params: buffer } = config;
  const physics = {
    ws: gas.ws,
    wi: gas.wi,
    fanoFactor: gas.fano_factor,
    condePolicarpoFactor: gas.conde_policarpo_factor,
    driftVelocity: gas.drift_velocity,
    elDriftVelocity: gas.el_drift_velocity,
    transverseDiffusion: gas.transverse_diffusion,
    longitudinalDiffusion: gas.longitudinal_diffusion,
    lifetime: gas.lifetime,
    elGain: gas.el_gain,
  };
  const readout = {
    pmtWidth: buffer.pmt_width,
    sipmWidth: buffer.sipm_width,
    maxTime: buffer.max_time,
    length: buffer.length,
    preTrigger: buffer.pre_trigger,
    triggerThreshold: buffer.trigger_thr,
    rate: config.rate,
  };
  return nativeSync(
    () =>
      new (addon().NativeSimulator)(physics, readout, s1HandleOf(s1), handleOf(pmt), handleOf(sipm), seed),
  );
}
