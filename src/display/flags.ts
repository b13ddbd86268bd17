// The flags that `show` and `compare` share: they supply what an output does not record.
import { parse } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { wholeNumber } from "../cli/options.js";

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

export function withApparatusFlags(command: Command): Command {
  return command
    .option("--detector <name>", "the sensors: a detector's name, a database or a CSV file")
    .option("-r, --run-number <number>", "the run whose sensors are used", wholeNumber)
    .option("--pmt-width <ns>", "the PMTs' bin width", positiveNumber)
    .option("--sipm-width <ns>", "the SiPMs' bin width", positiveNumber);
}

export const stemOf = (path: string): string => parse(path).name;
