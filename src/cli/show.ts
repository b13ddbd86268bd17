import type { Command } from "commander";
import { atLeast, positiveNumber, stemOf, withApparatusFlags } from "../display/flags.js";
import type { EventPageOptions } from "../display/page.js";
import { mmPerMus } from "../units/index.js";
import { interruptSignal } from "./interrupts.js";
import { wholeNumber } from "./options.js";
import { print, printError } from "./terminal.js";

export function addShowCommand(program: Command): void {
  const moreIds = (text: string, earlier: number[] = []) => [...earlier, ...text.split(",").map(wholeNumber)];
  const command = program
    .command("show")
    .description("write a page that shows an output's events, or a light table")
    .argument("<file>", "an output, ours or IC's, or a light table")
    .option("-o, --page <path>", "the page; by default the file's name with .html, in this folder")
    .option("--ids <list>", "show the events with these ids, such as 3,17,40", moreIds)
    .option("--skip <events>", "pass over so many events", atLeast(0))
    .option("--limit <events>", "show at most so many; 50 by default", atLeast(1));
  withApparatusFlags(command)
    .option("--drift-velocity <mm/µs>", "places the true hits in time", (text) =>
      mmPerMus(positiveNumber(text)),
    )
    .action(async (path: string, flags: EventPageOptions & { readonly page?: string }) => {
      const { writePageOf } = await import("../display/page.js");
      const { page = `${stemOf(path)}.html` } = flags;
      const { content, notes } = await writePageOf(path, page, { ...flags, signal: interruptSignal() });
      for (const note of notes) printError(`note: ${note}`);
      print(`${page}: ${content}`);
    });
}
