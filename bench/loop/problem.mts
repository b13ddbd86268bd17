// The electron loop's input as plain arrays, which every rival can take.
import type { ElectronColumns, Timing } from "../../src/index.js";

interface Region {
  readonly sensors: number;
  readonly slices: number;
  readonly gap: number;
  readonly radius: number;
}

export interface RadialTable extends Region {
  readonly kind: "radial";
  readonly sensorX: Float64Array;
  readonly sensorY: Float64Array;
  readonly step: number;
  readonly reach: number;
  /** Photoelectrons per photon: distances × slices. */
  readonly values: Float64Array;
}

export interface LatticeTable extends Region {
  readonly kind: "lattice";
  readonly firstX: number;
  readonly firstY: number;
  readonly pitchX: number;
  readonly pitchY: number;
  readonly nodesY: number;
  /** Photoelectrons per photon: nodes in x × nodes in y × sensors. */
  readonly values: Float64Array;
}

export interface Problem {
  readonly electrons: ElectronColumns;
  readonly table: RadialTable | LatticeTable;
  readonly timing: Timing;
}

/** In bins. */
export const sliceDuration = ({ table, timing }: Problem) =>
  table.gap / table.slices / timing.elDriftVelocity / timing.binWidth;

/** `count` electrons taken evenly from all, with repeats if there are fewer. */
export function resampled(electrons: ElectronColumns, count: number): ElectronColumns {
  const from = (column: Float64Array | Int32Array) => (_: number, at: number) =>
    column[Math.floor((at * column.length) / count)] ?? 0;
  return {
    x: new Float64Array(count).map(from(electrons.x)),
    y: new Float64Array(count).map(from(electrons.y)),
    t: new Float64Array(count).map(from(electrons.t)),
    photons: new Int32Array(count).map(from(electrons.photons)),
  };
}
