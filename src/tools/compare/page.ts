// The page of a comparison.
import { basename } from "node:path";
import type { Overlay } from "../display/data.js";
import { binningFor } from "../display/histograms.js";
import { writePage } from "../display/html.js";
import { counted, evenlySpaced, rounded } from "../inspect/numbers.js";
import type { Comparison } from "./compare.js";
import type { Evidence } from "./evidence.js";
import { cellsOf, HEADER, verdictOf } from "./format.js";
import { QUANTITIES, valuesOf } from "./quantities.js";
import type { Sharing } from "./sharing.js";

const MOST_DOTS = 1000;

function distributions({ events }: Evidence): Overlay[] {
  return QUANTITIES.flatMap((quantity) => {
    const values = valuesOf(quantity, events);
    if (values.length === 0) return [];
    const [inA, inB] = [values.map(({ a }) => a), values.map(({ b }) => b)];
    const fill = binningFor([...inA, ...inB]);
    const pairs = evenlySpaced(values, MOST_DOTS).map(({ a, b }) => [rounded(a, 8), rounded(b, 8)] as const);
    return {
      title: quantity.name,
      x: `${quantity.name} (${quantity.unit})`,
      y: "Events",
      a: fill(inA),
      b: fill(inB),
      pairs,
    };
  });
}

/** Many sensors are summed in groups, which for SiPMs are their boards of 64. */
function bySensor(kind: string, { sums, events }: Sharing): Overlay[] {
  const group = sums.a.length > 256 ? 64 : 1;
  const groups = Math.ceil(sums.a.length / group);
  const profile = (charges: Float64Array) => ({
    low: -0.5,
    high: groups * group - 0.5,
    counts: Array.from(
      { length: groups },
      (_, at) =>
        charges.subarray(at * group, (at + 1) * group).reduce((sum, charge) => sum + charge) / events,
    ),
  });
  const y = group > 1 ? `Mean charge (pe / ${group} ${kind}s)` : "Mean charge (pe)";
  return events > 0
    ? [{ title: `Charge by ${kind}`, x: `${kind} index`, y, a: profile(sums.a), b: profile(sums.b) }]
    : [];
}

export async function writeComparisonPage(
  { report, evidence, shapes, inputs }: Comparison,
  path: string,
): Promise<void> {
  await writePage(path, inputs, {
    page: "comparison",
    title: `${basename(report.a)} against ${basename(report.b)}`,
    facts: [`${counted(report.events.compared, "event")} compared`],
    warnings: report.warnings,
    notes: report.notes,
    names: [report.a, report.b],
    agree: report.agree,
    verdict: verdictOf(report),
    header: HEADER,
    rows: report.tests.map((test) => ({ cells: cellsOf(test), differs: test.result === "differs" })),
    overlays: [
      ...distributions(evidence),
      ...bySensor("PMT", evidence.pmts),
      ...bySensor("SiPM", evidence.sipms),
      ...shapes.overlays,
    ],
    settings: report.settings,
  });
}
