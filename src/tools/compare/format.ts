// A comparison's report, for people.
import { aligned } from "../inspect/columns.js";
import { counted, rounded } from "../inspect/numbers.js";
import type { Comparison, ComparisonTest } from "./report.js";

export const HEADER = ["Test", "Events", "A", "B", "B − A", "p", "Threshold", "Result"];

const percent = (fraction: number) => `${rounded(100 * fraction, 3)}%`;

const withUnit = (value: number, unit: string) => `${rounded(value, 4)} ${unit}`.trim();

function differenceOf(test: ComparisonTest): string {
  const { shift, means, chiSquarePerDegree, expectedPerDegree = 1, sensor, among, missed } = test;
  if (chiSquarePerDegree !== undefined)
    return `χ²/dof ${chiSquarePerDegree.toFixed(2)}, against ${expectedPerDegree.toFixed(2)}`;
  if (missed !== undefined) return `dark in the other in ${counted(missed, "event")}`;
  if (!shift) return "";
  const scale = shift.relative ? 100 : 1;
  // Two digits of the error, and as many decimals of the value.
  const decimals =
    shift.error > 0 ? Math.max(0, Math.min(6, 1 - Math.floor(Math.log10(shift.error * scale)))) : 0;
  const [value, error] = [shift.difference, shift.error].map((number) => (number * scale).toFixed(decimals));
  const place = sensor === undefined ? "" : ` at index ${sensor}, of ${among} judged`;
  return `${shift.difference > 0 ? "+" : ""}${value} ± ${error} ${shift.relative ? "%" : means?.unit}${place}`;
}

/** With as many digits as it takes to show which of the two is the smaller. */
function chances(p: number | null, threshold: number): [string, string] {
  const shown = (chance: number, digits: number) =>
    chance < 1e-4 ? chance.toExponential(digits - 1) : chance.toPrecision(digits);
  if (p === null) return ["", ""];
  if (p < 1e-12 && threshold >= 1e-12) return ["< 1e-12", shown(threshold, 2)];
  const digits = [2, 3, 4, 6].find((digits) => shown(p, digits) !== shown(threshold, digits)) ?? 2;
  return [shown(p, digits), shown(threshold, digits)];
}

export function cellsOf(test: ComparisonTest): string[] {
  const { name, events, means, plainMeans, p, threshold, result } = test;
  const mean = (side: "a" | "b") =>
    means ? withUnit(means[side], means.unit) + (plainMeans ? " *" : "") : "";
  return [
    name,
    String(events),
    mean("a"),
    mean("b"),
    differenceOf(test),
    ...chances(p, threshold),
    result === "differs" ? "DIFFERS" : result,
  ];
}

export function plainMeansNote({ name, means, plainMeans }: ComparisonTest): string | undefined {
  if (!means || !plainMeans) return undefined;
  const both = ({ a, b }: { a: number; b: number }) =>
    `${withUnit(a, means.unit)} in A and ${withUnit(b, means.unit)} in B`;
  return (
    `* ${name}: these means are weighted as in the test, and leave out extreme events, whose effect the test limits. The plain means are ` +
    `${both(plainMeans)}; look at event ${plainMeans.furthest.id}, which has ${both(plainMeans.furthest)}.`
  );
}

export const ruleOf = ({ tests, falseAlarms }: Comparison): string =>
  `A test differs if its p is below its threshold. The ${tests.length} thresholds add up to the ${percent(falseAlarms)} of false alarms.`;

export function verdictOf({ agree, tests, events, falseAlarms, tolerance }: Comparison): string {
  const named = (wanted: ComparisonTest["result"]) =>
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

export function formatReport(report: Comparison): string {
  const { a, b, tests, settings, warnings, notes } = report;
  const remarks = [...warnings, ...notes].map((note) => `note: ${note}`);
  const sections = [
    aligned([
      ["A", a],
      ["B", b],
    ]),
    aligned([HEADER, ...tests.map(cellsOf)]),
    [ruleOf(report)],
    settings.length > 0 ? aligned([["Settings that differ", "A", "B"], ...settings]) : [],
    remarks,
    [verdictOf(report)],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n");
}
