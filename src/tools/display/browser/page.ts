// The script of every page. scripts/bundle.mts builds it into dist/browser.
import type { PageData } from "../data.js";
import { showComparisonPage } from "./comparison-page.js";
import { element } from "./dom.js";
import { showEventPage } from "./event-page.js";
import { showPmtTablePage, showPsfPage } from "./table-page.js";

const data: PageData = JSON.parse(document.getElementById("data")?.textContent ?? "");
const list = (className: string, items: readonly string[]) =>
  items.length > 0 && element("ul", className, ...items.map((item) => element("li", "", item)));

document.title = `${data.title} · detsim`;
const title = element("h1", "", element("span", "brand", "detsim"), data.title);
const main = element("main", "", list("span-12 warnings", data.warnings), list("span-12 notes", data.notes));
document.body.append(element("header", "masthead", title, list("facts", data.facts)), main);

if (data.page === "events") showEventPage(data, main);
else if (data.page === "psf") showPsfPage(data, main);
else if (data.page === "pmt-table") showPmtTablePage(data, main);
else showComparisonPage(data, main);
