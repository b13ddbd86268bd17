// The SiPMs' charge from the front and from two sides, under the true track.
import * as Plot from "@observablehq/plot";
import { type Range, rangeOf } from "../../inspect/numbers.js";
import type { BufferData, EventPage, HitData } from "../data.js";
import { button, card, checkbox, element, formatted, slider } from "./dom.js";
import {
  chart,
  colourBar,
  Figure,
  largest,
  MARGINS,
  NIGHT,
  SCHEME,
  SKY,
  sideOf,
  squareMap,
} from "./figure.js";
import { forEachLit, sensorsOf, spacingOf, squareAround } from "./planes.js";

const MOST_TIME_CELLS = 160;
const PLAY_STEP_MS = 120;
const KEPT = "#2fd6a3";

interface Sample {
  readonly sensor: number;
  readonly bin: number;
  readonly count: number;
}

export class SipmCards {
  readonly nodes: HTMLElement[];
  readonly #sensors: ReturnType<typeof sensorsOf>;
  readonly #pitch: number;
  #samples: Sample[] = [];
  #hits: readonly HitData[] = [];
  #kept: ReadonlySet<number> | undefined;
  #near = squareAround([], 1);
  #playing: number | undefined;

  readonly #map = new Figure((width) => this.#drawMap(width));
  readonly #sides = new Figure((width) => this.#drawSides(width));
  readonly #wholePlane = checkbox("Whole plane", false, () => this.#redrawAll());
  readonly #track = checkbox("True track", true, () => this.#redrawAll());
  readonly #allTimes = checkbox("All times", true, () => this.#stop());
  readonly #play = button("Play", () => (this.#playing === undefined ? this.#start() : this.#stop()));
  readonly #cursor = element("div", "cursor");
  readonly #readout = element("output", "");
  readonly #time = slider("Time", () => {
    this.#allTimes.input.checked = false;
    this.#stop();
  });

  constructor(
    private readonly page: EventPage,
    private readonly onTime: (slice: Range | undefined) => void,
  ) {
    this.#sensors = sensorsOf(page.sipms);
    this.#pitch = spacingOf(this.#sensors);
    this.#track.label.classList.add("track-key");
    const timeline = element("div", "timeline", this.#allTimes.label, this.#play, this.#time, this.#readout);
    const title = page.placed ? "SiPM plane" : "SiPMs, in the order of the file";
    const controls = [
      page.kind === "pmaps" && element("label", "kept-key", "Kept"),
      page.placed && this.#track.label,
      this.#wholePlane.label,
    ];
    this.nodes = [card(title, "span-5", controls, this.#map.node, timeline)];
    if (page.placed) this.nodes.push(card("SiPMs along the drift", "span-4", [], this.#sides.node));
  }

  show({ sipm, hits, kept }: BufferData): void {
    const sensors = this.#sensors.length;
    this.#kept = kept && new Set(kept);
    this.#samples = [];
    forEachLit(sipm, (at, count) =>
      this.#samples.push({ sensor: at % sensors, bin: Math.floor(at / sensors), count }),
    );
    this.#hits = this.page.placed ? hits : [];
    const charges = this.#charges(undefined);
    const threshold = largest(charges) / 4;
    const points = [...this.#sensors.filter(({ at }) => (charges[at] ?? 0) > threshold), ...this.#hits];
    this.#near = squareAround(points.length > 0 ? points : this.#sensors, 4 * this.#pitch);

    const [first, last] = rangeOf(this.#samples.map(({ bin }) => bin)) ?? [0, 0];
    Object.assign(this.#time, { min: first, max: last, value: first });
    this.#time.disabled = this.#play.disabled = this.#samples.length === 0;
    this.#allTimes.input.checked = true;
    this.#stop();
    this.#sides.draw();
  }

  get #bin(): number | undefined {
    return this.#allTimes.input.checked ? undefined : this.#time.valueAsNumber;
  }

  get #slice(): Range | undefined {
    const [bin, { binWidth }] = [this.#bin, this.page.sipms];
    return bin === undefined ? undefined : [bin * binWidth, (bin + 1) * binWidth];
  }

  get #view() {
    return this.#wholePlane.input.checked ? squareAround(this.#sensors, this.#pitch) : this.#near;
  }

  #start(): void {
    if (this.#allTimes.input.checked || this.#time.value === this.#time.max)
      this.#time.value = this.#time.min;
    this.#allTimes.input.checked = false;
    this.#play.textContent = "Pause";
    this.#playing = setInterval(() => {
      if (this.#time.value === this.#time.max) return this.#stop();
      this.#time.stepUp();
      this.#redraw();
    }, PLAY_STEP_MS);
    this.#redraw();
  }

  #stop(): void {
    clearInterval(this.#playing);
    this.#playing = undefined;
    this.#play.textContent = "Play";
    this.#redraw();
  }

  #redraw(): void {
    const { binWidth } = this.page.sipms;
    const span = this.#slice ?? [Number(this.#time.min) * binWidth, (Number(this.#time.max) + 1) * binWidth];
    this.#readout.textContent =
      this.#samples.length > 0 ? `${span.map((time) => formatted(time, 7)).join("–")} µs` : "no light";
    this.#map.draw();
    this.#moveCursor();
    this.onTime(this.#slice);
  }

  #redrawAll(): void {
    this.#map.draw();
    this.#sides.draw();
  }

  /** The side views are costly to draw, so the slice is an element that moves over them. */
  #moveCursor(): void {
    const [first, stop] = [Number(this.#time.min), Number(this.#time.max) + 1];
    const binInPixels = sideOf(this.#sides.node.clientWidth) / (stop - first);
    this.#cursor.hidden = this.#bin === undefined;
    this.#cursor.style.left = `${MARGINS.marginLeft + ((this.#bin ?? first) - first) * binInPixels}px`;
    this.#cursor.style.width = `${binInPixels}px`;
  }

  #charges(bin: number | undefined): Float64Array {
    const charges = new Float64Array(this.#sensors.length);
    for (const sample of this.#samples) {
      if (bin === undefined || sample.bin === bin)
        charges[sample.sensor] = (charges[sample.sensor] ?? 0) + sample.count;
    }
    return charges;
  }

  /** Each particle's path, with a dot for each hit. Within a time slice, the hits that shine then stand out. */
  #trackMarks(x: keyof HitData, y: keyof HitData, size: number, slice?: Range): Plot.Markish[] {
    const hits = this.#track.input.checked ? this.#hits : [];
    const { binWidth } = this.page.sipms;
    const isTimed = slice && hits[0]?.arrival !== undefined;
    const shines = ({ arrival = 0 }: HitData) =>
      !isTimed || (arrival > slice[0] - binWidth && arrival < slice[1] + binWidth);
    const most = largest(
      hits.map(({ energy }) => energy),
      Number.MIN_VALUE,
    );
    const path = { x, y, z: "particle", clip: true, strokeOpacity: isTimed ? 0.45 : 1 };
    const r = ({ energy }: HitData) => size * (0.3 + Math.sqrt(Math.max(0, energy) / most));
    const dots = {
      x,
      y,
      r,
      clip: true,
      fill: SKY,
      stroke: NIGHT,
      strokeWidth: 0.5,
      ariaDescription: "true hits",
    };
    return [
      Plot.line(hits, { ...path, stroke: NIGHT, strokeWidth: size }),
      Plot.line(hits, { ...path, stroke: SKY, strokeWidth: size / 2.5 }),
      Plot.dot(hits.filter(shines), dots),
    ];
  }

  #drawMap(width: number): Node[] {
    const { x, y } = this.#view;
    const { unit } = this.page;
    const charges = this.#charges(this.#bin);
    // One scale for all slices, so that they can be compared.
    const most = largest(this.#bin === undefined ? charges : this.#samples.map(({ count }) => count));
    const color = { type: "sqrt", scheme: SCHEME, range: [0.12, 1], domain: [0, most] } as const;
    const half = 0.47 * this.#pitch;
    const within = (value: number, [low, high]: Range) => value + half > low && value - half < high;
    const cells = this.#sensors
      .filter((sensor) => within(sensor.x, x) && within(sensor.y, y))
      .map((sensor) => ({ ...sensor, charge: charges[sensor.at] ?? 0 }));
    type Cell = (typeof cells)[number];
    const square = {
      x1: (cell: Cell) => cell.x - half,
      x2: (cell: Cell) => cell.x + half,
      y1: (cell: Cell) => cell.y - half,
      y2: (cell: Cell) => cell.y + half,
      clip: true,
    };
    const title = ({ id, at, charge }: Cell) =>
      `SiPM ${id}\n${this.#kept?.has(at) === false ? "not kept" : `${formatted(charge)} ${unit}`}`;
    const marks = [
      Plot.frame({ fill: NIGHT }),
      Plot.rect(
        cells.filter(({ charge }) => charge <= 0),
        { ...square, fill: "#17152a" },
      ),
      Plot.rect(
        cells.filter(({ charge }) => charge > 0),
        { ...square, fill: "charge", ariaDescription: "lit SiPMs" },
      ),
      Plot.rect(
        cells.filter(({ at }) => this.#kept?.has(at)),
        {
          ...square,
          stroke: KEPT,
          strokeOpacity: 0.7,
          strokeWidth: this.#wholePlane.input.checked ? 0.5 : 0.9,
          ariaDescription: "kept SiPMs",
        },
      ),
      this.#trackMarks("x", "y", this.#wholePlane.input.checked ? 2 : 3.4, this.#slice),
      Plot.tip(cells, Plot.pointer({ x: "x", y: "y", title })),
    ];
    const label =
      this.#bin === undefined
        ? `Charge (${unit})`
        : `Charge (${unit} / ${formatted(this.page.sipms.binWidth)} µs)`;
    return [
      squareMap(width, x, y, this.page.placed, { color, r: { type: "identity" }, marks }),
      colourBar(width, color, label),
    ];
  }

  #drawSides(width: number): Node | Node[] {
    if (this.#samples.length === 0)
      return element(
        "p",
        "empty",
        this.#kept ? "No SiPM is kept with any charge." : "The SiPMs saw no light in this buffer.",
      );
    const { binWidth } = this.page.sipms;
    const [first, stop] = [Number(this.#time.min), Number(this.#time.max) + 1];
    const merged = Math.ceil((stop - first) / MOST_TIME_CELLS);
    const step = merged * binWidth;
    const projections = (["x", "y"] as const).map((axis) => ({
      axis,
      cells: this.#projected(axis, first, merged),
    }));
    const most = largest(projections.flatMap(({ cells }) => cells.map(({ charge }) => charge)));
    const color = { type: "sqrt", scheme: SCHEME, range: [0.12, 1], domain: [0, most] } as const;
    // Together they are as high as the map beside them.
    const height = Math.max(
      200,
      (sideOf(this.#map.node.clientWidth) + MARGINS.marginTop + MARGINS.marginBottom + 40) / 2,
    );
    const time = { label: "Time in the buffer (µs)", domain: [first * binWidth, stop * binWidth] };
    const plots = projections.map(({ axis, cells }) => {
      const marks = [
        Plot.frame({ fill: NIGHT }),
        Plot.rect(cells, {
          x1: "time",
          x2: (cell) => cell.time + step,
          y1: (cell) => cell.place - this.#pitch / 2,
          y2: (cell) => cell.place + this.#pitch / 2,
          fill: "charge",
          shapeRendering: "crispEdges",
          clip: true,
        }),
        this.#trackMarks("arrival", axis, 2.4),
      ];
      const options = { color, r: { type: "identity" }, marks } as const;
      return chart(width, height, time, { label: `${axis} (mm)`, domain: this.#view[axis] }, options);
    });
    this.#moveCursor();
    return [
      ...plots,
      this.#cursor,
      colourBar(width, color, `Charge in a line of SiPMs (${this.page.unit} / ${formatted(step)} µs)`),
    ];
  }

  /**
   * The charge at each time and place along one axis, summed along the other. Boards are staggered, so a
   * SiPM that straddles two lines is shared between them.
   */
  #projected(axis: "x" | "y", first: number, merged: number) {
    const [low, high] = this.#view[axis];
    const charges = this.#charges(undefined);
    const origin = this.#sensors[charges.indexOf(largest(charges))]?.[axis] ?? 0;
    const cells = new Map<string, { time: number; place: number; charge: number }>();
    const add = (time: number, line: number, charge: number) => {
      const place = origin + line * this.#pitch;
      if (charge < 1e-3 || place < low - this.#pitch || place > high + this.#pitch) return;
      const cell = cells.get(`${time} ${line}`) ?? { time, place, charge: 0 };
      cell.charge += charge;
      cells.set(`${time} ${line}`, cell);
    };
    for (const { sensor, bin, count } of this.#samples) {
      const line = ((this.#sensors[sensor]?.[axis] ?? 0) - origin) / this.#pitch;
      const below = Math.floor(line);
      const time = (bin - ((bin - first) % merged)) * this.page.sipms.binWidth;
      add(time, below, count * (1 + below - line));
      add(time, below + 1, count * (line - below));
    }
    return [...cells.values()];
  }
}
