// Draws a figure with Observable Plot. The build bundles this file with what it imports, so it must throw
// none of the project's errors: their classes would be copies.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Bin, Figure } from "./figure.js";
import { type Markup, serialized } from "./markup.js";

/** Okabe and Ito's colours, which stay distinct in every common kind of colour blindness. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
const INK = "#1b2433";
const FONT_SIZE = 13;
/** A generous width of one character, as no font is at hand to measure. */
const LETTER = 0.64 * FONT_SIZE;
const LINE = 20;
const BOTTOM = 50;
const BAR = { gap: 14, width: 14 };

type Domain = [low: number, high: number];

function extent(values: readonly number[], otherwise: Domain): Domain {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return [sorted[0] ?? otherwise[0], sorted.at(-1) ?? otherwise[1]];
}

function valueDomain({ kind, series, log, valueRange }: Figure): Domain {
  if (valueRange) return [...valueRange];
  const reach = ({ value, error }: Bin) => (kind === "map" ? [value] : [value - error, value, value + error]);
  const values = series.flatMap(({ bins }) => bins.flatMap(reach)).filter((value) => !log || value > 0);
  const [low, high] = extent(values, log ? [1, 10] : [0, 1]);
  if (kind === "map" && low < high) return [low, high];
  const factor = kind === "profile" && low < high ? (high / low) ** 0.06 : 1.5;
  if (log) return [low / factor, high * factor];
  if (kind === "histogram") return [1.06 * Math.min(low, 0), 1.06 * Math.max(high, 0) || (low < 0 ? 0 : 1)];
  const margin = 0.06 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

function tickText(value: number): string {
  const short = Number(value.toPrecision(15));
  const isPlain = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e6);
  const text = isPlain ? String(short) : short.toExponential().replace("+", "");
  return (text.length > String(short).length ? String(short) : text).replaceAll("-", "−");
}

