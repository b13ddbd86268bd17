// PMaps from a file of hypathia or of IC's irene.
import { type Peak, type Pmap, PmtCharges, SipmCharges, Slices } from "../data/pmaps.js";
import { InputError } from "../libraries/errors.js";
import { defineFrame } from "../libraries/frame/define.js";
import type { FileInfo } from "./file-info.js";
import {
  type BufferNodes,
  type ReadEventsOptions,
  readEvents,
  type StoredBuffer,
  type StoredEvent,
} from "./read-events.js";
import type { EventFile } from "./stored-batches.js";

// Wide enough for the columns of every version of IC.
const SliceRows = defineFrame("a table of peaks", { peak: "i32", time: "f64", bwidth: "f64", ene: "f64" });
const PmtRows = defineFrame("a table of PMTs", { peak: "i32", npmt: "i32", ene: "f64" });
const SipmRows = defineFrame("a table of SiPMs", { peak: "i32", nsipm: "i32", ene: "f64" });

const TABLES = ["S1", "S1Pmt", "S2", "S2Pmt", "S2Si"].map((name) => `/PMAPS/${name}`);

/** A PMap of a file. */
export interface StoredPmap extends Pmap, StoredBuffer {}

/** The rows of one peak. */
interface Stretch {
  readonly number: number;
  readonly start: number;
  readonly stop: number;
}

function stretchesOf(peak: Int32Array): Stretch[] {
  const stretches: Stretch[] = [];
  for (let start = 0, stop = 0; start < peak.length; start = stop) {
    const number = peak[start] ?? 0;
    while (peak[stop] === number) stop++;
    stretches.push({ number, start, stop });
  }
  return stretches;
}

/** Shares a table of sensors out among the peaks. A peak may have no rows in it. */
function chargesOf(
  peaks: readonly Stretch[],
  peak: Int32Array,
  sensors: Int32Array,
  ene: Float64Array,
  where: string,
) {
  const stretches = stretchesOf(peak);
  const damaged = (what: string) => new InputError(`${where} ${what}; make the file again`);
  let next = 0;
  const charges = peaks.map(({ number, start: first, stop: end }) => {
    const { start = 0, stop = 0 } = (stretches[next]?.number === number && stretches[next++]) || {};
    const [sensor, slices, slice] = [
      sensors.subarray(start, stop),
      end - first,
      new Int32Array(stop - start),
    ];
    for (let row = 0; row < sensor.length; row += slices) {
      for (let at = 0; at < slices; at++) {
        if (sensor[row + at] !== sensor[row])
          throw damaged(`lacks some of the ${slices} slices of sensor ${sensor[row]} in peak ${number}`);
        slice[row + at] = at;
      }
    }
    return { sensor, slice_row: slice, charge: ene.subarray(start, stop) };
  });
  if (next < stretches.length)
    throw damaged(`has rows of a peak ${stretches[next]?.number} that has no slices`);
  return charges;
}

function peaksOf(
  kind: "S1" | "S2",
  { rows }: BufferNodes,
  path: string,
): { stretches: Stretch[]; peaks: Peak[] } {
  const { peak, time, bwidth: width, ene: energy } = rows(`/PMAPS/${kind}`, SliceRows);
  const [stretches, slices, node] = [
    stretchesOf(peak),
    Slices.from({ time, width, energy }),
    `/PMAPS/${kind}Pmt`,
  ];
  const pmts = rows(node, PmtRows);
  const peaks = chargesOf(stretches, pmts.peak, pmts.npmt, pmts.ene, `${path}: ${node}`).map(
    ({ sensor, ...rest }, at) => ({
      slices: slices.slice(stretches[at]?.start, stretches[at]?.stop),
      pmts: PmtCharges.from({ sensor_id: sensor, ...rest }),
    }),
  );
  return { stretches, peaks };
}

/**
 * Streams a file of PMaps, ours or IC's, as events shaped like those of `simulate` with the option `hypathia`. A file
 * holds times and charges to 7 digits.
 *
 * @example
 * for await (const { buffers, truth } of readPmaps("pmaps.h5", { events: 100 })) {
 *   console.log(sum(truth.hits.energy), buffers[0]?.s2.map((s2) => sum(s2.slices.energy)));
 * }
 */
export function readPmaps(
  path: string,
  options?: ReadEventsOptions,
): EventFile<StoredEvent<StoredPmap>, FileInfo> {
  const convert = (buffer: BufferNodes) => {
    const { stretches, peaks } = peaksOf("S2", buffer, path);
    const { peak, nsipm, ene } = buffer.rows("/PMAPS/S2Si", SipmRows);
    const s2 = chargesOf(stretches, peak, nsipm, ene, `${path}: /PMAPS/S2Si`).map(
      ({ sensor, ...rest }, at) => ({
        ...(peaks[at] as Peak),
        sipms: SipmCharges.from({ index: sensor, ...rest }),
      }),
    );
    return { s1: peaksOf("S1", buffer, path).peaks, s2 };
  };
  return readEvents("readPmaps", path, options, { tables: TABLES, convert });
}
