// What `inspect`, `show` and `compare` do, for programs. Each loads its tool only when it is called.
import { type WaveformData, Waveforms } from "../data/waveforms.js";
import {
  requireInt32,
  requireObject,
  requirePath,
  requirePositive,
  requireWhole,
  wrongArgument,
} from "../libraries/arguments.js";
import { warnOfUnknownOptions } from "../libraries/options.js";
import type { Time } from "../libraries/units/index.js";
import type { WarningOptions } from "../libraries/warnings.js";
import type { CompareOptions, Comparison } from "./compare/report.js";
import type { PageOptions, PageSummary } from "./display/page.js";
import type { Description } from "./inspect/description.js";
import type { ProgressOptions } from "./inspect/listed-events.js";
import { type Pulses, pulseOf, splitPulses, summedTrace } from "./inspect/pulses.js";

type Rule = (name: string, value: unknown) => unknown;

const rule =
  (wanted: string, holds: (value: unknown) => boolean): Rule =>
  (name, value) => {
    if (!holds(value)) throw wrongArgument(name, value, wanted);
  };
const isFraction = (value: unknown) => typeof value === "number" && value >= 0 && value < 1;

/** What each option must be. */
const RULES = {
  ids: rule(
    "a list of whole numbers, one at least",
    (ids) => Array.isArray(ids) && ids.length > 0 && ids.every(Number.isSafeInteger),
  ),
  skip: requireWhole,
  limit: (name, value) => value === Number.POSITIVE_INFINITY || requireWhole(name, value, 1),
  page: requirePath,
  falseAlarms: rule(
    "a fraction above 0 and below 1, such as 0.01",
    (value) => isFraction(value) && value !== 0,
  ),
  tolerance: rule("a fraction from 0 to below 1, such as 0.03 for 3%", isFraction),
  driftVelocity: requirePositive,
  pmtWidth: requirePositive,
  sipmWidth: requirePositive,
  detector: rule(
    "a detector's name, or the path of a database or a CSV file",
    (name) => typeof name === "string" && name !== "",
  ),
  runNumber: requireInt32,
  onProgress: rule("a function", (value) => typeof value === "function"),
  signal: rule("an AbortSignal", (signal) => typeof Object(signal).throwIfAborted === "function"),
} satisfies Record<string, Rule>;

const SHARED = [
  "limit",
  "detector",
  "runNumber",
  "pmtWidth",
  "sipmWidth",
  "onProgress",
  "signal",
  "onWarning",
] as const;

function checkValues(options: Pick<ProgressOptions, "signal">, names: readonly string[]): void {
  for (const [name, check] of Object.entries(RULES)) {
    const value: unknown = Reflect.get(options, name);
    if (names.includes(name) && value !== undefined) check(name, value);
  }
  options.signal?.throwIfAborted();
}

function waveformsIn(buffer: object, plane: "pmt" | "sipm"): Waveforms {
  const data = Reflect.get(buffer, plane);
  if (data?.litBins) return new Waveforms(data);
  throw wrongArgument(`the buffer's ${plane}`, data, "true waveforms, as from simulate or readOutput");
}

/**
 * Tells S1 from S2 in a buffer of true waveforms, whose PMT bins are `pmtWidth` ns wide.
 *
 * S1 is the first light, up to 2.5 µs of darkness, if two of these hold: it is narrow, it is faint, and the SiPMs
 * are dark during it. S2 is all the rest.
 *
 * Only darkness parts them, so this is not for waveforms with noise: hypathia finds the peaks in those.
 *
 * @example
 * const file = readOutput("waveforms.h5");
 * const { pmt } = await file.info();
 * for await (const { buffers } of file) {
 *   for (const { s1, s2 } of buffers.map((buffer) => findPulses(buffer, pmt.binWidth)))
 *     if (s1 && s2) console.log(`${s2.charge} pe after ${s2.mean - s1.start} ns of drift`);
 * }
 */
export function findPulses(
  buffer: { readonly pmt: WaveformData; readonly sipm: WaveformData },
  pmtWidth: Time,
): Pulses {
  requireObject("the buffer", buffer, "an object with pmt and sipm");
  const [pmt, sipm] = [waveformsIn(buffer, "pmt"), waveformsIn(buffer, "sipm")];
  const sipmWidth = (requirePositive("pmtWidth", pmtWidth) * pmt.bins) / sipm.bins;
  return splitPulses(summedTrace(pmt), pmtWidth, pulseOf(summedTrace(sipm), sipmWidth));
}

/** The options of `describeFile`. */
export interface DescribeOptions extends Pick<ProgressOptions, "signal">, WarningOptions {}

/**
 * What a file of hits, a light table or any city's output holds, as `detsim inspect --json` prints it. A file that
 * opens but is damaged gives its nodes and a `problem`.
 *
 * @example
 * const { kind, output } = await describeFile("pmaps.h5");
 * console.log(kind, output?.events, output?.filters);
 */
export async function describeFile(path: string, options: DescribeOptions = {}): Promise<Description> {
  requirePath("the path of describeFile", path);
  warnOfUnknownOptions("describeFile", options, ["signal", "onWarning"]);
  checkValues(options, ["signal"]);
  return (await import("./inspect/describe.js")).describe(path, options.signal);
}

/**
 * Writes the page of any city's output or of a light table, as `detsim show` does: one HTML file that works offline.
 *
 * @example
 * const { content, notes } = await writePage("pmaps.h5", "pmaps.html", { ids: [3, 17] });
 */
export async function writePage(path: string, page: string, options: PageOptions = {}): Promise<PageSummary> {
  requirePath("the path of writePage", path);
  requirePath("the page", page);
  const names = ["ids", "skip", "driftVelocity", ...SHARED] as const;
  warnOfUnknownOptions("writePage", options, names);
  checkValues(options, names);
  return (await import("./display/page.js")).writePageOf(path, page, options);
}

/**
 * Tests whether two outputs of one kind and of the same hits agree, as `detsim compare` does. Files that cannot be
 * compared are an `InputError`.
 *
 * @example
 * const { agree, tests } = await compareFiles("from_ic.h5", "ours.h5", { tolerance: 0.01, page: "both.html" });
 * if (!agree) console.log(tests.filter(({ result }) => result === "differs"));
 */
export async function compareFiles(a: string, b: string, options: CompareOptions = {}): Promise<Comparison> {
  requirePath("the first path of compareFiles", a);
  requirePath("the second path of compareFiles", b);
  const names = ["page", "falseAlarms", "tolerance", ...SHARED] as const;
  warnOfUnknownOptions("compareFiles", options, names);
  checkValues(options, names);
  return (await import("./compare/compare.js")).compareOutputs(a, b, options);
}
