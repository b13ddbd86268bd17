// The detector and the three light tables of a simulation: those that the caller gives, and those that the configuration names.
import { type Detector, sha256OfSensors } from "../../detector/detector.js";
import { lengthsIn, loadPmtTable, loadS1Table, loadSipmTable } from "../../detector/load-tables.js";
import { modelPmtTable, modelS1Table, modelSipmTable } from "../../detector/models.js";
import {
  type AnyTable,
  freeTable,
  handleOf,
  originOf,
  s1HandleOf,
  type TableLengths,
  type Tables,
} from "../../detector/tables.js";
import { wrongArgument } from "../../libraries/arguments.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { type Config, escapePath, expandPath, GIVEN } from "../config/index.js";
import type { ApparatusOptions } from "../machine/city.js";
import type { Problems } from "../machine/problems.js";
import { detectorAsUsed, detectorFor, lacks } from "../machine/sensors.js";
import { checkFit, ROLES, type Role, TABLE_KEYS } from "./fit.js";

export interface Apparatus {
  readonly detector: Detector;
  readonly tables: Tables;
  /** The configuration, naming the detector, the tables and the ratios that are really used. */
  readonly config: Config;
  /** The files that the detector and the tables were read from. */
  readonly files: string[];
  /** Frees at once the tables that were not given. */
  close(): void;
}

function givenTables({ tables: given, onWarning }: ApparatusOptions): Partial<Tables> {
  const tables = given ?? {};
  if (typeof tables !== "object" || Array.isArray(tables) || "then" in tables || "radius" in tables) {
    throw wrongArgument("tables", tables, "an object with any of { s1, pmt, sipm }");
  }
  warnOfUnknownOptions("tables", { ...tables, onWarning }, [...ROLES, "onWarning"]);
  if (tables.s1) s1HandleOf(tables.s1, "tables.s1");
  for (const role of ["pmt", "sipm"] as const) if (tables[role]) handleOf(tables[role], `tables.${role}`);
  return tables;
}

const LENGTH_KEYS = {
  elGap: "el_gap",
  activeRadius: "active_radius",
  pitchX: "pitch_x",
  pitchY: "pitch_y",
  pitchZ: "pitch_z",
} as const;
const RATIO_KEYS = { pmt: "data_mc_ratio_pmt", sipm: "data_mc_ratio_sipm" } as const;

const lengthsOf = (config: Config): TableLengths =>
  lengthsIn(Object.fromEntries(Object.entries(LENGTH_KEYS).map(([name, key]) => [name, config[key]])));

