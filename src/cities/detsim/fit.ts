// Whether three light tables suit their detector and each other.
import type { Detector } from "../../detector/detector.js";
import { originOf, type Tables } from "../../detector/tables.js";
import { InputError } from "../../libraries/errors.js";
import type { WarningOptions } from "../../libraries/warnings.js";

export const TABLE_KEYS = { s1: "s1_lighttable", pmt: "s2_lighttable", sipm: "sipm_psf" } as const;
export const ROLES = ["s1", "pmt", "sipm"] as const;
export type Role = keyof Tables;

const sameNumbers = (a: Float64Array, b: Float64Array) => a.every((value, at) => value === b[at]);

/** Refuses only what IC cannot run either: another number of sensors. Each table keeps its own radius and gap. */
export function checkFit(detector: Detector, tables: Tables, { onWarning }: WarningOptions): void {
  const nameOf = (role: Role) => {
    const { source } = originOf(tables[role]);
    return `${typeof source === "string" ? `the ${source} table` : source.path} (${TABLE_KEYS[role]})`;
  };
  const [misfits, doubts]: [string[], string[]] = [[], []];
  for (const role of ROLES) {
    const [kind, plane] = role === "sipm" ? ["SiPMs", detector.sipms] : ["PMTs", detector.pmts];
    const [{ sensors, radius }, { positions }] = [tables[role], originOf(tables[role])];
    if (sensors !== plane.numRows) {
      misfits.push(
        `${nameOf(role)} has ${sensors} ${kind}, but the detector ${detector.name} has ${plane.numRows}`,
      );
    } else if (positions && !(sameNumbers(positions.x, plane.x) && sameNumbers(positions.y, plane.y))) {
      doubts.push(
        `${nameOf(role)} was made for ${kind} at other positions than those of the detector ${detector.name}`,
      );
    }
    if (radius !== tables.pmt.radius) {
      doubts.push(
        `${nameOf(role)} has an active radius of ${radius} mm, but ${nameOf("pmt")} of ${tables.pmt.radius} mm`,
      );
    }
  }
  if (misfits.length > 0) {
    throw new InputError(`${misfits.join("; ")}; use the tables of this detector, or correct detector_db`);
  }
  if (tables.sipm.gap !== tables.pmt.gap) {
    doubts.push(
      `${nameOf("sipm")} has an EL gap of ${tables.sipm.gap} mm, but ${nameOf("pmt")} of ${tables.pmt.gap} mm`,
    );
  }
  for (const doubt of doubts) onWarning?.({ code: "tables-differ", message: `${doubt}; each keeps its own` });
}
