// The summed PMT waveform: the whole buffer, S1, and a view that zooms.
import * as Plot from "@observablehq/plot";
import type { Range } from "../../inspect/numbers.js";
import type { BufferData, EventPage, PulseData } from "../data.js";
import { button, caption, card, element, formatted } from "./dom.js";
import {
  BLUE,
  chart,
  countAxis,
  Figure,
  floor,
  INK,
  largest,
  MARGINS,
  outline,
  sideOf,
  VERMILION,
} from "./figure.js";
import { forEachLit } from "./planes.js";

const TIME = "Time in the buffer (µs)";
const FEWEST_BINS = 8;
const TITLES = {
  output: "Summed PMT waveform",
  pmaps: "Peaks in the sum over the PMTs",
  raw: "Summed PMT waveform, ideal",
};

export class WaveformCard {
  readonly node: HTMLElement;
  #view: Range = [0, 1];
  #cursor: Range | undefined;
  readonly #whole: Range;
  readonly #overview = new Figure((width) => this.#drawOverview(width));
  readonly #s1 = new Figure((width) => this.#drawS1(width));
  readonly #detail = new Figure((width) => this.#drawDetail(width));
  readonly #toS1 = button("S1", () => this.zoomTo(this.buffer.s1));
  readonly #toS2 = button("S2", () => this.zoomTo(this.buffer.s2));

