// The constants of the PMTs' electronics: from IC's database, or a model for those who have none.
import type { Addon } from "../../addon/addon.js";
import { runJob } from "../../addon/work.js";
import { sha256OfArrays } from "../../detector/calibration.js";
import type { Calibration } from "../machine/calibration.js";
import type { Context, Rows } from "../machine/city.js";

/** About NEXT-White's. Gains are in ADC counts. */
const MODEL_PMT = { gain: 23, sigma: 9, beta: 1.64e-3, gamma: 2.9e-6, masked: false };
const PMTS_PER_BOX = 4;
/** Rows of the modelled spectrum, their step in Hz, and the first one's magnitude in ADC counts. */
const MODEL_HUM = { rows: 79, step: 312.5, first: 0.02 };

/** Every PMT alike, with its id for its ElecID. */
function modelled(ids: Int32Array): Addon.NativePmtConstants {
  const rows = Array.from({ length: MODEL_HUM.rows }, (_, row) => row + 1);
  const spectrum = rows.map((row) => MODEL_HUM.first / Math.sqrt(Math.sqrt(row)));
  return {
    pmts: Array.from(ids, (id, at) => ({
      ...MODEL_PMT,
      id,
      channel: id,
      frontEnd: Math.floor(at / PMTS_PER_BOX),
    })),
    frequencies: rows.map((row) => row * MODEL_HUM.step),
    magnitudes: Array.from({ length: Math.ceil(ids.length / PMTS_PER_BOX) }, () => spectrum),
    warnings: [],
  };
}

/** From the same source as the SiPMs' constants, with the row of `/config` that tells them from others. */
export async function pmtConstantsFor(
  { path, constants: { pmts, maskedPmts } }: Calibration,
  runNumber: number,
  context: Context,
): Promise<{ constants: Addon.NativePmtConstants; checksums: Rows }> {
  if (path === undefined)
    return { constants: modelled(pmts.sensor_id), checksums: [["sha256.electronics", "model"]] };
  const constants = await runJob(context, (work) =>
    work.readPmtConstants(path, runNumber, pmts.sensor_id, maskedPmts),
  );
  const { warnings, ...values } = constants;
  for (const warning of warnings) context.onWarning(warning);
  return {
    constants,
    checksums: [["sha256.electronics", sha256OfArrays(Buffer.from(JSON.stringify(values)))]],
  };
}
