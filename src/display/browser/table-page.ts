// The pages of light tables.
import * as Plot from "@observablehq/plot";
import { rangeOf } from "../../inspect/numbers.js";
import type { PmtTablePage, PsfPage } from "../data.js";
import { caption, card, element, formatted, menu, settingsCard, slider } from "./dom.js";
import { BLUE, chart, colourBar, Figure, gridAndFloor, NIGHT, pitchOf, SCHEME, squareMap } from "./figure.js";
import { squareAround } from "./planes.js";

const LIGHT = "Light (pe per photon)";
const MOST_DOTS = 4000;

export function showPsfPage({ distances, slices, configuration }: PsfPage, main: HTMLElement): void {
  const points = slices.flatMap(({ name, values }) =>
    values.map((light, row) => ({ name, light, distance: distances[row] ?? 0 })),
  );
  const lit = points.filter(({ light }) => light > 0);
  const [, peak = 0] = rangeOf(lit.map(({ light }) => light)) ?? [];
  const [, core = 0] =
    rangeOf(lit.filter(({ light }) => light > peak / 100).map(({ distance }) => distance)) ?? [];
  const color = {
    type: "ordinal",
    scheme: "viridis",
    range: [0, 0.9],
    domain: slices.map(({ name }) => name),
    legend: true,
  } as const;
  const figure = (shown: typeof points, y: Plot.ScaleOptions) =>
    new Figure((width) => {
      const lines = Plot.line(shown, {
        x: "distance",
        y: "light",
        stroke: "name",
        strokeWidth: 1.4,
        tip: true,
      });
      const marks = [Plot.gridY({ strokeOpacity: 0.08, ticks: 5 }), lines];
      return chart(
        width,
        440,
        { label: "Distance to the SiPM (mm)" },
        { label: LIGHT, ...y },
        { color, marks },
      );
    }).node;
  const explanation = "A line for each slice of the EL gap, as stored.";
  main.append(
    card(
      "Near the SiPM",
      "span-6",
      [caption(explanation)],
      figure(
        points.filter(({ distance }) => distance <= core),
        { zero: true },
      ),
    ),
    card(
      "The whole table",
      "span-6",
      [caption("On a logarithmic scale, without zeros.")],
      figure(lit, { type: "log", tickFormat: ".0e" }),
    ),
    settingsCard("Parameters", configuration),
  );
}

export function showPmtTablePage(page: PmtTablePage, main: HTMLElement): void {
  const depths = [...new Set(page.z ?? [0])].sort((a, b) => a - b);
  const [pitchX, pitchY] = [pitchOf(page.x), pitchOf(page.y)];
  const channel = menu(
    "PMT",
    page.channels.map(({ name }) => name),
    redraw,
  );
  const depth = Object.assign(slider("Depth", redraw), {
    min: 0,
    max: depths.length - 1,
    value: depths.length >> 1,
  });
  const readout = element("output", "");

  const rows = () =>
    (page.channels[channel.selectedIndex]?.values ?? []).map((light, row) => {
      const [x = 0, y = 0, z = 0] = [page.x[row], page.y[row], page.z?.[row]];
      return { x, y, z, radius: Math.hypot(x, y), light };
    });
  const plane = () => rows().filter(({ z }) => z === depths[depth.valueAsNumber]);

  const map = new Figure((width) => {
    const cells = plane();
    const { x, y } = squareAround(rows(), Math.max(pitchX, pitchY));
    const [least, most] = rangeOf(cells.map(({ light }) => light || Number.NaN)) ?? [0, 1];
    const color = {
      type: "linear",
      scheme: SCHEME,
      range: [0.1, 1],
      domain: [least < most ? least : 0, most],
    } as const;
    const title = (cell: (typeof cells)[number]) =>
      `x ${cell.x} mm, y ${cell.y} mm\n${cell.light} pe per photon`;
    const marks = [
      Plot.frame({ fill: NIGHT }),
      Plot.rect(
        cells.filter(({ light }) => light),
        {
          x1: (cell) => cell.x - pitchX / 2,
          x2: (cell) => cell.x + pitchX / 2,
          y1: (cell) => cell.y - pitchY / 2,
          y2: (cell) => cell.y + pitchY / 2,
          fill: "light",
          shapeRendering: "crispEdges",
        },
      ),
      Plot.tip(cells, Plot.pointer({ x: "x", y: "y", title })),
    ];
    return [squareMap(width, x, y, true, { color, marks }), colourBar(width, color, LIGHT)];
  });
  const profile = (axis: "radius" | "z", label: string, source: typeof rows) =>
    new Figure((width) => {
      const all = source();
      const dots = all.filter((_, row) => row % Math.ceil(all.length / MOST_DOTS) === 0);
      const marks = [
        gridAndFloor(),
        Plot.dot(dots, { x: axis, y: "light", r: 2, fill: BLUE, fillOpacity: 0.35 }),
      ];
      return chart(
        width,
        page.z ? 0.52 * width : width,
        { label },
        { label: LIGHT, zero: true, nice: true },
        { marks },
      );
    });
  const profiles = [
    profile("radius", "Distance from the axis (mm)", plane),
    ...(page.z ? [profile("z", "z (mm)", rows)] : []),
  ];

  function redraw(): void {
    readout.textContent = `z = ${formatted(depths[depth.valueAsNumber] ?? 0)} mm`;
    for (const figure of [map, ...profiles]) figure.draw();
  }

  main.append(
    card(
      "Across the chamber",
      "span-6",
      [channel],
      map.node,
      page.z && element("div", "timeline", depth, readout),
    ),
    card(
      "Profiles",
      "span-6",
      [caption(`A dot for each point, or for an even share of over ${MOST_DOTS}.`)],
      ...profiles.map(({ node }) => node),
    ),
    settingsCard("Parameters", page.configuration),
  );
  redraw();
}
