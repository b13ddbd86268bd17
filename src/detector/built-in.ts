// The two detectors that need no file. Their positions follow the board layouts of nexus.
import { Sensors } from "../data/frames.js";

export const BUILT_IN_DETECTORS = ["new", "next100"] as const;
/** A detector whose sensors need no file: NEXT-White (`new`) or NEXT-100. */
export type BuiltInDetector = (typeof BUILT_IN_DETECTORS)[number];

/** In mm. */
export interface Chamber {
  readonly radius: number;
  /** From the gate to the cathode. */
  readonly driftLength: number;
  /** From the gate to the PMTs. */
  readonly pmtDistance: number;
  readonly gap: number;
}

export const CHAMBERS: Readonly<Record<BuiltInDetector, Chamber>> = {
  new: { radius: 208, driftLength: 532, pmtDistance: 660, gap: 6 },
  next100: { radius: 492, driftLength: 1187, pmtDistance: 1460, gap: 10 },
};

/** A name that begins so asks for the built-in positions, even where IC's database is at hand. */
export const BUILT_IN_PREFIX = "built-in:";

export function builtInNamed(name: string): BuiltInDetector | undefined {
  const plain = name.trim().toLowerCase();
  return BUILT_IN_DETECTORS.find((known) => plain === known || plain === BUILT_IN_PREFIX + known);
}

type Point = readonly [x: number, y: number];
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const centred = (index: number, count: number, pitch: number) => (index - (count - 1) / 2) * pitch;

function turned([x, y]: Point, degrees: number): Point {
  const angle = (degrees * Math.PI) / 180;
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}

/** Rounding to the database's precision gives the very positions, and so the very counts, that it does. */
function sensorsAt(points: readonly Point[], idOf: (position: number) => number): Sensors {
  const along = (axis: 0 | 1) => Float64Array.from(points, (point) => Math.round(point[axis] * 1e4) / 1e4);
  return Sensors.from({ sensor_id: Int32Array.from(points, (_, at) => idOf(at)), x: along(0), y: along(1) });
}

/** Columns of boards of 8 × 8 SiPMs. A negative `rowPitch` numbers each column from the top. */
function boards(perColumn: readonly number[], rowPitch: number, sipmPitch: number): Sensors {
  const points: Point[] = [];
  perColumn.forEach((rows, column) => {
    const x = centred(column, perColumn.length, Math.abs(rowPitch));
    for (let row = 0; row < rows; row++) {
      const y = centred(row, rows, rowPitch);
      for (let at = 0; at < 64; at++)
        points.push([x + centred(at >> 3, 8, sipmPitch), y + centred(at % 8, 8, sipmPitch)]);
    }
  });
  return sensorsAt(points, (at) => 1000 * (1 + (at >> 6)) + (at % 64));
}

export function builtInSensors(name: BuiltInDetector): { pmts: Sensors; sipms: Sensors } {
  if (name === "new") {
    const inner = upTo(3).map((step) => turned([70, 0], 110 + 120 * step));
    const outer = upTo(9).map((step) => turned([185, 0], 90 + 40 * step));
    return { pmts: sensorsAt([...inner, ...outer], (at) => at), sipms: boards([3, 5, 6, 6, 5, 3], -80, 10) };
  }
  const sextant = [1, 2, 3, 4].flatMap((ring) =>
    upTo(ring).map((row): Point => [125 * (ring - row / 2), 108.3 * row]),
  );
  const hexagons = sextant.flatMap((point) => upTo(6).map((step) => turned(point, 60 * step)));
  return { pmts: sensorsAt(hexagons, (at) => at), sipms: boards([5, 7, 8, 8, 8, 8, 7, 5], 123.4, 15.55) };
}
