// The waveforms that a comparison's page lays over one another. They are for the eye, and enter no test.

import { histogramColumns } from "../../libraries/frame/histogram.js";
import type { Overlay } from "../display/data.js";
import type { Light } from "../inspect/light/light.js";
import { rounded } from "../inspect/numbers.js";
import type { Measurement } from "./measure.js";

const EVENTS_DRAWN = 4;
const BINS = 80;
const BRIGHTEST_SIPMS = 30;

export class Shapes {
  readonly #waveforms: Overlay[] = [];
  readonly #ranked = {
    a: new Array<number>(BRIGHTEST_SIPMS).fill(0),
    b: new Array<number>(BRIGHTEST_SIPMS).fill(0),
  };
  #events = 0;

  constructor(private readonly unit: string) {}

  add(id: number, a: Measurement, b: Measurement): void {
    this.#events++;
    for (const [side, { perSipm }] of [
      ["a", a],
      ["b", b],
    ] as const) {
      const lit: number[] = [];
      for (let sensor = 0; sensor < perSipm.length; sensor++)
        if (perSipm[sensor]) lit.push(perSipm[sensor] ?? 0);
      const brightest = Float64Array.from(lit).sort().reverse();
      this.#ranked[side] = this.#ranked[side].map((sum, rank) => sum + (brightest[rank] ?? 0));
    }
    if (this.#waveforms.length < EVENTS_DRAWN)
      this.#waveforms.push(...s2Overlay(id, a.brightest, b.brightest, this.unit));
  }

  get overlays(): Overlay[] {
    const profile = (sums: number[]) => ({
      low: 0.5,
      high: BRIGHTEST_SIPMS + 0.5,
      counts: sums.map((sum) => sum / this.#events),
    });
    const [a, b] = [profile(this.#ranked.a), profile(this.#ranked.b)];
    const ranked = {
      title: "SiPMs by brightness",
      x: "Rank within the event",
      y: `Mean charge (${this.unit})`,
      a,
      b,
    };
    return this.#events > 0 ? [ranked, ...this.#waveforms] : [];
  }
}

/** Times count from S1 if both saw it, and else from the middle of S2, since the trigger may be either. */
function s2Overlay(id: number, a: Light, b: Light, unit: string): Overlay[] {
  if (!a.s2 || !b.s2) return [];
  const [zeroA, zeroB] = a.s1 && b.s1 ? [a.s1.start, b.s1.start] : [a.s2.mean, b.s2.mean];
  const low = Math.min(a.s2.start - zeroA, b.s2.start - zeroB);
  const coarser = Math.max(a.width, b.width);
  const length = Math.max(a.s2.stop - zeroA, b.s2.stop - zeroB) - low;
  const step = coarser * Math.ceil(length / coarser / BINS);
  const bins = Math.ceil(length / step);
  const binned = ({ trace, width }: typeof a, zero: number) => {
    const times = Array.from(trace.bins, (bin) => (bin + 0.5) * width - zero);
    const { count } = histogramColumns(times, trace.counts, { bins, range: [low, low + bins * step] });
    return { low: low / 1000, high: (low + bins * step) / 1000, counts: [...count] };
  };
  const x = a.s1 && b.s1 ? "Time after S1 (µs)" : "Time after the middle of S2 (µs)";
  return [
    {
      title: `S2 of event ${id}`,
      x,
      y: `Charge (${unit} / ${rounded(step / 1000)} µs)`,
      a: binned(a, zeroA),
      b: binned(b, zeroB),
    },
  ];
}
