// The page of a comparison: the verdict, each test, and the two outputs over one another.
import * as Plot from "@observablehq/plot";
import type { ComparisonPage, Overlay } from "../data.js";
import { caption, card, element, tableRow } from "./dom.js";
import { BLUE, chart, countAxis, Figure, floor, INK, largest, outline, VERMILION } from "./figure.js";

function overlayCard({ title, x, y, a, b, pairs }: Overlay): HTMLElement {
  const figure = new Figure((width) => {
    const along = { label: x, domain: [a.low, a.high] };
    const marks = [floor(), outline(a, BLUE), outline(b, VERMILION, "5 3")];
    const most = largest([...a.counts, ...b.counts], 0);
    if (!pairs) return chart(width, 260, along, countAxis(y, most), { marks });

    const differences = pairs.map(([inA, inB]) => [(inA + inB) / 2, inB - inA] as const);
    const reach =
      1.15 *
      (largest(
        differences.map(([, difference]) => Math.abs(difference)),
        0,
      ) || 1);
    const isCrowded = pairs.length > 100;
    const dots = Plot.dot(differences, {
      r: isCrowded ? 1.5 : 3,
      fill: INK,
      fillOpacity: isCrowded ? 0.3 : 0.7,
    });
    const label = `B − A in each event ${/\(.*\)$/.exec(x)?.[0] ?? ""}`;
    return [
      chart(width, 190, { ...along, label: null }, countAxis(y, most), { marks, marginBottom: 22 }),
      chart(width, 160, along, { label, domain: [-reach, reach] }, { marks: [floor(), dots] }),
    ];
  });
  return card(title, "span-3", [element("span", "key a", "A"), element("span", "key b", "B")], figure.node);
}

export function showComparisonPage(page: ComparisonPage, main: HTMLElement): void {
  const keys = [
    element("span", "key a", `A: ${page.names[0]}`),
    element("span", "key b", `B: ${page.names[1]}`),
  ];
  const rows = page.rows.map(({ cells, differs }) => tableRow(cells, "td", differs ? "differs" : ""));
  const table = (...content: Node[]) => element("div", "scrolls", element("table", "", ...content));
  main.append(
    element("p", `span-12 verdict ${page.agree ? "" : "differs"}`, page.verdict),
    card("Tests", "span-12 tests", keys, table(tableRow(page.header, "th"), ...rows), caption(page.rule)),
    ...page.overlays.map(overlayCard),
  );
  if (page.settings.length > 0) {
    const settings = page.settings.map((cells) => tableRow(cells));
    main.append(
      card("Settings that differ", "span-12", [], table(tableRow(["Key", "A", "B"], "th"), ...settings)),
    );
  }
}