  constructor(
    private readonly page: EventPage,
    private buffer: BufferData,
  ) {
    this.#whole = [0, page.length];
    const controls = [
      caption("Drag across a plot to zoom"),
      this.#toS1,
      this.#toS2,
      button("Whole buffer", () => this.#zoom(this.#whole)),
      button("+", () => this.#scale(0.5), "Zoom in"),
      button("−", () => this.#scale(2), "Zoom out"),
    ];
    this.#detail.node.classList.add("detail");
    const panels = element("div", "panels", this.#overview.node, this.#s1.node, this.#detail.node);
    this.node = card(TITLES[page.kind], "span-12 waveform", controls, panels);
    this.#zoomByDragging(this.#overview, () => this.#whole);
    this.#zoomByDragging(this.#detail, () => this.#view);
  }

  show(buffer: BufferData): void {
    this.buffer = buffer;
    this.#toS1.disabled = !buffer.s1;
    this.#toS2.disabled = !buffer.s2;
    this.#s1.draw();
    this.zoomTo(buffer.s2);
  }

  zoomTo(pulse: PulseData | undefined): void {
    this.#zoom(this.#around(pulse));
  }

  /** Marks the time that the SiPM map shows. */
  mark(cursor: Range | undefined): void {
    if (cursor === this.#cursor) return;
    this.#cursor = cursor;
    this.#detail.draw();
  }

  #around(pulse: PulseData | undefined): Range {
    if (!pulse) return this.#whole;
    const margin = Math.max(0.08 * (pulse.stop - pulse.start), 2 * this.page.pmts.binWidth);
    return this.#clamped([pulse.start - margin, pulse.stop + margin]);
  }

  #clamped([from, to]: Range): Range {
    const length = Math.min(this.#whole[1], Math.max(to - from, FEWEST_BINS * this.page.pmts.binWidth));
    const start = Math.max(0, Math.min(this.#whole[1] - length, (from + to - length) / 2));
    return [start, start + length];
  }

  #zoom(view: Range): void {
    this.#view = this.#clamped(view);
    this.#overview.draw();
    this.#detail.draw();
  }

  #scale(factor: number): void {
    const [from, to] = this.#view;
    const growth = ((to - from) * (factor - 1)) / 2;
    this.#zoom([from - growth, to + growth]);
  }

  /** Sums samples in round numbers until a bin is wider than `pixels`, so that no light is hidden. */
  #binned([from, to]: Range, width: number, pixels: number) {
    const { binWidth } = this.page.pmts;
    const least = ((to - from) / binWidth / sideOf(width)) * pixels;
    const decade = 10 ** Math.floor(Math.log10(Math.max(1, least)));
    const merged = decade * ([1, 2, 4, 5].find((factor) => factor * decade >= least) ?? 10);
    const step = merged * binWidth;
    const first = Math.floor(from / step);
    const counts = new Array<number>(Math.ceil(to / step) - first).fill(0);
    forEachLit(this.buffer.pmtSum, (sample, count) => {
      const bin = Math.floor(sample / merged) - first;
      if (bin >= 0 && bin < counts.length) counts[bin] = (counts[bin] ?? 0) + count;
    });
    const per = step < 1 ? `${formatted(step * 1000)} ns` : `${formatted(step)} µs`;
    return {
      histogram: { low: first * step, high: (first + counts.length) * step, counts },
      axis: countAxis(`Charge (${this.page.unit} / ${per})`, largest(counts)),
    };
  }

  #labels([from, to]: Range, at: "mean" | "stop"): Plot.Markish[] {
    const label = (name: string, pulse: PulseData | undefined, fill: string) => {
      const style = {
        frameAnchor: "top",
        dy: 2,
        dx: 14,
        stroke: "white",
        fill,
        fontWeight: 700,
        fontSize: 12,
      } as const;
      return pulse && pulse[at] >= from && pulse[at] <= to
        ? Plot.text([pulse[at]], { ...style, x: (time) => time, text: () => name })
        : null;
    };
    const { s1, s2, peaks } = this.buffer;
    if (!peaks) return [label("S1", s1, VERMILION), label("S2", s2, BLUE)];
    return peaks.map((peak) => label(peak.kind, peak, peak.kind === "S1" ? VERMILION : BLUE));
  }

  /** S1 has a colour of its own. */
  #light(histogram: { low: number; high: number; counts: number[] }): Plot.Markish[] {
    const { low, high, counts } = histogram;
    const { s1 } = this.buffer;
    const step = (high - low) / counts.length;
    const first = s1 ? Math.max(0, Math.floor((s1.start - low) / step + 1e-6) - 1) : 0;
    const stop = s1 ? Math.max(0, Math.ceil((s1.stop - low) / step - 1e-6) + 1) : 0;
    const part = (from: number, to: number, colour: string) => {
      const within = counts.slice(from, to);
      return outline(
        { low: low + from * step, high: low + (from + within.length) * step, counts: within },
        colour,
      );
    };
    return [part(0, first, BLUE), part(stop, counts.length, BLUE), part(first, stop, VERMILION)];
  }

  #drawOverview(width: number): Node {
    const { histogram, axis } = this.#binned(this.#whole, width, 1);
    const most = largest(histogram.counts);
    const ticks = [1, 2, 3, 4, 5, 6, 7].map((power) => 10 ** power).filter((value) => value <= most);
    const y = { ...axis, type: "symlog", domain: [0, 2 * most], ticks: [0, ...ticks] } as const;
    const view = Plot.rect([this.#view], { x1: "0", x2: "1", fill: INK, fillOpacity: 0.06, inset: -1 });
    const marks = [view, this.#light(histogram), this.#labels(this.#whole, "stop")];
    return chart(width, 130, { label: null, domain: this.#whole }, y, { marks, marginBottom: 24 });
  }

  #drawS1(width: number): Node {
    const { s1 } = this.buffer;
    if (!s1)
      return element(
        "p",
        "empty",
        this.buffer.peaks ? "This buffer has no S1 peak." : "No S1 stands apart in this buffer.",
      );
    const view = this.#around(s1);
    const { histogram, axis } = this.#binned(view, width, 3);
    const marks = [floor(), outline(histogram, VERMILION), this.#title("S1", VERMILION)];
    return chart(width, 220, { label: TIME, domain: view }, axis, { marks });
  }

  #title(text: string, fill: string): Plot.Markish {
    return Plot.text([text], { frameAnchor: "top-right", fill, fontWeight: 700, fontSize: 12 });
  }

  #drawDetail(width: number): Node {
    const { histogram, axis } = this.#binned(this.#view, width, 1.5);
    const cursor = Plot.rect(this.#cursor ? [this.#cursor] : [], {
      x1: "0",
      x2: "1",
      fill: "#e69f00",
      fillOpacity: 0.45,
      clip: true,
    });
    const marks = [floor(), cursor, this.#light(histogram), this.#labels(this.#view, "mean")];
    return chart(width, 220, { label: TIME, domain: this.#view }, axis, { marks });
  }

  #zoomByDragging({ node }: Figure, domain: () => Range): void {
    const band = element("div", "band");
    const pixel = (event: PointerEvent) => event.clientX - node.getBoundingClientRect().left;
    let start: number | undefined;
    node.classList.add("zoomable");
    node.addEventListener("dblclick", () => this.#zoom(this.#whole));
    node.addEventListener("pointercancel", () => {
      start = undefined;
      band.remove();
    });
    node.addEventListener("pointerdown", (event) => {
      start = pixel(event);
      node.setPointerCapture(event.pointerId);
    });
    node.addEventListener("pointermove", (event) => {
      if (start === undefined) return;
      band.style.left = `${Math.min(start, pixel(event))}px`;
      band.style.width = `${Math.abs(pixel(event) - start)}px`;
      node.append(band);
    });
    node.addEventListener("pointerup", (event) => {
      const [from, to] = domain();
      const time = (at: number) =>
        from + ((at - MARGINS.marginLeft) / sideOf(node.clientWidth)) * (to - from);
      const [began, ended] = [start ?? pixel(event), pixel(event)];
      start = undefined;
      band.remove();
      if (Math.abs(ended - began) > 3)
        this.#zoom([time(Math.min(began, ended)), time(Math.max(began, ended))]);
    });
  }
}
