// A PMap as light.
import type { Peak, Pmap } from "../../../data/pmaps.js";
import { InputError } from "../../../libraries/errors.js";
import { increase, total } from "../numbers.js";
import type { PeakLight, Pulse, Trace } from "../pulses.js";
import type { Light, Scene } from "./light.js";

/** A slice of a peak. Times are in ns. */
interface Slice {
  readonly start: number;
  readonly stop: number;
  readonly time: number;
  readonly charge: number;
}

/**
 * A PMap holds each slice's width and mean time, but not its start. So the peak is set where the slices' middles
 * best meet their mean times, and then an S2's second slice is moved to where a SiPM sample begins.
 */
function slicesOf({ slices }: Peak, { pmtWidth, sipmWidth }: Scene, isS2: boolean): Slice[] {
  let length = 0;
  const laid = [...slices].map(({ time, width, energy }) => {
    length += width;
    // A slice's time counts from the starts of its samples, and ours from their middles.
    return { start: length - width, stop: length, time: time + pmtWidth / 2, charge: energy };
  });
  const weigh = (value: (slice: Slice) => number) =>
    total(laid.map((slice) => (Math.abs(slice.charge) || 1e-9) * value(slice)));
  const guess = weigh(({ start, stop, time }) => time - (start + stop) / 2) / weigh(() => 1);
  const [edge, grid] = isS2 && laid[1] ? [laid[1].start, sipmWidth] : [0, pmtWidth];
  const origin = Math.max(0, Math.round((guess + edge) / grid) * grid - edge);
  return laid.map((slice) => ({ ...slice, start: origin + slice.start, stop: origin + slice.stop }));
}

function pulseOfSlices(slices: readonly Slice[]): Pulse | undefined {
  const [first, last] = [slices[0], slices.at(-1)];
  const charge = total(slices.map((slice) => slice.charge));
  if (!first || !last || !(charge > 0)) return undefined;
  const mean = total(slices.map((slice) => slice.charge * slice.time)) / charge;
  const variance = total(slices.map((slice) => slice.charge * (slice.time - mean) ** 2)) / charge;
  return { start: first.start, stop: last.stop, charge, mean, rms: Math.sqrt(Math.max(0, variance)) };
}

/** Shares a slice's charge evenly among the bins that it covers. */
function spread({ start, stop }: Slice, width: number, visit: (share: number, bin: number) => void): void {
  const first = Math.floor(start / width + 1e-6);
  const bins = Math.max(1, Math.ceil(stop / width - 1e-6) - first);
  for (let bin = first; bin < first + bins; bin++) visit(1 / bins, bin);
}

function traceOf(slices: readonly Slice[], width: number): Trace {
  const [bins, counts]: [number[], number[]] = [[], []];
  for (const slice of slices.toSorted((a, b) => a.start - b.start)) {
    spread(slice, width, (share, bin) => {
      // Where the searches for S1 and S2 overlap, both may find the same light.
      if (slice.charge === 0 || bin <= (bins.at(-1) ?? -1)) return;
      bins.push(bin);
      counts.push(share * slice.charge);
    });
  }
  return { bins, counts };
}

/** Wider than any buffer, in bins: a slice beyond it is damage, and drawing it would never end. */
const LATEST_BIN = 1e8;

/** S1 is the largest S1 peak, and S2 all S2 peaks together. The sensors' charges are those in S2. */
export function pmapLight({ number, timestamp, s1, s2 }: Pmap, scene: Scene, path: string): Light {
  const { pmtWidth, sipmWidth, pmtPlaces } = scene;
  const refuse = (what: string, remedy = "give its detector with --detector") =>
    new InputError(`${path}: buffer ${number} has ${what}; ${remedy}`);
  const [perPmt, perSipm] = [new Float64Array(scene.pmts), new Float64Array(scene.sipms)];
  const kept = new Set<number>();
  const s1Slices = s1.map((peak) => slicesOf(peak, scene, false));
  const s2Slices = s2.map((peak) => slicesOf(peak, scene, true));
  const all = [...s1Slices, ...s2Slices].flat();
  if (
    !all.every(
      ({ start, stop, charge }) => start <= stop && stop < LATEST_BIN * pmtWidth && Number.isFinite(charge),
    )
  )
    throw refuse("a slice with an impossible time, width or charge", "make the file again");

  const inSlices = s2.map(({ pmts, sipms }, at) => {
    pmts.sensor_id.forEach((id, row) => {
      const place = pmtPlaces.get(id);
      if (place === undefined) throw refuse(`a PMT ${id}, which the detector lacks`);
      increase(perPmt, place, pmts.charge[row] ?? 0);
    });
    const slices = s2Slices[at] ?? [];
    const charges = new Float64Array(slices.length);
    const { index, slice_row: slice, charge } = sipms;
    for (let row = 0; row < index.length; row++) {
      const sensor = index[row] ?? 0;
      if (sensor >= scene.sipms)
        throw refuse(`a SiPM at index ${sensor}, but the detector has ${scene.sipms}`);
      if (slice[row] === 0) kept.add(sensor);
      increase(perSipm, sensor, charge[row] ?? 0);
      increase(charges, slice[row] ?? 0, charge[row] ?? 0);
    }
    return slices.map((each, row) => ({ ...each, charge: charges[row] ?? 0 }));
  });

  const described = (kind: PeakLight["kind"], slices: readonly Slice[], sipms = 0, sipmCharge = 0) => {
    const [start, stop] = [slices[0]?.start ?? 0, slices.at(-1)?.stop ?? 0];
    const pulse = pulseOfSlices(slices) ?? { start, stop, charge: 0, mean: start, rms: 0 };
    return { ...pulse, kind, slices: slices.length, sipms, sipmCharge };
  };
  const s1Peaks = s1Slices.map((slices) => described("S1", slices));
  const s2Peaks = s2.map(({ slices, sipms }, at) =>
    described("S2", s2Slices[at] ?? [], sipms.numRows / slices.numRows, total(sipms.charge)),
  );
  return {
    number,
    timestamp,
    trace: traceOf(all, pmtWidth),
    width: pmtWidth,
    s1: s1Peaks.toSorted((a, b) => b.charge - a.charge)[0],
    s2: pulseOfSlices(s2Slices.flat()),
    perPmt,
    perSipm,
    inSipms: pulseOfSlices(inSlices.flat()),
    peaks: [...s1Peaks, ...s2Peaks],
    kept: [...kept],
    forEachSipmBin(visit) {
      for (const [at, { sipms }] of s2.entries()) {
        sipms.charge.forEach((charge, row) => {
          const slice = charge !== 0 && s2Slices[at]?.[sipms.slice_row[row] ?? 0];
          if (slice)
            spread(slice, sipmWidth, (share, bin) => visit(share * charge, sipms.index[row] ?? 0, bin));
        });
      }
    },
  };
}