/** Over many decades a log scale's ticks thin out, first to 1, 2 and 5, then to powers of ten. */
function logTicks([low, high]: Domain): number[] {
  const [first, decades] = [Math.floor(Math.log10(low)), Math.log10(high) - Math.log10(low)];
  const stride = Math.ceil(decades / 8);
  return Array.from({ length: Math.ceil(decades / stride) + 2 }, (_, step) => first + step * stride)
    .flatMap((power) => (decades > 3 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${power}`)))
    .filter((value) => value >= low && value <= high);
}

/** About this many round values, which Plot tells only by asking for their labels. */
function roundTicks(domain: Domain, count: number): number[] {
  const ticks = new Set<number>();
  const tickFormat = (value: number) => String(ticks.add(value).size);
  Plot.plot({ document: newDocument(), y: { domain, axis: "left", ticks: count, tickFormat } });
  return [...ticks];
}

const widest = (ticks: readonly number[]) =>
  LETTER * Math.max(1, ...ticks.map((value) => tickText(value).length));

/** As many ticks as have room for their labels side by side. */
function ticksAcross(domain: Domain, pixels: number): number[] {
  for (let count = 8; ; count--) {
    const ticks = roundTicks(domain, count);
    if (count === 1 || ticks.length * (widest(ticks) + 16) <= pixels) return ticks;
  }
}

/** A vertical scale, and the room that its ticks and label need beside the frame. */
function upright(domain: Domain, log: boolean | undefined, label: string) {
  const ticks = log && logTicks(domain).length > 2 ? logTicks(domain) : roundTicks(domain, 6);
  const room = 36 + widest(ticks);
  const scale: Plot.ScaleOptions = {
    type: log ? "log" : "linear",
    domain,
    label,
    labelAnchor: "center",
    labelArrow: "none",
    labelOffset: room - 8,
    ticks,
    tickFormat: tickText,
  };
  return { scale, room };
}

function outline(bins: readonly Bin[], colour: string, floor: number): Plot.Markish[] {
  const points = bins.flatMap(({ x1, x2, value }, place) => {
    const top = Number.isNaN(value) ? floor : value;
    const [before, after] = [
      bins[place - 1]?.x2 === x1 ? [] : [[x1, floor]],
      bins[place + 1]?.x1 === x2 ? [] : [[x2, floor]],
    ];
    return [...before, [x1, top], [x2, top], ...after];
  });
  return [
    Plot.areaY(points, { x: "0", y1: floor, y2: "1", fill: colour, fillOpacity: 0.16, clip: true }),
    Plot.line(points, { stroke: colour, strokeWidth: 1.5, clip: true }),
  ];
}

function crosses(bins: readonly Bin[], colour: string, [least]: Domain): Plot.Markish[] {
  const known = bins.filter(({ value }) => !Number.isNaN(value));
  const x = ({ x1, x2 }: Bin) => (x1 + x2) / 2;
  const y1 = ({ value, error }: Bin) => Math.max(value - error, Math.min(least, value));
  return [
    Plot.ruleY(known, { y: "value", x1: "x1", x2: "x2", stroke: colour, clip: true }),
    Plot.ruleX(known, { x, y1, y2: ({ value, error }: Bin) => value + error, stroke: colour, clip: true }),
    Plot.dot(known, { x, y: "value", r: 2.5, fill: colour, clip: true }),
  ];
}

function marksOf({ kind, series, curve, log }: Figure, domain: Domain): Plot.Markish[] {
  const each = series.map(({ bins }, place) => {
    const colour = COLOURS[place] ?? INK;
    if (kind === "histogram") return outline(bins, colour, log ? domain[0] : 0);
    if (kind === "profile") return crosses(bins, colour, domain);
    const cells = bins.filter(({ value }) => !Number.isNaN(value));
    return Plot.rect(cells, {
      x1: "x1",
      x2: "x2",
      y1: "y1",
      y2: "y2",
      fill: "value",
      shapeRendering: "crispEdges",
    });
  });
  return [...each, Plot.line(curve, { stroke: INK, strokeWidth: 1.5, strokeDasharray: "6 3", clip: true })];
}

/** Places the names of the series in lines above the frame. */
function legendOf({ series }: Figure, room: number) {
  let [across, line] = [0, 0];
  return series.flatMap(({ label }, place) => {
    if (label === undefined) return [];
    const length = LETTER * (label.length + 4);
    if (across > 0 && across + length > room) [across, line] = [0, line + 1];
    across += length;
    return [{ label, colour: COLOURS[place], across: across - length, line }];
  });
}

/** Plot's own legend for colours needs a canvas, so this one is a narrow plot of stripes. */
function stripes([low, high]: Domain, log: boolean | undefined): Plot.Markish {
  const at = (step: number) => (log ? low * (high / low) ** (step / 100) : low + ((high - low) * step) / 100);
  const steps = Array.from({ length: 100 }, (_, step) => step);
  return Plot.rect(steps, {
    y1: at,
    y2: (step) => at(step + 1),
    fill: (step) => at(step + 0.5),
    shapeRendering: "crispEdges",
  });
}

const newDocument = () => parseHTML("<!doctype html><html></html>").document;

export function draw(figure: Figure): string {
  const { kind, labels, title, log, width = 640 } = figure;
  const isMap = kind === "map";
  const bins = figure.series.flatMap((one) => one.bins);
  const span = (low: keyof Bin, high: keyof Bin) =>
    extent(
      bins.flatMap((bin) => [bin[low], bin[high]]),
      [0, 1],
    );
  const domain = valueDomain(figure);
  const y = isMap ? upright(span("y1", "y2"), false, labels.y) : upright(domain, log, labels.y);
  const bar = isMap ? upright(domain, log, labels.colour) : undefined;

  const xDomain = span("x1", "x2");
  const marginRight = bar ? BAR.gap + BAR.width + bar.room : 16 + widest(roundTicks(xDomain, 8)) / 2;
  const side = width - y.room - marginRight;
  const legend = legendOf(figure, side);
  const legendLines = (legend.at(-1)?.line ?? -1) + 1;
  const marginTop = 16 + LINE * legendLines + (title ? 26 : 0);
  const { height = isMap ? Math.round(side + marginTop + BOTTOM) : 400 } = figure;
  const color: Plot.ScaleOptions = { type: log ? "log" : "linear", scheme: "viridis", domain, clamp: true };
  const shared = { document: newDocument(), width, height, marginTop, marginBottom: BOTTOM, color };
  const above = (text: string, options: Plot.TextOptions) =>
    Plot.text([text], { frameAnchor: "top-left", text: () => text, fill: INK, ...options });

  const layers = [
    Plot.plot({
      ...shared,
      marginLeft: y.room,
      marginRight,
      x: {
        domain: xDomain,
        label: labels.x,
        labelAnchor: "center",
        labelArrow: "none",
        labelOffset: BOTTOM - 8,
        ticks: ticksAcross(xDomain, side),
        tickFormat: tickText,
      },
      y: { ...y.scale, grid: !isMap },
      marks: [
        marksOf(figure, domain),
        Plot.frame(),
        title ? above(title, { dy: 12 - marginTop, fontSize: 15, fontWeight: 600 }) : undefined,
        legend.map(({ label, colour, across, line }) => {
          const dy = LINE * (line - legendLines);
          return [
            Plot.dot([0], { frameAnchor: "top-left", dx: across + 5, dy: dy + 5, r: 5, fill: colour }),
            above(label, { dx: across + 15, dy }),
          ];
        }),
      ],
    }),
    bar &&
      Plot.plot({
        ...shared,
        marginLeft: width - bar.room - BAR.width,
        marginRight: bar.room,
        y: { ...bar.scale, axis: "right" },
        marks: [stripes(domain, log), Plot.frame()],
      }),
  ];
  return imageOf(
    width,
    height,
    layers.flatMap((layer) => (layer ? [layer] : [])),
  );
}

/** One image of the layers, styled by attributes alone, which every viewer of SVG understands. */
function imageOf(width: number, height: number, layers: readonly Markup[]): string {
  const parts = layers
    .flatMap(({ childNodes }) => [...childNodes])
    .filter(({ localName }) => localName !== "style");
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `color="${INK}" fill="currentColor" font-family="system-ui, sans-serif" font-size="${FONT_SIZE}" text-anchor="middle">\n` +
    `<rect width="100%" height="100%" fill="white"></rect>\n${parts.map(serialized).join("\n")}\n</svg>\n`
  );
}
