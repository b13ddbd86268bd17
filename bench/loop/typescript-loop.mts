// The electron loop in plain TypeScript, on typed arrays. Deposits are kept bins × sensors.
// Reads are cast, because a `?? 0` in an inner loop would be timed too.
import { type LatticeTable, type Problem, type RadialTable, sliceDuration } from "./problem.mjs";

/** Called with an electron and the bin of each slice, or -1 for a slice outside the window. */
type AddElectron = (x: number, y: number, photons: number, landing: Int32Array) => void;

function radial(table: RadialTable, deposits: Float64Array): AddElectron {
  const { sensors, slices, sensorX, sensorY, step, reach, values } = table;
  const distances = values.length / slices;
  // Slices that share a bin are added at once: for each first and last slice, their light by distance.
  const sums = Array.from({ length: slices * slices }, (_, pair) =>
    new Float64Array(distances).map((_, row) =>
      values
        .subarray(row * slices + Math.floor(pair / slices), row * slices + (pair % slices) + 1)
        .reduce((total, value) => total + value, 0),
    ),
  );
  const [near, rows] = [new Int32Array(sensors), new Int32Array(sensors)];
  return (x, y, photons, landing) => {
    const count = findInReach(x, y, sensorX, sensorY, step, reach, near, rows);
    for (let first = 0, last = 0; last < slices; last++) {
      const bin = landing[last] as number;
      if (last + 1 < slices && landing[last + 1] === bin) continue;
      const light = sums[first * slices + last] as Float64Array;
      if (bin >= 0) addGathered(deposits, bin * sensors, photons, light, near, rows, count);
      first = last + 1;
    }
  };
}

function findInReach(
  x: number,
  y: number,
  sensorX: Float64Array,
  sensorY: Float64Array,
  step: number,
  reach: number,
  near: Int32Array,
  rows: Int32Array,
): number {
  let count = 0;
  for (let sensor = 0; sensor < sensorX.length; sensor++) {
    const dx = x - (sensorX[sensor] as number);
    const dy = y - (sensorY[sensor] as number);
    const squared = dx * dx + dy * dy;
    if (squared > reach * reach) continue;
    near[count] = sensor;
    rows[count++] = Math.sqrt(squared) / step;
  }
  return count;
}

function addGathered(
  deposits: Float64Array,
  offset: number,
  photons: number,
  light: Float64Array,
  near: Int32Array,
  rows: Int32Array,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    (deposits[offset + (near[at] as number)] as number) += photons * (light[rows[at] as number] as number);
  }
}

function lattice(table: LatticeTable, deposits: Float64Array): AddElectron {
  const { sensors, firstX, firstY, pitchX, pitchY, nodesY, values } = table;
  return (x, y, photons, landing) => {
    const to = (landing[0] as number) * sensors;
    if (to < 0) return;
    const from =
      ((((x - firstX) / pitchX + 0.5) | 0) * nodesY + (((y - firstY) / pitchY + 0.5) | 0)) * sensors;
    for (let sensor = 0; sensor < sensors; sensor++) {
      (deposits[to + sensor] as number) += photons * (values[from + sensor] as number);
    }
  };
}

/** Shares the deposits of bins `first` to `last` by a moving sum, into sensors × bins. */
function spread(deposits: Float64Array, sensors: number, first: number, last: number, shares: number) {
  const bins = deposits.length / sensors;
  const waveforms = new Float64Array(deposits.length);
  for (let sensor = 0; sensor < sensors; sensor++) {
    let window = 0;
    for (let newest = first; newest < last + shares; newest++) {
      if (newest <= last) window += deposits[newest * sensors + sensor] as number;
      if (newest - shares >= first) window -= deposits[(newest - shares) * sensors + sensor] as number;
      const bin = newest - (shares >> 1);
      if (bin >= 0 && bin < bins) waveforms[sensor * bins + bin] = window / shares;
    }
  }
  return waveforms;
}

export function typescriptLoop(problem: Problem): Float64Array {
  const { electrons, table, timing } = problem;
  const [bins, duration] = [Math.ceil(timing.length / timing.binWidth), sliceDuration(problem)];
  const deposits = new Float64Array(bins * table.sensors);
  const add = table.kind === "radial" ? radial(table, deposits) : lattice(table, deposits);
  const landing = new Int32Array(table.slices);
  let first = bins;
  let last = -1;
  for (let electron = 0; electron < electrons.x.length; electron++) {
    const x = electrons.x[electron] as number;
    const y = electrons.y[electron] as number;
    if (x * x + y * y >= table.radius * table.radius) continue;
    const phase = ((electrons.t[electron] as number) - timing.start) / timing.binWidth;
    for (let slice = 0; slice < landing.length; slice++) {
      const bin = Math.floor(phase + (slice + 0.5) * duration);
      landing[slice] = -1;
      if (bin < 0 || bin >= bins) continue;
      landing[slice] = bin;
      if (bin < first) first = bin;
      if (bin > last) last = bin;
    }
    add(x, y, electrons.photons[electron] as number, landing);
  }
  return spread(deposits, table.sensors, first, last, Math.max(1, Math.ceil(duration)));
}
