import { type Command, InvalidArgumentError, Option } from "commander";
import { freshSeed } from "../../addon/random/seed.js";
import { BUILT_IN_DETECTORS, type BuiltInDetector } from "../../detector/built-in.js";
import { type Energy, eV, GeV, keV, MeV } from "../../libraries/units/index.js";
import type { GenerateOptions } from "../generator/index.js";
import { interruptSignal } from "./interrupts.js";
import { wholeNumber } from "./options.js";
import { print, printError } from "./terminal.js";

interface GenerateFlags {
  readonly detector: BuiltInDetector;
  readonly kind: GenerateOptions["kind"];
  readonly events: number;
  readonly firstEvent: number;
  readonly seed?: number;
  readonly energy?: Energy;
  readonly uncontained?: boolean;
}

function energyWithUnit(text: string): Energy {
  const [, number, name = "MeV"] = /^\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*(?:\*?\s*(\w+))?\s*$/i.exec(text) ?? [];
  const unit = new Map(Object.entries({ eV, keV, MeV, GeV })).get(name);
  if (number !== undefined && unit) return unit(Number(number));
  throw new InvalidArgumentError("Give a number of MeV, or one with its unit, such as 511keV.");
}

export const detectorOption = (): Option =>
  new Option("-d, --detector <name>", "the detector").choices(BUILT_IN_DETECTORS).default("new");

export function addGenerateCommand(program: Command): void {
  program
    .command("generate")
    .description("write Kr-83m decays or electron tracks as a nexus-layout file of hits")
    .argument("<file>", "the file to write: HDF5, or CSV if it ends in .csv, .tsv or .txt")
    .addOption(detectorOption())
    .addOption(new Option("-k, --kind <kind>", "the events").choices(["kr83m", "track"]).default("kr83m"))
    .option("-n, --events <number>", "how many events", wholeNumber, 100)
    .option("--first-event <id>", "the id of the first event", wholeNumber, 0)
    .option("--seed <number>", "the seed; without one, it is chosen and printed", wholeNumber)
    .option("--energy <energy>", "a track's energy, such as 511keV; 2.5MeV by default", energyWithUnit)
    .option("--uncontained", "let tracks leave the active volume")
    .action(async (file: string, { uncontained, seed = freshSeed(), ...flags }: GenerateFlags) => {
      const { DEFAULT_TRACK_ENERGY, generateHits } = await import("../generator/generate-hits.js");
      const { writeHits } = await import("../generator/write-hits.js");
      const { isCsvPath } = await import("../../detector/detector.js");
      const defaults = flags.kind === "track" && { energy: DEFAULT_TRACK_ENERGY, contained: true };
      const options = { ...defaults, ...flags, ...(uncontained && { contained: false }), seed };
      // The generator itself refuses an energy for Kr-83m.
      const hits = generateHits(options as GenerateOptions);
      const truth = isCsvPath(file) ? {} : { particleName: "e-", configuration: options };
      await writeHits(file, hits, {
        ...truth,
        signal: interruptSignal(),
        onWarning: ({ message }) => printError(`warning: ${message}`),
      });
      print(`wrote ${flags.events} ${flags.kind} events in ${flags.detector} to ${file}, with seed ${seed}`);
    });
}
