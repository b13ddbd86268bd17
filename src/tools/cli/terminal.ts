// Everything that the commands print.
import type { Summary } from "../../cities/machine/summary.js";
import type { Warning } from "../../libraries/warnings.js";
import { type Progress, ProgressBar } from "./progress-bar.js";

/** Text from a file or a path must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** There is one terminal, so there is one bar, and every line that is printed takes its place. */
const bar = new ProgressBar();

function printTo(stream: NodeJS.WriteStream, text: string): void {
  bar.clear();
  stream.write(`${printable(text)}\n`);
}

export const print = (text: string): void => printTo(process.stdout, text);
export const printError = (text: string): void => printTo(process.stderr, text);

/** Shows a bar until the next line is printed, if there is a terminal. */
export const showProgress = (progress: Progress): void => bar.draw(progress);

const WARNINGS_SHOWN_PER_CODE = 5;

/** Shows a run's warnings and progress on the standard error. */
export class Reporter {
  readonly warnings: Record<string, number> = {};
  /** Without a terminal, a line is printed each time this many more events are done. */
  printEvery = Number.POSITIVE_INFINITY;
  #printed = 0;

  constructor(private readonly verbose = false) {}

  readonly onWarning = ({ code, message }: Warning): void => {
    const count = (this.warnings[code] ?? 0) + 1;
    this.warnings[code] = count;
    if (this.verbose || count <= WARNINGS_SHOWN_PER_CODE) printError(`warning: ${message}`);
    else if (count === WARNINGS_SHOWN_PER_CODE + 1)
      printError(`warning: more ${code} warnings are only counted; -v shows them all`);
  };

  readonly onProgress = ({
    eventsIn,
    eventsTotal = eventsIn,
  }: Pick<Summary, "eventsIn" | "eventsTotal">): void => {
    showProgress({ done: eventsIn, total: eventsTotal, things: "events" });
    const isDue = Math.floor(eventsIn / this.printEvery) > Math.floor(this.#printed / this.printEvery);
    if (isDue && !bar.isShown) printError(`${eventsIn} of ${eventsTotal} events`);
    this.#printed = eventsIn;
  };

  clearBar(): void {
    bar.clear();
  }
}

export function formatSummary(summary: Summary<string>, output: string): string {
  const {
    eventsIn,
    eventsOut,
    buffers,
    filters,
    lightOutside,
    warnings,
    seed,
    threads,
    seconds,
    setupSeconds,
  } = summary;
  const counted = Object.entries(warnings).map(([code, count]) => `${count} ${code}`);
  const rate = Number((eventsIn / (seconds - setupSeconds)).toPrecision(3));
  const rows = [
    ["events", `${eventsIn} in, ${eventsOut} out, in ${buffers} buffers`],
    ...Object.entries(filters).map(([name, { passed, failed }]) => [
      name,
      `${passed} passed, ${failed} failed`,
    ]),
    [
      "lost light",
      `${lightOutside.pmt} PMT and ${lightOutside.sipm} SiPM photoelectrons outside the buffers`,
    ],
    ...(summary.samplesOutsideAdc
      ? [["beyond ADC", `${summary.samplesOutsideAdc} raw PMT samples outside 0 to 4095`]]
      : []),
    ["warnings", counted.join(", ") || "none"],
    ["seed", String(seed)],
    [
      "speed",
      `${rate} events/s on ${threads} thread${threads === 1 ? "" : "s"}, after ${setupSeconds.toFixed(2)} s of set-up`,
    ],
    ["output", output],
  ];
  return rows.map(([name = "", value]) => `${name.padEnd(12)} ${value}`).join("\n");
}
