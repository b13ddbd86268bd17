// Modelled light tables for the built-in detectors: smooth formulas scaled to roughly the real yields.
// They are for demos, tests and benchmarks, and do not stand in for the collaboration's tables.
import type { Sensors } from "../data/frames.js";
import { ConfigError } from "../libraries/errors.js";
import { buildPmtTable, buildS1Table, buildSipmTable } from "./build-tables.js";
import { BUILT_IN_DETECTORS, builtInNamed, CHAMBERS } from "./built-in.js";
import type { Detector } from "./detector.js";
import type { LightTable, S1Table, S2TableOptions } from "./tables.js";

/** Chances of detection, summed over the PMTs for `s2` and `s1`. */
const YIELDS = {
  new: {
    s2: 6.1e-3,
    s1AtGate: 8e-3,
    s1AtPmts: 1.8e-2,
    psfArea: 0.0095,
    psfFloor: 1.8e-7,
    sipmDistance: 6,
    psfReach: 200,
  },
  next100: {
    s2: 8.6e-3,
    s1AtGate: 1e-2,
    s1AtPmts: 3e-2,
    psfArea: 0.021,
    psfFloor: 5.5e-8,
    sipmDistance: 11,
    psfReach: 500,
  },
} as const;

type ModelOptions = Pick<S2TableOptions, "elGap" | "activeRadius" | "ratio">;

function modelOf(name: string) {
  const builtIn = builtInNamed(String(name));
  if (builtIn) return { builtIn, ...CHAMBERS[builtIn], ...YIELDS[builtIn] };
  throw new ConfigError(
    `there are models of ${BUILT_IN_DETECTORS.join(" and ")} only, not of "${name}"; name one of them`,
  );
}

const steps = (from: number, to: number, step: number) =>
  Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, index) => from + index * step);

/** Points at the given depths, and the light that each PMT gets from them. */
function pmtRows(
  name: string,
  pmts: Sensors,
  pitch: number,
  depths: number[],
  yieldAt: (z: number) => number,
) {
  const { radius, pmtDistance } = modelOf(name);
  const half = Math.ceil(radius / pitch) * pitch;
  const axis = steps(-half, half, pitch);
  const points = depths.flatMap((z) => axis.flatMap((x) => axis.map((y) => ({ x, y, z }))));
  const values = new Float64Array(points.length * pmts.numRows);
  points.forEach(({ x, y, z }, row) => {
    // The walls reflect, so no PMT is ever as near as it looks, and they absorb, so the edge is dimmer.
    const depth = pmtDistance - z + radius / 2;
    const shares = pmts.x.map(
      (pmtX, pmt) => 1 / (depth ** 2 + (x - pmtX) ** 2 + (y - (pmts.y[pmt] ?? 0)) ** 2) ** 2,
    );
    const total = yieldAt(z) * (1 - 0.25 * Math.min(1, (x * x + y * y) / radius ** 2) ** 2);
    const scale = total / shares.reduce((sum, share) => sum + share);
    values.set(
      shares.map((share) => share * scale),
      row * pmts.numRows,
    );
  });
  const along = (axisName: "x" | "y" | "z") => points.map((point) => point[axisName]);
  return { x: along("x"), y: along("y"), z: along("z"), sensors: pmts.numRows, values };
}

export async function modelPmtTable(detector: Detector, options: ModelOptions = {}): Promise<LightTable> {
  const { s2, gap, radius } = modelOf(detector.name);
  const { elGap = gap, activeRadius = radius, ratio } = options;
  const pitch = 20;
  const rows = pmtRows(detector.name, detector.pmts, pitch, [0], () => s2);
  return buildPmtTable({ ...rows, pitchX: pitch, pitchY: pitch, elGap, activeRadius, ratio });
}

export async function modelS1Table(detector: Detector, options: ModelOptions = {}): Promise<S1Table> {
  const { s1AtGate, s1AtPmts, pmtDistance, radius } = modelOf(detector.name);
  const yieldAt = (z: number) => s1AtGate * (s1AtPmts / s1AtGate) ** (z / pmtDistance);
  const rows = pmtRows(
    detector.name,
    detector.pmts,
    radius / 5,
    steps(0, pmtDistance, pmtDistance / 10),
    yieldAt,
  );
  return buildS1Table({ ...rows, activeRadius: options.activeRadius ?? radius });
}

export async function modelSipmTable(detector: Detector, options: ModelOptions = {}): Promise<LightTable> {
  const { gap, radius, psfArea, psfFloor, psfReach, sipmDistance } = modelOf(detector.name);
  const { elGap = gap, activeRadius = radius, ratio } = options;
  // Direct light falls with the fourth power of the cosine; the floor is light that the walls return.
  const values = (distance: number, slice: number) => {
    const height = sipmDistance + gap - (slice + 0.5);
    return (psfArea * height ** 2) / (height ** 2 + distance ** 2) ** 2 + psfFloor;
  };
  const distances = steps(0, psfReach - 1, 1);
  return buildSipmTable({
    sensors: detector.sipms,
    distances,
    slices: gap,
    values,
    elGap,
    activeRadius,
    ratio,
  });
}
