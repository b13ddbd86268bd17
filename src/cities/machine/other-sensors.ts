// Sensors can have the right number and ids, and still be those of another detector or another run.
import type { Addon } from "../../addon/addon.js";
import { sha256OfSensors } from "../../detector/detector.js";
import { readHdf5 } from "../../files/hdf5-table.js";
import { DetsimError } from "../../libraries/errors.js";
import type { Frame } from "../../libraries/frame/types.js";
import type { Warning } from "../../libraries/warnings.js";
import type { Context, Positions, Prepared } from "./city.js";

/** In mm. Versions of one detector's geometry differ by less. */
const FAR = 20;

/** Where an input or a city has its sensors. */
export interface Placed {
  readonly name: string;
  readonly sensors: Positions;
}

function byId(sensors: Positions): Map<number, readonly [x: number, y: number]> {
  const places = new Map<number, [number, number]>();
  for (const { sensor_id, x, y } of sensors) {
    for (let row = 0; row < sensor_id.length; row++)
      places.set(Number(sensor_id[row]), [Number(x[row]), Number(y[row])]);
  }
  return places;
}

/** A warning, if most of the sensors that both have are far apart. */
export function otherSensors(input: Placed, user: Placed): Warning | undefined {
  const known = byId(user.sensors);
  const distances = [...byId(input.sensors)].flatMap(([id, [x, y]]) => {
    const place = known.get(id);
    // A file that leaves the positions at 0 does not tell them.
    return place && (x || y) ? Math.hypot(x - place[0], y - place[1]) : [];
  });
  const far = distances.filter((distance) => distance > FAR).length;
  if (2 * far <= distances.length) return undefined;
  const message = `${input.name}: ${far} of its ${distances.length} sensors are over ${FAR} mm from where ${user.name} has them, as in another detector or run; check detector_db and run_number`;
  return { code: "other-sensors", message };
}

/** The first of these tables that has these columns. The survey has already reported a damaged file. */
async function tableIn(path: string, nodes: string[], columns: string[]): Promise<Frame | undefined> {
  for (const node of nodes) {
    try {
      const table = await readHdf5(path, node);
      if (table.numRows > 0 && columns.every((name) => name in table.schema)) return table;
    } catch (error) {
      if (!(error instanceof DetsimError)) throw error;
    }
  }
  return undefined;
}

/** Warns of the first input in which nexus has the sensors elsewhere. */
export async function checkNexusPositions(
  detector: Placed,
  { files }: Addon.NativeSurvey,
  { onWarning, signal }: Context,
): Promise<void> {
  for (const { name } of files) {
    signal?.throwIfAborted();
    const table = await tableIn(name, ["/MC/sns_positions", "/MC/sensor_positions"], ["sensor_id", "x", "y"]);
    if (!table) continue;
    const sensors = [{ sensor_id: table.column("sensor_id"), x: table.column("x"), y: table.column("y") }];
    const warning = otherSensors({ name, sensors }, detector);
    if (warning) return onWarning(warning);
  }
}

/** The sensors that the first file of waveforms was made with, if they are not the city's own and can still be found. */
export async function recordedSensors(
  { files: [first] }: Addon.NativeSurvey,
  { checksums }: Prepared,
): Promise<Placed | undefined> {
  if (!first) return undefined;
  const rows = await tableIn(first.name, ["/config/buffy", "/config/detsim"], ["variable", "value"]);
  const settings = new Map([...(rows ?? [])].map(({ variable, value }) => [`${variable}`, `${value}`]));
  const recorded = settings.get("sha256.sensors");
  if (recorded === undefined || recorded === new Map(checksums).get("sha256.sensors")) return undefined;

  const { placeSensors } = await import("../../files/place-sensors.js");
  const [pmt, sipm] = [{ sensors: first.shapes[0]?.[0] }, { sensors: first.shapes[1]?.[0] }];
  const { detector } = await placeSensors({ path: first.name, runNumber: undefined, settings, pmt, sipm });
  if (!detector || sha256OfSensors(detector) !== recorded) return undefined;
  return { name: first.name, sensors: [detector.pmts, detector.sipms] };
}
