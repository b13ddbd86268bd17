import { Sensors } from "../data/frames.js";
import { writeCsvSafely } from "../files/write-csv.js";
import { ConfigError, InputError } from "../libraries/errors.js";
import { readRows } from "../libraries/frame/csv-read.js";
import { defineFrame } from "../libraries/frame/define.js";
import { openCsv } from "../libraries/text/csv-file.js";

export const MAX_SENSORS_CSV_BYTES = 64 * 2 ** 20;

const SensorRows = defineFrame("SensorRows", { sensor_id: "i32", type: "text", x: "f64", y: "f64" });

/** Reads the columns sensor_id, type (PMT or SiPM), x and y in mm. Each kind is sorted by id. */
export async function readSensorsCsv(path: string): Promise<{ pmts: Sensors; sipms: Sensors }> {
  const required = Object.keys(SensorRows.schema);
  const file = await openCsv(path, { what: "sensors file", maxBytes: MAX_SENSORS_CSV_BYTES, required });
  const { frame, lines } = readRows(file, SensorRows);
  if (frame.numRows === 0) throw new InputError(`${file.subject} has a header but no sensors`);

  const lineOfId = new Map<number, number>();
  lines.forEach((line, index) => {
    const sensor = frame.row(index);
    if (kindOf(sensor) !== "pmt" && kindOf(sensor) !== "sipm") {
      throw file.errorAt(line, `type is ${JSON.stringify(sensor.type)}; it must be PMT or SiPM`);
    }
    for (const axis of ["x", "y"] as const) {
      if (!Number.isFinite(sensor[axis])) {
        throw file.errorAt(line, `${axis} is empty, NaN or infinite; it must be a position in mm`);
      }
    }
    const earlier = lineOfId.get(sensor.sensor_id);
    if (earlier) throw file.errorAt(line, `sensor_id ${sensor.sensor_id} is already on line ${earlier}`);
    lineOfId.set(sensor.sensor_id, line);
  });

  const ofKind = (kind: string) =>
    Sensors.select(frame.filter((sensor) => kindOf(sensor) === kind)).sortBy("sensor_id");
  return { pmts: ofKind("pmt"), sipms: ofKind("sipm") };
}

const kindOf = (sensor: { type: string }) => sensor.type.trim().toLowerCase();

/** Writes what `readSensorsCsv` reads, unless that would overwrite one of `inputs`. */
export async function writeSensorsCsv(
  path: string,
  { pmts, sipms }: { pmts: Sensors; sipms: Sensors },
  inputs: readonly string[],
): Promise<void> {
  const sipmIds = new Set(sipms.sensor_id);
  const shared = pmts.sensor_id.find((id) => sipmIds.has(id));
  if (shared !== undefined) {
    throw new ConfigError(
      `the detector has a PMT and a SiPM with the sensor_id ${shared}; give each its own`,
    );
  }
  const rowsOf = ({ sensor_id, x, y }: Sensors, type: string) =>
    SensorRows.from({ sensor_id, type: Array.from(x, () => type), x, y });
  await writeCsvSafely(path, inputs, [rowsOf(pmts, "PMT"), rowsOf(sipms, "SiPM")]);
}
