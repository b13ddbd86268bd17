// What all plots share: their colours, their frame, and following the width of the page.
import * as Plot from "@observablehq/plot";
import type { Range } from "../../inspect/numbers.js";
import type { HistogramData } from "../data.js";
import { element, formatted } from "./dom.js";

/** Okabe and Ito's colours, which stay distinct in every common kind of colour blindness. */
export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const SKY = "#8fdcff";
export const INK = "#1b2433";
export const NIGHT = "#0c0a1d";
/** Its lightness rises evenly, so it reads without hue. */
export const SCHEME = "magma";

export const MARGINS = { marginLeft: 56, marginRight: 14, marginTop: 26, marginBottom: 40 } as const;

export class Figure {
  readonly node = element("div", "figure");
  #width = 0;

  constructor(private readonly render: (width: number) => Node | Node[]) {
    new ResizeObserver(() => {
      // Drawing changes the height, which an observer must not do while it is being told.
      if (this.node.clientWidth !== this.#width) requestAnimationFrame(() => this.draw());
    }).observe(this.node);
  }

  draw(): void {
    this.#width = this.node.clientWidth;
    if (this.#width > 0) this.node.replaceChildren(...[this.render(this.#width)].flat());
  }
}

type Axis = Plot.ScaleOptions & { readonly label: string | null };

export function chart(width: number, height: number, x: Axis, y: Axis, options: Plot.PlotOptions) {
  return Plot.plot({
    ...MARGINS,
    width,
    height,
    style: { font: "inherit", fontSize: "11.5px", overflow: "visible" },
    x: {
      labelAnchor: "center",
      labelArrow: "none",
      labelOffset: 34,
      ticks: Math.max(2, width / 100),
      tickFormat: tick,
      ...x,
    },
    y: { labelArrow: "none", grid: true, ticks: Math.max(3.5, height / 70), tickFormat: tick, ...y },
    ...options,
  });
}

function tick(value: number): string {
  const text =
    value !== 0 && Math.abs(value) < 1e-3
      ? Number(value.toPrecision(6)).toExponential()
      : formatted(value, 9);
  return text.replace("-", "−");
}

/** A map in which a millimetre is as long in x as in y. */
export function squareMap(width: number, x: Range, y: Range, isPlaced: boolean, options: Plot.PlotOptions) {
  const height = sideOf(width) + MARGINS.marginTop + MARGINS.marginBottom;
  const axis = (name: string, domain: Range): Axis =>
    isPlaced
      ? { label: `${name} (mm)`, domain, grid: false, ticks: Math.max(3, width / 90) }
      : { label: null, domain, grid: false, axis: null };
  return chart(width, height, axis("x", x), axis("y", y), options);
}

export const sideOf = (width: number): number => width - MARGINS.marginLeft - MARGINS.marginRight;

export function colourBar(width: number, color: Plot.ScaleOptions, label: string): Node {
  const { marginLeft, marginRight } = MARGINS;
  const style = { font: "inherit", fontSize: "11.5px" };
  const ticks = color.type === "sqrt" ? evenInRoot(Number([...(color.domain ?? [])][1])) : 4;
  return Plot.legend({
    color,
    label,
    width,
    height: 48,
    marginLeft,
    marginRight,
    ticks,
    tickFormat: tick,
    style,
  });
}

function evenInRoot(most: number): number[] {
  const roundedDown = (value: number) => {
    const unit = Math.ceil(10 ** Math.floor(Math.log10(value)) / 2);
    return Math.floor(value / unit) * unit;
  };
  return [...new Set([0, ...[1, 2, 3, 4].map((step) => roundedDown(most * (step / 4) ** 2))])];
}

export function barsOf({ low, high, counts }: HistogramData) {
  const step = (high - low) / counts.length;
  return counts.map((count, bin) => ({ from: low + bin * step, to: low + (bin + 1) * step, count }));
}

/** A histogram as a stepped line over a tint. */
export function outline(histogram: HistogramData, colour: string, dashes?: string): Plot.Markish[] {
  const points = barsOf(histogram).flatMap(({ from, to, count }) => [
    [from, count],
    [to, count],
  ]);
  return [
    Plot.areaY(points, { x: "0", y1: 0, y2: "1", fill: colour, fillOpacity: 0.16, clip: true }),
    Plot.line(points, { stroke: colour, strokeWidth: 1.4, strokeDasharray: dashes, clip: true }),
  ];
}

export const floor = (): Plot.Markish => Plot.ruleY([0], { strokeOpacity: 0.5 });

export const largest = (values: Iterable<number>, least = 1): number =>
  [...values].reduce((a, b) => Math.max(a, b), least);

/** An axis of counts, with no ticks between the whole numbers. */
export function countAxis(label: string, most: number): Axis {
  const whole = most >= 1 && most < 5 && Number.isInteger(most);
  return {
    label,
    domain: [0, 1.08 * (most || 1)],
    ...(whole && { ticks: Array.from({ length: most + 1 }, (_, at) => at) }),
  };
}

/** The smallest step between distinct values. */
export function pitchOf(values: readonly number[]): number {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  const steps = distinct.slice(1).map((value, at) => value - (distinct[at] ?? 0));
  return steps.length > 0 ? steps.reduce((a, b) => Math.min(a, b)) : 1;
}
