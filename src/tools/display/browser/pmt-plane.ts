// Each PMT's charge, on the plane and against its id.
import * as Plot from "@observablehq/plot";
import { rangeOf } from "../../inspect/numbers.js";
import type { BufferData, EventPage } from "../data.js";
import { formatted } from "./dom.js";
import {
  BLUE,
  chart,
  colourBar,
  countAxis,
  floor,
  INK,
  largest,
  SCHEME,
  sideOf,
  squareMap,
} from "./figure.js";
import { sensorsOf, spacingOf, squareAround } from "./planes.js";

export function drawPmtPlane(
  width: number,
  { pmts, placed, unit }: EventPage,
  { perPmt, hits }: BufferData,
): Node[] {
  const sensors = sensorsOf(pmts).map((sensor) => ({ ...sensor, charge: perPmt[sensor.at] ?? 0 }));
  const spacing = spacingOf(sensors);
  const { x, y } = squareAround(sensors, 0.6 * spacing);
  const [least, most] = rangeOf(perPmt) ?? [0, 1];
  const color = {
    type: "linear",
    scheme: SCHEME,
    range: [0.1, 0.95],
    domain: [least < most ? least : 0, most || 1],
  } as const;
  const r = (0.42 * spacing * sideOf(width)) / (x[1] - x[0]);
  const title = ({ id, charge }: (typeof sensors)[number]) => `PMT ${id}\n${formatted(charge)} ${unit}`;
  const plane = [
    Plot.dot(sensors, {
      x: "x",
      y: "y",
      r,
      fill: "charge",
      stroke: INK,
      strokeOpacity: 0.3,
      strokeWidth: 0.7,
      ariaDescription: "PMTs",
    }),
    Plot.dot(placed ? hits : [], { x: "x", y: "y", r: 2.4, fill: "white", clip: true }),
    Plot.dot(placed ? hits : [], { x: "x", y: "y", r: 1.4, fill: BLUE, clip: true }),
    Plot.tip(sensors, Plot.pointer({ x: "x", y: "y", title })),
  ];
  const bars = Plot.rectY(sensors, {
    x1: ({ id }) => id - 0.4,
    x2: ({ id }) => id + 0.4,
    y: "charge",
    fill: "charge",
  });
  return [
    squareMap(width, x, y, placed, { color, marks: plane }),
    colourBar(width, color, `Charge (${unit})`),
    chart(width, 0.75 * width, { label: "PMT id" }, countAxis(`Charge (${unit})`, largest(perPmt)), {
      color,
      marks: [floor(), bars],
    }),
  ];
}
