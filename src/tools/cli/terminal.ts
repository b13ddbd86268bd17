// Everything that the commands print.
import type { Summary } from "../../cities/machine/summary.js";
import type { Warning } from "../../libraries/warnings.js";

/** Text from a file or a path must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export const print = (text: string): void => void process.stdout.write(`${printable(text)}\n`);
export const printError = (text: string): void => void process.stderr.write(`${printable(text)}\n`);

const WARNINGS_SHOWN_PER_CODE = 5;
const BAR_WIDTH = 30;
const REDRAW_MS = 100;

/** Shows a run's warnings and progress on the standard error. */
export class Reporter {
  readonly warnings: Record<string, number> = {};
  /** Without a terminal, a line is printed each time this many more events are done. */
  printEvery = Number.POSITIVE_INFINITY;
  #printed = 0;
  #barDrawnAt: number | undefined;

  constructor(private readonly verbose = false) {}

  readonly onWarning = ({ code, message }: Warning): void => {
    const count = (this.warnings[code] ?? 0) + 1;
    this.warnings[code] = count;
    if (this.verbose || count <= WARNINGS_SHOWN_PER_CODE) this.#line(`warning: ${message}`);
    else if (count === WARNINGS_SHOWN_PER_CODE + 1)
      this.#line(`warning: more ${code} warnings are only counted; -v shows them all`);
  };

  readonly onProgress = ({ eventsIn, eventsTotal = eventsIn, seconds, setupSeconds }: Summary): void => {
    if (!process.stderr.isTTY) {
      if (Math.floor(eventsIn / this.printEvery) > Math.floor(this.#printed / this.printEvery)) {
        this.#line(`${eventsIn} of ${eventsTotal} events`);
      }
      this.#printed = eventsIn;
    } else if (this.#barDrawnAt === undefined || performance.now() - this.#barDrawnAt >= REDRAW_MS) {
      this.#barDrawnAt = performance.now();
      const filled = Math.round((BAR_WIDTH * eventsIn) / Math.max(1, eventsTotal));
      const left =
        eventsIn > 0
          ? `, ${Math.ceil(((seconds - setupSeconds) * (eventsTotal - eventsIn)) / eventsIn)} s left`
          : "";
      process.stderr.write(
        `\r${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${eventsIn}/${eventsTotal} events${left}\x1b[K`,
      );
    }
  };

  clearBar(): void {
    if (this.#barDrawnAt !== undefined) process.stderr.write("\r\x1b[K");
    this.#barDrawnAt = undefined;
  }

  #line(text: string): void {
    this.clearBar();
    printError(text);
  }
}

export function formatSummary(summary: Summary, output: string): string {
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
