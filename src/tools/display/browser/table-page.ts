// The pages of light tables.
import * as Plot from "@observablehq/plot";
import { rangeOf } from "../../inspect/numbers.js";
import type { PmtTablePage, PsfPage } from "../data.js";
import { caption, card, element, formatted, menu, settingsCard, slider } from "./dom.js";
import { BLUE, chart, colourBar, Figure, floor, NIGHT, pitchOf, SCHEME, squareMap } from "./figure.js";
import { squareAround } from "./planes.js";

const LIGHT = "Light (pe per photon)";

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
      const marks = [lines];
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
      range: [0.18, 1],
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
  const profile = (label: string, marks: () => Plot.Markish[]) =>
    new Figure((width) => {
      const y = { label: LIGHT, zero: true, nice: true };
      return chart(width, page.z ? 0.54 * width : width, { label, zero: true }, y, {
        marks: [floor(), marks()],
      });
    });
  const radial = profile(
    page.z ? "Distance from the axis, at the chosen z (mm)" : "Distance from the axis (mm)",
    () => [Plot.dot(plane(), { x: "radius", y: "light", r: 2, fill: BLUE, fillOpacity: 0.35 })],
  );
  const axial = () =>
    profile("z (mm); the mean over x and y, and the range", () => {
      const [lit, channels] = [rows().filter(({ light }) => light), { x: "z", y: "light" }];
      return [
        Plot.areaY(
          lit,
          Plot.groupX({ y1: "min", y2: "max" }, { ...channels, fill: BLUE, fillOpacity: 0.16 }),
        ),
        Plot.line(lit, Plot.groupX({ y: "mean" }, { ...channels, stroke: BLUE, marker: "dot" })),
      ];
    });
  const profiles = page.z ? [radial, axial()] : [radial];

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
    card("Profiles", "span-6", [], ...profiles.map(({ node }) => node)),
    settingsCard("Parameters", page.configuration),
  );
  redraw();
}
