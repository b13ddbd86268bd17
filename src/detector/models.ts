// Modelled light tables for the built-in detectors: smooth formulas scaled to roughly the real yields.
// They are for demos, tests and benchmarks, and do not stand in for the collaboration's tables.

import type { Sensors } from "../data/frames.js";
import { endsAsMapped } from "../libraries/calls.js";
import { ConfigError } from "../libraries/errors.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import { buildPmtTable, buildS1Table, buildSipmTable } from "./build-tables.js";
import { BUILT_IN_DETECTORS, builtInNamed, CHAMBERS } from "./built-in.js";
import type { Detector } from "./detector.js";
import { lengthsIn, type S2TableOptions } from "./load-tables.js";
import { checkedDetector } from "./own-detector.js";
import { asModel, type LightTable, type S1Table } from "./tables.js";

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

type ModelOptions = Pick<S2TableOptions, "elGap" | "activeRadius" | "ratio" | "onWarning">;

/** The detector's sensors and model, with the region that the options leave or set. */
function prepare(functionName: string, given: Detector, options: ModelOptions) {
  warnOfUnknownOptions(functionName, options, ["elGap", "activeRadius", "ratio", "onWarning"]);
  const detector = checkedDetector(given);
  const [model, lengths] = [
    modelOf(detector.name),
    lengthsIn({ elGap: options.elGap, activeRadius: options.activeRadius }),
  ];
  const { elGap = model.gap, activeRadius = model.radius } = lengths;
  return { ...detector, ...model, lengths, region: { elGap, activeRadius, ratio: options.ratio } };
}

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

/** A model of the PMTs' S2 table of `new` or `next100`: a smooth formula with roughly the real yield. */
export async function modelPmtTable(detector: Detector, options: ModelOptions = {}): Promise<LightTable> {
  if (endsAsMapped(arguments)) options = {};
  const { name, pmts, s2, lengths, region } = prepare("modelPmtTable", detector, options);
  const pitch = 20;
  const { x, y, sensors, values } = pmtRows(name, pmts, pitch, [0], () => s2);
  return asModel(
    await buildPmtTable({ x, y, sensors, values, pitchX: pitch, pitchY: pitch, ...region }),
    lengths,
  );
}

/** A model of the S1 table of `new` or `next100`. S1 has no gap and no data/MC ratio, so only `activeRadius` counts. */
export async function modelS1Table(detector: Detector, options: ModelOptions = {}): Promise<S1Table> {
  if (endsAsMapped(arguments)) options = {};
  const { name, pmts, s1AtGate, s1AtPmts, pmtDistance, radius, lengths, region } = prepare(
    "modelS1Table",
    detector,
    options,
  );
  const yieldAt = (z: number) => s1AtGate * (s1AtPmts / s1AtGate) ** (z / pmtDistance);
  const rows = pmtRows(name, pmts, radius / 5, steps(0, pmtDistance, pmtDistance / 10), yieldAt);
  return asModel(await buildS1Table({ ...rows, activeRadius: region.activeRadius }), lengths);
}

/** A model of the SiPMs' point spread function of `new` or `next100`, in slices of 1 mm. */
export async function modelSipmTable(detector: Detector, options: ModelOptions = {}): Promise<LightTable> {
  if (endsAsMapped(arguments)) options = {};
  const { sipms, gap, psfArea, psfFloor, psfReach, sipmDistance, lengths, region } = prepare(
    "modelSipmTable",
    detector,
    options,
  );
  // Direct light falls with the fourth power of the cosine; the floor is light that the walls return.
  const values = (distance: number, slice: number) => {
    const height = sipmDistance + gap - (slice + 0.5);
    return (psfArea * height ** 2) / (height ** 2 + distance ** 2) ** 2 + psfFloor;
  };
  const distances = steps(0, psfReach - 1, 1);
  return asModel(
    await buildSipmTable({ sensors: sipms, distances, slices: gap, values, ...region }),
    lengths,
  );
}
