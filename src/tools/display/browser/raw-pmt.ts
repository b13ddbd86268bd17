// One PMT's raw waveform, with its undershoot, beside the pulse that it came from.
import * as Plot from "@observablehq/plot";
import { rangeOf } from "../../inspect/numbers.js";
import type { BufferData, PlaneData } from "../data.js";
import { caption, card, element } from "./dom.js";
import { BLUE, chart, Figure, VERMILION } from "./figure.js";

export class RawPmtCards {
  readonly nodes: HTMLElement[];
  #shown: BufferData["rawPmt"];
  readonly #name = caption("");
  readonly #raw = new Figure((width) => this.#draw(width, "raw", VERMILION));
  readonly #pulse = new Figure((width) => this.#draw(width, "pulse", BLUE));

  constructor(
    private readonly pmts: PlaneData,
    isRestored: boolean,
  ) {
    const [title, meaning] = isRestored
      ? ["Restored pulse", "The same samples, upright and without the undershoot"]
      : ["Ideal pulse", "The same PMT in /RD/pmtblr: no undershoot and no noise"];
    this.nodes = [
      card("Raw PMT waveform", "span-6", [], this.#name, this.#raw.node),
      card(title, "span-6", [], caption(meaning), this.#pulse.node),
    ];
  }

  show({ rawPmt }: BufferData): void {
    this.#shown = rawPmt;
    this.#name.textContent = rawPmt
      ? `PMT ${this.pmts.ids[rawPmt.sensor]}, the brightest: S2 goes down, and its undershoot crosses the baseline`
      : "";
    this.#raw.draw();
    this.#pulse.draw();
  }

  #draw(width: number, which: "raw" | "pulse", stroke: string): Node {
    if (!this.#shown) return element("p", "empty");
    const { start, baseline, [which]: samples } = this.#shown;
    const level = which === "raw" ? baseline : 0;
    const time = (at: number) => start + at * this.pmts.binWidth;
    const [least, most] = rangeOf([level, ...samples]) ?? [0, 1];
    const margin = 0.06 * (most - least) || 1;
    const marks = [
      Plot.line(samples, {
        x: (_, at) => time(at),
        y: (value) => value,
        stroke,
        strokeWidth: 1,
        ariaDescription: "samples",
      }),
      Plot.ruleY([level], { strokeDasharray: "4 3", strokeOpacity: 0.7 }),
    ];
    const x = { label: "Time in the buffer (µs)", domain: [start, time(samples.length)] };
    return chart(
      width,
      240,
      x,
      { label: "Signal (ADC)", domain: [least - margin, most + margin] },
      { marks },
    );
  }
}
