// What a section makes of its figures: Markdown, and charts for bench/python/plot.py.
import type { Spread } from "./timing.mjs";

export interface DotChart {
  readonly title: string;
  readonly unit: string;
  readonly rows: { label: string; ours: boolean; value?: Spread | undefined; absence?: string }[];
}

export interface LineChart {
  readonly title: string;
  readonly unit: string;
  readonly across: string;
  readonly x: readonly number[];
  /** Each two in a row share a colour. */
  readonly lines: { label: string; values: Spread[] }[];
}

export interface Presentation {
  readonly blocks: string[];
  readonly charts: (DotChart | LineChart)[];
  /** The results that did not agree. */
  readonly faults: string[];
}

export const rounded = (value: number) => String(Number(value.toPrecision(3)));

/** The median, and the range of the rounds where it shows. */
export function figure(spread: Spread | undefined, unit = "", factor = 1): string {
  if (!spread) return "not measured";
  const [median, min, max] = [spread.median, spread.min, spread.max].map((value) => rounded(value * factor));
  return `${median}${unit}${min === max ? "" : ` (${min}–${max})`}`;
}

export const duration = (seconds: Spread | undefined) =>
  seconds && seconds.median < 1 ? figure(seconds, " ms", 1000) : figure(seconds, " s");
export const megabytes = (bytes: Spread | undefined) => figure(bytes, " MB", 1e-6);
export const times = (factor: Spread | undefined) => figure(factor, "×");
export const threadsLabel = (threads: number) => `${threads} thread${threads === 1 ? "" : "s"}`;

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const escaped = (cell: string) => cell.replace(/[|<\\]/g, "\\$&").replace(/\s+/g, " ");
  const line = (cells: readonly string[]) => `| ${cells.map(escaped).join(" | ")} |`;
  return [line(header), line(header.map(() => "---")), ...rows.map(line)].join("\n");
}
