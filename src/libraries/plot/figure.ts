// Checks what a caller wants plotted, and turns it into plain data for `draw`.
import { isRecord } from "../calls.js";
import { InputError, LimitError } from "../errors.js";
import type { Span } from "../frame/binned-types.js";
import { isFrame, numbersIn } from "../frame/storage.js";
import { Table } from "../frame/table.js";
import type { AnyFrame } from "../frame/types.js";
import { warnOfUnknownOptions } from "../options.js";
import { describe } from "../pipeline/describe.js";

export const MAX_PLOTTED_BINS = 100_000;
const MAX_SERIES = 7;
const CURVE_STEPS = 400;

type Binned<Edge extends string> = AnyFrame & { readonly schema: { readonly [K in Edge]: "f64" } };

/**
 * What `histogram`, `profile`, `histogram2d` or `profile2d` gave. Up to seven histograms, or profiles, can
 * share one plot: give them in an object, whose names make the legend.
 */
export type Plottable =
  | Binned<"low" | "high">
  | Binned<"x_low" | "x_high" | "y_low" | "y_high">
  | { readonly [label: string]: Binned<"low" | "high"> };

/** The options of `writePlot` and `toSvg`. The values are on the y axis, or in a map's colours. */
export interface PlotOptions {
  /** A line above the plot. */
  readonly title?: string | undefined;
  /** By default, the name of the column that was binned. Give the unit here. */
  readonly xLabel?: string | undefined;
  /** By default, what the values are, or the name of a map's second column. */
  readonly yLabel?: string | undefined;
  /** The label of a map's colour bar. By default, what the values are. */
  readonly colourLabel?: string | undefined;
  /** The column that holds the values: `mean` in a profile, and otherwise `count`. */
  readonly column?: string | undefined;
  /** A logarithmic scale for the values. Those of 0 or less are not drawn. */
  readonly log?: boolean | undefined;
  /** The least and the greatest value on the scale. By default all the values fit. */
  readonly valueRange?: Span | undefined;
  /** A function of x to draw over a histogram or a profile, such as a fit. */
  readonly curve?: ((x: number) => number) | undefined;
  /** In pixels; 640 by default. */
  readonly width?: number | undefined;
  /** In pixels; 400 by default, and for a map whatever makes it square. */
  readonly height?: number | undefined;
}

export interface Bin {
  readonly x1: number;
  readonly x2: number;
  /** Of a map's cell; otherwise 0. */
  readonly y1: number;
  readonly y2: number;
  /** NaN where there is nothing to draw. */
  readonly value: number;
  readonly error: number;
}

export interface Figure extends Pick<PlotOptions, "title" | "log" | "valueRange" | "width" | "height"> {
  readonly kind: "histogram" | "profile" | "map";
  readonly series: readonly { readonly label: string | undefined; readonly bins: readonly Bin[] }[];
  readonly labels: { readonly x: string; readonly y: string; readonly colour: string };
  readonly curve: readonly (readonly [x: number, y: number])[];
}

type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];
const TEXT: Rule = ["text", (value) => typeof value === "string"];
const PIXELS: Rule = [
  "from 250 to 10000",
  (value) => typeof value === "number" && value >= 250 && value <= 1e4,
];
const isSpan = (value: unknown) =>
  Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] < value[1];

const RULES: Record<keyof PlotOptions, Rule> = {
  title: TEXT,
  xLabel: TEXT,
  yLabel: TEXT,
  colourLabel: TEXT,
  column: TEXT,
  log: ["true or false", (value) => typeof value === "boolean"],
  valueRange: ["[low, high], finite and rising", isSpan],
  curve: ["a function of x", (value) => typeof value === "function"],
  width: PIXELS,
  height: PIXELS,
};

function checkOptions(subject: string, options: PlotOptions): void {
  const names = Object.keys(RULES) as (keyof PlotOptions)[];
  warnOfUnknownOptions(subject, options, names);
  for (const name of names) {
    const [wanted, holds] = RULES[name];
    if (options[name] === undefined || holds(options[name])) continue;
    throw new InputError(`${subject}: ${name} must be ${wanted}, not ${describe(options[name])}`);
  }
  if (options.log && options.valueRange && options.valueRange[0] <= 0) {
    throw new InputError(`${subject}: with log, valueRange must start above 0`);
  }
}