/** Loads what is not given, and notes every problem. Gives nothing if there was one. */
export async function loadApparatus(
  config: Config,
  options: ApparatusOptions,
  problems: Problems,
): Promise<Apparatus | undefined> {
  const { onWarning, threads, vectorLevel, signal } = options;
  const given = givenTables(options);
  const isModel = (role: Role) => {
    const table = given[role];
    return table
      ? originOf(table).source === "model"
      : config[TABLE_KEYS[role]].trim().toLowerCase() === "model";
  };
  const modelled = ROLES.filter(isModel).map((role) => TABLE_KEYS[role]);
  if (modelled.length > 0) {
    const message = `${modelled.join(", ")}: a model with roughly the real yield, not the detector's own table`;
    onWarning?.({ code: "model-table", message });
  }
  warnOfUnusedKeys(config, given, options);
  const detector = await problems.from(() => detectorFor(config, options));

  const loaded: AnyTable[] = [];
  const close = () => loaded.splice(0).forEach(freeTable);
  const tableFor = <Table extends AnyTable>(
    role: Role,
    model: (detector: Detector) => Promise<Table>,
    load: (path: string) => Promise<Table>,
  ) =>
    problems.from(async () => {
      const key = TABLE_KEYS[role];
      if (config[key] === GIVEN) throw lacks(key, `tables.${role}`);
      const table = await (isModel(role) ? detector && model(detector) : load(expandPath(config[key], key)));
      if (table) loaded.push(table);
      return table;
    });
  const ofModel = { elGap: config.el_gap, activeRadius: config.active_radius };
  const ofFile = { ...lengthsOf(config), onWarning, threads, vectorLevel, signal };
  const [forPmts, forSipms] = [{ ratio: config.data_mc_ratio_pmt }, { ratio: config.data_mc_ratio_sipm }];
  // Without a detector, one stand-in sensor still lets the PSF's own faults be found.
  const sipms = detector?.sipms ?? { x: new Float64Array(1), y: new Float64Array(1) };
  let apparatus: Apparatus | undefined;
  try {
    const [s1, pmt, sipm] = await Promise.all([
      given.s1 ??
        tableFor(
          "s1",
          (of) => modelS1Table(of, ofModel),
          (path) => loadS1Table(path, ofFile),
        ),
      given.pmt ??
        tableFor(
          "pmt",
          (of) => modelPmtTable(of, { ...ofModel, ...forPmts }),
          (path) => loadPmtTable(path, { ...ofFile, ...forPmts }),
        ),
      given.sipm ??
        tableFor(
          "sipm",
          (of) => modelSipmTable(of, { ...ofModel, ...forSipms }),
          (path) => loadSipmTable(path, { sipms }, { ...ofFile, ...forSipms }),
        ),
    ]);
    if (!detector || !s1 || !pmt || !sipm) return undefined;
    const tables = { s1, pmt, sipm };
    apparatus = await problems.from(() => {
      checkFit(detector, tables, options);
      const sources = [detector, ...ROLES.map((role) => originOf(tables[role]).source)];
      const files = sources.flatMap((source) => (typeof source === "object" && source.path) || []);
      return {
        detector,
        tables,
        files,
        close,
        config: configAsUsed(config, options.detector && detector, given),
      };
    });
    return apparatus;
  } finally {
    if (!apparatus) close();
  }
}

function warnOfUnusedKeys(config: Config, given: Partial<Tables>, { onWarning }: WarningOptions): void {
  for (const role of ROLES) {
    const table = given[role];
    if (!table) continue;
    const own: [key: string, asked: number | undefined, used: number][] = [
      ["active_radius", config.active_radius, table.radius],
    ];
    if (role !== "s1" && "gap" in table) {
      const ratio = config[RATIO_KEYS[role]];
      own.push(
        ["el_gap", config.el_gap, table.gap],
        [RATIO_KEYS[role], ratio === 1 ? undefined : ratio, originOf(table).ratio],
      );
    }
    for (const [key, asked, used] of own.filter(([, asked, used]) => asked !== undefined && asked !== used)) {
      const message = `${key} is ${asked}, but tables.${role} is used as it is, with ${used}; set that where the table is made`;
      onWarning?.({ code: "tables-differ", message });
    }
  }
}

function configAsUsed(config: Config, detector: Detector | undefined, given: Partial<Tables>): Config {
  const used: { -readonly [Key in keyof Config]: Config[Key] } = { ...config };
  if (detector) used.detector_db = detectorAsUsed(detector);
  for (const role of ROLES) {
    const table = given[role];
    if (!table) continue;
    const { source, ratio } = originOf(table);
    used[TABLE_KEYS[role]] =
      typeof source === "object" ? escapePath(source.path) : source === "model" ? source : GIVEN;
    if (role !== "s1") used[RATIO_KEYS[role]] = ratio;
  }
  return used;
}

/** The checksum of each table (`model` for a model), and that of the sensors' ids and positions. */
export function checksums({ detector, tables }: Apparatus): [string, string][] {
  return [
    ...ROLES.map((role): [string, string] => [`sha256.${TABLE_KEYS[role]}`, originOf(tables[role]).checksum]),
    ["sha256.sensors", sha256OfSensors(detector)],
  ];
}

/** Rows of `/config/detsim`: any length in which a given table departs from its key. */
export function apparatusRows(apparatus: Apparatus): [string, string][] {
  const rows: [string, string][] = [];
  for (const role of ROLES) {
    for (const [name, key] of Object.entries(LENGTH_KEYS)) {
      const length: unknown = Reflect.get(originOf(apparatus.tables[role]).lengths, name);
      if (length !== undefined && length !== apparatus.config[key])
        rows.push([`${TABLE_KEYS[role]}.${key}`, String(length)]);
    }
  }
  return rows;
}
