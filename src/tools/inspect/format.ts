// A file's description, for people.
import { aligned } from "./columns.js";
import type { Description, OutputDescription, PeaksDescription, TableDescription } from "./description.js";
import type { HitsDescription } from "./hit-census.js";
import { TABLE_IN_WORDS } from "./light-table.js";
import { counted, type Range, rounded } from "./numbers.js";

type Line = [name: string, value: string];

function span(range: Range | null, unit: string, scale = 1): string {
  if (!range) return "none";
  const [low, high] = range.map((value) => {
    const number = rounded(value * scale, 4);
    return Math.abs(number) >= 1e7 ? number.toExponential() : number;
  });
  return `${low === high ? low : `${low} to ${high}`} ${unit}`;
}

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${rounded(bytes / 1000 ** power, 3)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

function outputLines(output: OutputDescription): Line[] {
  const plane = ({ sensors, samples, binWidth }: OutputDescription["pmt"]) =>
    `${sensors === null ? "" : `${sensors} sensors${samples === null ? "," : ` × ${samples}`} `}samples of ${binWidth ? `${rounded(binWidth)} ns` : "unrecorded width"}`;
  const guess = output.detectorByCounts ? `; it has as many sensors as ${output.detectorByCounts}` : "";
  return [
    ["written by", output.city ? `${output.writer}, city ${output.city}` : output.writer],
    ["events", `${output.events}, in ${counted(output.buffers, "buffer")}`],
    ["detector", output.detector ?? `not recorded${guess}`],
    ["run", String(output.runNumber ?? "not recorded")],
    ["PMTs", plane(output.pmt)],
    ["SiPMs", plane(output.sipm)],
    ...output.filters.map(({ name, passed, failed }): Line => [name, `${passed} passed, ${failed} failed`]),
    ...output.warnings.map((warning): Line => ["note", warning]),
  ];
}

function peaksLine([kind, { peaks, buffers, charge }]: [string, PeaksDescription]): Line {
  const found = `${peaks} in ${counted(buffers, "buffer")}, of ${span(charge, "pe")}`;
  return [`${kind.toUpperCase()} peaks`, peaks > 0 ? found : "none"];
}

function hitsLines({
  layout,
  hits,
  events,
  eventIds,
  labels,
  activeEnergy,
  ...rest
}: HitsDescription): Line[] {
  const count: Line = ["true hits", `${hits} in ${counted(events, "event")} (layout: ${layout})`];
  if (!activeEnergy || !eventIds) return [count];
  const volumes = Object.entries(labels).map(([label, number]) => `${number} ${label}`);
  const mean = rounded(activeEnergy.mean * 1000, 4);
  return [
    count,
    ["event ids", eventIds.join(" to ")],
    ["volumes", volumes.join(", ")],
    ["energy", `${span(activeEnergy.range, "keV", 1000)} in ACTIVE per event, mean ${mean} keV`],
    ...Object.entries(rest.ranges).map(
      ([axis, range]): Line => [axis, span(range, axis === "time" ? "ns" : "mm")],
    ),
    ["particles", String(rest.particles)],
  ];
}

function tableLines({ kind, rows, channels, axes, light }: TableDescription): Line[] {
  const overall = kind === "PSF" ? "averaged over the slices" : "summed over the PMTs";
  return [
    ["table", TABLE_IN_WORDS[kind]],
    ["rows", String(rows)],
    [kind === "PSF" ? "slices" : "PMTs", String(channels)],
    ...Object.entries(axes).map(
      ([axis, { range, distinct }]): Line => [axis, `${span(range, "mm")}, ${counted(distinct, "value")}`],
    ),
    ["light", `${span(light, "pe per photon")}, ${overall}`],
  ];
}

const HEADLINES = {
  output: "waveforms",
  pmaps: "PMaps",
  raw: "raw waveforms",
  hits: "hits",
  table: "a light table",
  unknown: "no waveforms, PMaps, hits or light table",
};

export function formatDescription({
  path,
  bytes,
  kind,
  output,
  peaks,
  hits,
  table,
  nodes,
}: Description): string {
  const facts = [
    output && outputLines(output),
    peaks && Object.entries(peaks).map(peaksLine),
    hits && hitsLines(hits),
    table && tableLines(table),
  ];
  const settings = output?.configuration ?? table?.parameters;
  const settingLines = settings && aligned(Object.entries(settings), "  ");
  const nodeLines = nodes.map(({ path: node, shape, element, columns, storedBytes }) => [
    node,
    columns.length > 0 ? counted(shape[0] ?? 0, "row") : shape.join(" × "),
    columns.length > 0 ? counted(columns.length, "column") : (element ?? ""),
    size(storedBytes),
  ]);
  return [
    `${path}: ${HEADLINES[kind]}, ${size(bytes)}`,
    ...aligned(
      facts.flatMap((lines) => lines ?? []),
      "  ",
    ),
    ...(settingLines
      ? ["", `configuration${settingLines.length > 0 ? "" : ": none recorded"}`, ...settingLines]
      : []),
    ...Object.entries(output?.earlierCities ?? {}).flatMap(([city, rows]) => [
      "",
      ...aligned([[`configuration of ${city}`]]),
      ...aligned(Object.entries(rows), "  "),
    ]),
    ...(nodes.length > 0 ? ["", "nodes", ...aligned(nodeLines, "  ")] : []),
  ].join("\n");
}

/** JSON leaves some control characters bare, and the terminal's own escapes for them would not be JSON. */
export function asJson(value: unknown): string {
  const escaped = (control: string) => `\\u00${control.charCodeAt(0).toString(16)}`;
  return JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escaped);
}
