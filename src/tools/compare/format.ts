// A comparison's report, for people.
import { aligned } from "../inspect/columns.js";
import { counted, rounded } from "../inspect/numbers.js";
import type { Report } from "./compare.js";
import type { Test } from "./evidence.js";

export const HEADER = ["Test", "Events", "A", "B", "B − A", "p", "Result"];

const percent = (fraction: number) => `${rounded(100 * fraction, 3)}%`;

function differenceOf({ shift, means, chiSquarePerDegree, sensor }: Test): string {
  if (chiSquarePerDegree !== undefined) return `χ²/dof ${chiSquarePerDegree.toFixed(2)}`;
  if (!shift) return "";
  const scale = shift.relative ? 100 : 1;
  // Two digits of the error, and as many decimals of the value.
  const decimals =
    shift.error > 0 ? Math.max(0, Math.min(6, 1 - Math.floor(Math.log10(shift.error * scale)))) : 0;
  const [value, error] = [shift.difference, shift.error].map((number) => (number * scale).toFixed(decimals));
  const place = sensor === undefined ? "" : ` at index ${sensor}`;
  return `${shift.difference > 0 ? "+" : ""}${value} ± ${error} ${shift.relative ? "%" : means?.unit}${place}`;
}

export function cellsOf(test: Test): string[] {
  const { name, events, means, p, result } = test;
  const mean = (side: "a" | "b") => (means ? `${rounded(means[side], 4)} ${means.unit}` : "");
  const chance = p === null ? "" : p < 1e-12 ? "< 1e-12" : p < 1e-3 ? p.toExponential(1) : p.toPrecision(2);
  return [
    name,
    String(events),
    mean("a"),
    mean("b"),
    differenceOf(test),
    chance,
    result === "differs" ? "DIFFERS" : result,
  ];
}

export function verdictOf({ agree, tests, events, falseAlarms, tolerance }: Report): string {
  const named = (wanted: Test["result"]) =>
    tests.flatMap(({ name, result }) => (result === wanted ? name : []));
  const sample =
    events.compared < events.common
      ? `${events.compared} of ${events.common} events`
      : counted(events.common, "event");
  const terms = `${sample}; at most ${percent(falseAlarms)} false alarms${tolerance > 0 ? `; tolerance ${percent(tolerance)}` : ""}`;
  if (!agree) return `The outputs differ in: ${named("differs").join(", ")} (${terms}).`;
  const untested = named("untested");
  return `The outputs agree (${terms}).${untested.length > 0 ? ` Too little to test: ${untested.join(", ")}.` : ""}`;
}

export function formatReport(report: Report): string {
  const { a, b, tests, settings, warnings, notes } = report;
  const remarks = [...warnings, ...notes].map((note) => `note: ${note}`);
  const sections = [
    aligned([
      ["A", a],
      ["B", b],
    ]),
    aligned([HEADER, ...tests.map(cellsOf)]),
    settings.length > 0 ? aligned([["Settings that differ", "A", "B"], ...settings]) : [],
    remarks,
    [verdictOf(report)],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n");
}
