// One PMT's raw waveform about S2, and the pulse that is restored from it.
import { runJob } from "../../addon/work.js";
import type { Coupling } from "../../data/raw.js";
import { restorePulse } from "../../data/restore-pulse.js";
import { type Detector, isCsvPath } from "../../detector/detector.js";
import { runOf, type SensorOptions } from "../../files/place-sensors.js";
import { couplingsOf } from "../../files/read-raw.js";
import { DetsimError } from "../../libraries/errors.js";
import type { Light } from "../inspect/light/light.js";
import { total } from "../inspect/numbers.js";
import type { Output } from "../inspect/output.js";
import type { RawPmtData } from "./data.js";

/** What is shown before S2 and after it, in ns. The tail decays in 15 µs. */
const MARGINS = { before: 5000, after: 60_000 };

/** Each PMT's constants: those that the file records, or else the database's. The note says which. */
export async function couplingsFor(
  output: Output,
  detector: Detector | undefined,
  options: SensorOptions & { readonly signal?: AbortSignal | undefined },
): Promise<{ couplings?: readonly Coupling[]; note?: string }> {
  const couplings = couplingsOf(output.settings);
  if (couplings && couplings.length === output.pmt.sensors) return { couplings };
  const lack = "The file does not record coeff_blr and coeff_c, which restore a pulse";
  const instead = "The ideal pulse of /RD/pmtblr is shown instead; --detector takes the run's database.";
  if (detector?.path === undefined || isCsvPath(detector.path)) return { note: `${lack}. ${instead}` };
  const { path, pmts } = detector;
  try {
    const found = await runJob({ threads: 1, signal: options.signal }, (work) =>
      work.readPmtConstants(path, runOf(output, options) ?? 0, pmts.sensor_id, new Uint8Array(pmts.numRows)),
    );
    return { couplings: found.pmts, note: `${lack}, so they are taken from ${path}.` };
  } catch (error) {
    if (!(error instanceof DetsimError)) throw error;
    return { note: `${lack}, and the database gives none (${error.message}). ${instead}` };
  }
}

/** The brightest PMT's. */
export function rawPmtOf(
  { raw, perPmt, s1, s2, trace, width }: Light,
  couplings: readonly Coupling[] | undefined,
): RawPmtData | undefined {
  if (!raw) return undefined;
  const sensor = perPmt.reduce((best, charge, at) => (charge > (perPmt[best] ?? 0) ? at : best), 0);
  const samples = raw.pmt.sensor(sensor);
  const { start = 0, stop = 0 } = s2 ?? s1 ?? {};
  const first = Math.max(0, Math.round((start - MARGINS.before) / width));
  const end = Math.round((stop + MARGINS.after) / width);
  // A pulse and its tail cancel in the mean, unless the buffer ends within the tail.
  const baselineSamples = (end > samples.length && trace.bins[0]) || samples.length;
  const coupling = couplings?.[sensor];
  const pulse = coupling
    ? restorePulse(samples, { beta: coupling.beta, gamma: coupling.gamma, baselineSamples })
    : raw.idealPmt.sensor(sensor);
  return {
    sensor,
    start: (first * width) / 1000,
    baseline: total(samples.subarray(0, baselineSamples)) / baselineSamples,
    raw: [...samples.subarray(first, end)],
    pulse: Array.from(pulse.subarray(first, end), (value) => Math.round(10 * value) / 10),
    isRestored: coupling !== undefined,
  };
}
