// The page of a comparison.
import { basename } from "node:path";
import type { Overlay } from "../display/data.js";
import { binningFor } from "../display/histograms.js";
import { writeHtml } from "../display/html.js";
import { counted, evenlySpaced, rounded } from "../inspect/numbers.js";
import type { Evidence } from "./evidence.js";
import { cellsOf, HEADER, ruleOf, verdictOf } from "./format.js";
import { valuesOf } from "./quantities.js";
import type { Comparison } from "./report.js";
import type { Shapes } from "./shapes.js";
import type { Sharing } from "./sharing.js";

const MOST_DOTS = 1000;

function distributions({ events, quantities }: Evidence): Overlay[] {
  return quantities.flatMap((quantity) => {
    const values = valuesOf(quantity, events);
    if (values.length === 0) return [];
    const [inA, inB] = [values.map(({ a }) => a), values.map(({ b }) => b)];
    const fill = binningFor([...inA, ...inB]);
    const pairs = evenlySpaced(values, MOST_DOTS).map(({ a, b }) => [rounded(a, 8), rounded(b, 8)] as const);
    return {
      title: quantity.name,
      x: `${quantity.name} (${quantity.unit || "ratio"})`,
      y: "Events",
      a: fill(inA),
      b: fill(inB),
      pairs,
    };
  });
}

/** Many sensors are summed in groups, which for SiPMs are their boards of 64. */
function bySensor(kind: string, { sums, events }: Sharing, unit: string): Overlay[] {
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
  const y = group > 1 ? `Mean charge (${unit} / ${group} ${kind}s)` : `Mean charge (${unit})`;
  return events > 0
    ? [{ title: `Charge by ${kind}`, x: `${kind} index`, y, a: profile(sums.a), b: profile(sums.b) }]
    : [];
}

export async function writeComparisonPage(
  path: string,
  inputs: readonly string[],
  report: Comparison,
  evidence: Evidence,
  shapes: Shapes,
): Promise<void> {
  await writeHtml(path, inputs, {
    page: "comparison",
    title: `${basename(report.a)} against ${basename(report.b)}`,
    facts: [`${counted(report.events.compared, "event")} compared`],
    warnings: report.warnings,
    notes: report.notes,
    names: [report.a, report.b],
    agree: report.agree,
    verdict: verdictOf(report),
    rule: ruleOf(report),
    header: HEADER,
    rows: report.tests.map((test) => ({ cells: cellsOf(test), differs: test.result === "differs" })),
    overlays: [
      ...distributions(evidence),
      ...bySensor("PMT", evidence.pmts, evidence.unit),
      ...bySensor("SiPM", evidence.sipms, evidence.unit),
      ...shapes.overlays,
    ],
    settings: report.settings,
  });
}
