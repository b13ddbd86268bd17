// The page of an output: one buffer at a time, and then the run.
import * as Plot from "@observablehq/plot";
import { total } from "../../inspect/numbers.js";
import type { BufferData, EventPage } from "../data.js";
import { button, caption, card, element, formatted, menu, settingsCard, tableRow } from "./dom.js";
import { BLUE, barsOf, chart, countAxis, Figure, floor, largest } from "./figure.js";
import { PeaksCard } from "./peaks.js";
import { drawPmtPlane } from "./pmt-plane.js";
import { RawPmtCards } from "./raw-pmt.js";
import { SipmCards } from "./sipm-plane.js";
import { WaveformCard } from "./waveform.js";

function nameOf({ event, part: [part, parts] }: BufferData): string {
  return parts > 1 ? `Event ${event}, buffer ${part} of ${parts}` : `Event ${event}`;
}

function figuresOf({ energy, s1, s2, sipm, number, kept }: BufferData, unit: string): HTMLElement[] {
  const figures: [name: string, value: number | undefined, unit: string][] = [
    ["True energy", energy, "keV"],
    ["S1", s1?.charge, unit],
    ["S2", s2?.charge, unit],
    ["Drift time", s1 && s2 && s2.mean - s1.start, "µs"],
    ["S2 width, rms", s2?.rms, "µs"],
    ["SiPM charge", total(sipm.counts), unit],
  ];
  const entry = (name: string, ...value: (Node | string)[]) =>
    element("div", "", element("dt", "", name), element("dd", "", ...value));
  return [
    ...figures.map(([name, value, unit]) =>
      value === undefined
        ? entry(name, "–")
        : entry(name, formatted(value), element("small", "", ` ${unit}`)),
    ),
    ...(kept ? [entry("SiPMs kept", String(kept.length))] : []),
    entry("Buffer number", String(number)),
  ];
}

function showEvents(page: EventPage, first: BufferData, main: HTMLElement): void {
  let buffer = first;
  const choice = menu("Event", page.buffers.map(nameOf), () => go(0));
  const [previous, next] = [
    button("←", () => go(-1), "Previous event"),
    button("→", () => go(1), "Next event"),
  ];
  const figures = element("dl", "figures");
  const waveform = new WaveformCard(page, buffer);
  const peaks = page.kind === "pmaps" ? new PeaksCard((peak) => waveform.zoomTo(peak)) : undefined;
  const raw = first.rawPmt && new RawPmtCards(page.pmts, first.rawPmt.isRestored);
  const sipms = new SipmCards(page, (slice) => waveform.mark(slice));
  const pmts = new Figure((width) => drawPmtPlane(width, page, buffer));

  function go(step: number): void {
    choice.selectedIndex = Math.max(0, Math.min(page.buffers.length - 1, choice.selectedIndex + step));
    buffer = page.buffers[choice.selectedIndex] ?? first;
    previous.disabled = choice.selectedIndex === 0;
    next.disabled = choice.selectedIndex === page.buffers.length - 1;
    figures.replaceChildren(...figuresOf(buffer, page.unit));
    waveform.show(buffer);
    peaks?.show(buffer);
    raw?.show(buffer);
    sipms.show(buffer);
    pmts.draw();
  }

  addEventListener("keydown", ({ key, target, altKey, metaKey }) => {
    const usesArrows =
      target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type === "range");
    if (usesArrows || altKey || metaKey) return;
    if (key === "ArrowLeft" || key === "ArrowRight") go(key === "ArrowLeft" ? -1 : 1);
  });
  const stepper = element(
    "div",
    "stepper",
    element("div", "controls", previous, choice, next),
    caption(page.selection),
  );
  main.append(
    element("nav", "card span-12", stepper, figures),
    ...(raw?.nodes ?? []),
    waveform.node,
    ...(peaks ? [peaks.node] : []),
    ...sipms.nodes,
    card(page.placed ? "PMT plane" : "PMTs, in the order of the file", "span-3", [], pmts.node),
  );
  go(0);
}

function spectrumCard({
  title,
  caption: selection,
  axis,
  histogram,
}: EventPage["spectra"][number]): HTMLElement {
  const figure = new Figure((width) => {
    const bars = Plot.rectY(barsOf(histogram), {
      x1: "from",
      x2: "to",
      y: "count",
      fill: BLUE,
      insetLeft: 0.5,
    });
    const binWidth = (histogram.high - histogram.low) / histogram.counts.length;
    const y = countAxis(
      `Events / ${formatted(binWidth, 2)} ${/\((\w+)\)$/.exec(axis)?.[1]}`,
      largest(histogram.counts),
    );
    return chart(width, 240, { label: axis }, y, { marks: [floor(), bars] });
  });
  return card(title, "span-4", [], caption(selection), figure.node);
}

function filtersCard({ filters }: EventPage): HTMLElement {
  const rows = filters.map(({ name, passed, failed }) => {
    const row = tableRow([name, String(passed), String(failed)]);
    const bar = Object.assign(element("progress", ""), {
      max: passed + failed || 1,
      value: passed,
      ariaLabel: "Share passed",
    });
    row.append(element("td", "", bar));
    return row;
  });
  const table = element("table", "filters", tableRow(["Filter", "Passed", "Failed", ""], "th"), ...rows);
  return card("Filters", "span-4", [], rows.length > 0 ? table : caption("The file records none."));
}

export function showEventPage(page: EventPage, main: HTMLElement): void {
  const [first] = page.buffers;
  if (first) showEvents(page, first, main);
  else main.append(element("p", "card span-12 empty", page.selection));
  main.append(
    element("h2", "span-12 part", "The run"),
    ...page.spectra.map(spectrumCard),
    filtersCard(page),
    settingsCard("Configuration", page.configuration),
    ...page.earlierCities.map(([city, settings]) => settingsCard(`Configuration of ${city}`, settings)),
  );
  if (page.generator.length > 0) main.append(settingsCard("How the hits were made", page.generator));
}