function kindOf(subject: string, frame: unknown): Figure["kind"] {
  if (isFrame(frame) && "x_low" in frame.schema) return "map";
  if (isFrame(frame) && "low" in frame.schema) return "mean" in frame.schema ? "profile" : "histogram";
  const found = isFrame(frame) ? "a frame that has no bins" : describe(frame);
  throw new InputError(
    `${subject} needs a histogram or a profile, such as frame.histogram("x"), not ${found}`,
  );
}

export function figureOf(subject: string, given: unknown, options: PlotOptions = {}): Figure {
  checkOptions(subject, options);
  const named = isRecord(given) && !isFrame(given) ? Object.entries(given) : [];
  const frames = (named.length > 0 ? named.map(([, frame]) => frame) : [given]) as [AnyFrame, ...AnyFrame[]];
  const kind = kindOf(subject, frames[0]);
  if (frames.some((frame) => kindOf(subject, frame) !== kind) || (kind === "map" && named.length > 0)) {
    throw new InputError(`${subject}: frames that share a plot must be all histograms or all profiles`);
  }
  if (frames.length > MAX_SERIES) {
    throw new LimitError(
      `${subject}: ${frames.length} frames cannot share a plot; the limit is ${MAX_SERIES}`,
    );
  }
  const misplaced = kind === "map" ? "curve" : "colourLabel";
  if (options[misplaced] !== undefined) throw new InputError(`${subject}: a ${kind} has no ${misplaced}`);

  const { column = "mean" in frames[0].schema ? "mean" : "count" } = options;
  const series = frames.map((frame, place) => ({
    label: named[place]?.[0],
    bins: binsOf(subject, frame, column, options.log ?? false),
  }));
  const { along = [], averaged, weights } = Table.sourcesOf(frames[0]) ?? {};
  const counted = weights === undefined ? "count" : `sum of ${weights}`;
  const values = column === "count" ? counted : averaged === undefined ? column : `${column} of ${averaged}`;
  const labels = {
    x: options.xLabel ?? along[0] ?? "x",
    y: options.yLabel ?? (kind === "map" ? (along[1] ?? "y") : values),
    colour: options.colourLabel ?? values,
  };
  return { ...options, kind, series, labels, curve: curveOver(subject, series, options) };
}

function binsOf(subject: string, frame: AnyFrame, column: string, log: boolean): Bin[] {
  if (frame.numRows === 0) throw new InputError(`${subject}: the frame has no bins left to plot`);
  if (frame.numRows > MAX_PLOTTED_BINS) {
    throw new LimitError(
      `${subject}: ${frame.numRows} bins are too many to plot; the limit is ${MAX_PLOTTED_BINS}`,
    );
  }
  const isMap = "x_low" in frame.schema;
  const edges = (isMap ? ["x_low", "x_high", "y_low", "y_high"] : ["low", "high"]).map((name) =>
    numbersIn(frame, name),
  );
  if (!edges.every((side) => side.every(Number.isFinite))) {
    throw new InputError(`${subject}: a bin with an infinite edge cannot be drawn; filter it out first`);
  }
  const errors = column === "mean" && "error" in frame.schema ? numbersIn(frame, "error") : [];
  const bins = Array.from(numbersIn(frame, column), (value, row): Bin => {
    const [x1 = 0, x2 = 0, y1 = 0, y2 = 0] = edges.map((side) => side[row]);
    // An empty cell stays white, so that a detector's outline shows.
    const isBlank =
      !Number.isFinite(value) || (log && value <= 0) || (isMap && column === "count" && value === 0);
    const error = errors[row] ?? 0;
    return { x1, x2, y1, y2, value: isBlank ? Number.NaN : value, error: Number.isFinite(error) ? error : 0 };
  });
  return bins.sort((a, b) => a.x1 - b.x1);
}

function curveOver(subject: string, series: Figure["series"], { curve, log }: PlotOptions): Figure["curve"] {
  if (!curve) return [];
  const low = Math.min(...series.map(({ bins }) => bins[0]?.x1 ?? Infinity));
  const high = Math.max(...series.map(({ bins }) => bins.at(-1)?.x2 ?? -Infinity));
  return Array.from({ length: CURVE_STEPS + 1 }, (_, step) => {
    const x = low + ((high - low) * step) / CURVE_STEPS;
    const y = curve(x);
    if (typeof y !== "number")
      throw new InputError(`${subject}: curve(${x}) is ${describe(y)}, not a number`);
    return [x, log && y <= 0 ? Number.NaN : y];
  });
}
