// The table of a PMap's peaks.
import type { BufferData, PulseData } from "../data.js";
import { button, card, element, formatted, tableRow } from "./dom.js";

const HEADER = [
  "Peak",
  "From (µs)",
  "To (µs)",
  "Slices",
  "PMT charge (pe)",
  "SiPMs kept",
  "SiPM charge (pe)",
];

export class PeaksCard {
  readonly #table = element("table", "");
  readonly node = card("Peaks", "span-12 tests", [], element("div", "scrolls peaks", this.#table));

  constructor(private readonly onChoice: (peak: PulseData) => void) {}

  show({ peaks = [] }: BufferData): void {
    const rows = peaks.map((peak) => {
      const { kind, start, stop, slices, charge, sipms, sipmCharge } = peak;
      const number = peaks.filter((other) => other.kind === kind).indexOf(peak);
      const inSipms = kind === "S2" ? [String(sipms), formatted(sipmCharge)] : ["–", "–"];
      const row = tableRow([
        start.toFixed(3),
        stop.toFixed(3),
        String(slices),
        formatted(charge),
        ...inSipms,
      ]);
      const name = `${kind} peak ${number}`;
      row.prepend(
        element(
          "td",
          "",
          button(name, () => this.onChoice(peak), `Zoom to ${name}`),
        ),
      );
      return row;
    });
    this.#table.replaceChildren(tableRow(HEADER, "th"), ...rows);
  }
}
