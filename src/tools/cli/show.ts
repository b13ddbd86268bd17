import { parse } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { mmPerMus } from "../../libraries/units/index.js";
import type { PageOptions } from "../display/page.js";
import { interruptSignal } from "./interrupts.js";
import { wholeNumber } from "./options.js";
import { print, printError, showProgress } from "./terminal.js";

export function positiveNumber(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a number above 0, with no unit.");
}

export function atLeast(least: number): (text: string) => number {
  return (text) => {
    if (wholeNumber(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give ${least} or more.`);
  };
}

/** These supply what an output does not record, for `compare` too. */
export function withApparatusFlags(command: Command): Command {
  return command
    .option("--detector <name>", "the sensors: a detector's name, a database or a CSV file")
    .option("-r, --run-number <number>", "the run whose sensors are used", wholeNumber)
    .option("--pmt-width <ns>", "the PMTs' bin width", positiveNumber)
    .option("--sipm-width <ns>", "the SiPMs' bin width", positiveNumber);
}

export const stemOf = (path: string): string => parse(path).name;

export function addShowCommand(program: Command): void {
  const moreIds = (text: string, earlier: number[] = []) => [...earlier, ...text.split(",").map(wholeNumber)];
  const command = program
    .command("show")
    .description("write a page that shows an output's events, or a light table")
    .argument("<file>", "waveforms, PMaps or raw waveforms, ours or IC's, or a light table")
    .option("-o, --page <path>", "the page; by default the file's name with .html, in this folder")
    .option("--ids <list>", "show the events with these ids, such as 3,17,40", moreIds)
    .option("--skip <events>", "pass over so many events", atLeast(0))
    .option("--limit <events>", "show at most so many; 50 by default", atLeast(1));
  withApparatusFlags(command)
    .option("--drift-velocity <mm/µs>", "places the true hits in time", (text) =>
      mmPerMus(positiveNumber(text)),
    )
    .action(async (path: string, flags: PageOptions & { readonly page?: string }) => {
      const { writePage } = await import("../calls.js");
      const { page = `${stemOf(path)}.html`, ...options } = flags;
      const steering = { signal: interruptSignal(), onProgress: showProgress };
      const { content, notes } = await writePage(path, page, { ...options, ...steering });
      for (const note of notes) printError(`note: ${note}`);
      print(`${page}: ${content}`);
    });
}
