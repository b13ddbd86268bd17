// A detector that a program describes itself.
import { Sensors } from "../data/frames.js";
import { finiteNumbers, requireObject, wrongArgument } from "../libraries/arguments.js";
import { ConfigError } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { WarningOptions } from "../libraries/warnings.js";
import type { Detector } from "./detector.js";
import type { Positions } from "./tables.js";

export const A_DETECTOR = "a detector, as loadDetector or buildDetector gives";

/** One kind of sensor, as columns. A `Sensors` frame is one. */
export interface SensorColumns {
  /** In mm. */
  readonly x: ArrayLike<number>;
  /** In mm. */
  readonly y: ArrayLike<number>;
  /** Ascending. By default PMTs count from 0 and SiPMs from 1000, as IC expects. */
  readonly sensor_id?: ArrayLike<number> | undefined;
}

/** What `buildDetector` makes a detector from. */
export interface DetectorSpec extends WarningOptions {
  /** What messages call the detector. */
  readonly name?: string | undefined;
  /** The PMTs, in the order of their waveforms and of the light tables' columns. */
  readonly pmts: SensorColumns;
  /** The SiPMs, in the order of their waveforms. */
  readonly sipms: SensorColumns;
}

/** A checked copy of some sensors' x and y. */
export function positionsOf(name: string, sensors: SensorColumns): Positions {
  const wanted = "columns of positions, such as { x: [0, 10], y: [0, 0] }";
  if (Array.isArray(requireObject(name, sensors, wanted))) throw wrongArgument(name, sensors, wanted);
  const [x, y] = [finiteNumbers(`${name}.x`, sensors.x), finiteNumbers(`${name}.y`, sensors.y)];
  if (x.length > 0 && x.length === y.length) return { x, y };
  throw new ConfigError(
    `${name} has ${x.length} x and ${y.length} y; give as many of each, and at least one`,
  );
}

function sensorsOf(name: string, columns: SensorColumns, firstId: number): Sensors {
  const { x, y } = positionsOf(name, columns);
  const ids = finiteNumbers(`${name}.sensor_id`, columns.sensor_id ?? x.map((_, at) => firstId + at));
  if (ids.length !== x.length) {
    throw new ConfigError(`${name} has ${x.length} positions but ${ids.length} sensor_id; give one for each`);
  }
  const bad = ids.findIndex((id, at) => id !== (id | 0) || id <= (ids[at - 1] ?? Number.NEGATIVE_INFINITY));
  if (bad >= 0) {
    const wanted = "a 32-bit whole number above the one before, since waveforms are in order of id";
    throw wrongArgument(`${name}.sensor_id[${bad}]`, ids[bad], wanted);
  }
  return Sensors.from({ sensor_id: Int32Array.from(ids), x, y });
}

/** A checked copy of whatever a caller gave as a detector. */
export function checkedDetector(given: DetectorSpec): Detector {
  const { name = "given", pmts, sipms } = requireObject("the detector", given, A_DETECTOR);
  if (typeof name !== "string") throw wrongArgument("detector.name", name, "a string");
  const planes = {
    pmts: sensorsOf("detector.pmts", pmts, 0),
    sipms: sensorsOf("detector.sipms", sipms, 1000),
  };
  return { name, ...planes };
}

/**
 * A detector from the positions of its sensors, for the option `detector` of `simulate` and `run`.
 *
 * @example
 * const detector = buildDetector({ pmts: { x: [0], y: [0] }, sipms: { x: [-5, 5], y: [0, 0] } });
 */
export function buildDetector(spec: DetectorSpec): Detector {
  const detector = checkedDetector(spec);
  // A loaded detector that was copied with changes still has its path.
  const known: DetectorSpec & Pick<Detector, "path"> = spec;
  warnOfUnknownOptions("buildDetector", known, ["pmts", "sipms", "name", "path", "onWarning"]);
  for (const plane of ["pmts", "sipms"] as const) {
    if ("numRows" in spec[plane]) continue;
    const columns = { ...spec[plane], onWarning: spec.onWarning };
    warnOfUnknownOptions(`buildDetector's ${plane}`, columns, ["x", "y", "sensor_id", "onWarning"]);
  }
  return detector;
}
