// Compares two outputs of the same hits.

import { modelTables, settingOf } from "../../files/file-info.js";
import { placeSensors, type SensorOptions } from "../../files/place-sensors.js";
import { type OutputInfo, readOutput } from "../../files/read-output.js";
import { StoredFile } from "../../files/stored-file.js";
import { InputError } from "../../libraries/errors.js";
import { modelNotice } from "../inspect/model-notice.js";
import { evenlySpaced, rounded } from "../inspect/numbers.js";
import { recordedSampling, type Sampling, type SamplingOptions, samplingOf } from "../inspect/sampling.js";
import { type Criteria, DEFAULT_FALSE_ALARMS, Evidence, type Test } from "./evidence.js";
import { ionisationOf } from "./ionisation.js";
import { measure } from "./measure.js";
import { pairEvents } from "./pairing.js";
import { differingSettings } from "./settings.js";
import { Shapes } from "./shapes.js";

export interface CompareOptions extends Criteria, SamplingOptions, SensorOptions {
  /** The most events to read, evenly spaced; by default, all. */
  readonly limit?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The plain data that `detsim compare --json` prints. */
export interface Report {
  readonly formatVersion: 1;
  readonly a: string;
  readonly b: string;
  readonly agree: boolean;
  readonly falseAlarms: number;
  readonly tolerance: number;
  readonly events: {
    readonly common: number;
    readonly compared: number;
    readonly unmatched: { a: number; b: number };
  };
  readonly tests: readonly Test[];
  /** Each key that both record, with its value in A and in B, where those differ. */
  readonly settings: readonly (readonly [string, string, string])[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

export interface Comparison {
  readonly report: Report;
  readonly evidence: Evidence;
  readonly shapes: Shapes;
  /** Every file that was read. */
  readonly inputs: readonly string[];
}

function requireSameSensors(a: OutputInfo, b: OutputInfo): void {
  const counts = ({ pmt, sipm }: OutputInfo) => `${pmt.sensors} PMTs and ${sipm.sensors} SiPMs`;
  if (counts(a) === counts(b)) return;
  throw new InputError(
    `${a.path} has ${counts(a)}, but ${b.path} has ${counts(b)}; compare two runs of one detector`,
  );
}

/** Flags serve an output that records no widths. Failing those, it takes the SiPM width of the other. */
function samplingBeside(
  output: OutputInfo,
  other: OutputInfo,
  given: SamplingOptions,
  side: string,
): Sampling {
  if (recordedSampling(output).sipmWidth) return samplingOf(output);
  const { sipmWidth } = recordedSampling(other);
  if ((given.pmtWidth ?? given.sipmWidth) || !sipmWidth) return samplingOf(output, given);
  const assumption = `${side} records no bin widths: its SiPM bins are assumed to be ${sipmWidth} ns, as the other's are.`;
  return { ...samplingOf(output, { sipmWidth }), assumption };
}

async function infoOf(path: string): Promise<OutputInfo> {
  const file = await StoredFile.open(path);
  if (file.kind !== "output") throw file.wrongKind("an output of `detsim run` or of IC's detsim");
  return readOutput(path).info();
}

export async function compareOutputs(
  pathA: string,
  pathB: string,
  options: CompareOptions = {},
): Promise<Comparison> {
  const {
    signal,
    falseAlarms = DEFAULT_FALSE_ALARMS,
    tolerance = 0,
    limit = Number.POSITIVE_INFINITY,
  } = options;
  const a = await infoOf(pathA);
  const b = await infoOf(pathB);
  requireSameSensors(a, b);
  const pairing = await pairEvents(a, b, signal);
  const [samplingA, samplingB] = [samplingBeside(a, b, options, "A"), samplingBeside(b, a, options, "B")];
  // One set of positions serves both, so that sensors in another order show as a difference.
  const { detector } = await placeSensors(
    a.settings.has("detector_db") || b.settings.size === 0 ? a : b,
    options,
  );
  const physics = (key: string) => settingOf(a, "physics_params", key) ?? settingOf(b, "physics_params", key);
  const gas = Object.fromEntries(
    ["wi", "fano_factor", "drift_velocity", "lifetime"].map((key) => [key, physics(key)]),
  );

  const evidence = new Evidence(a.pmt.sensors, a.sipm.sensors);
  Object.assign(evidence.keptOnlyBy, pairing.keptOnlyBy);
  const shapes = new Shapes();
  const chosen = evenlySpaced(pairing.pairs, limit);
  const eventsOf = (path: string, side: "a" | "b") =>
    readOutput(path, { positions: chosen.map((pair) => pair[side].position), signal })[
      Symbol.asyncIterator
    ]();
  const [eventsA, eventsB] = [eventsOf(pathA, "a"), eventsOf(pathB, "b")];
  try {
    for (const pair of chosen) {
      const [nextA, nextB] = [await eventsA.next(), await eventsB.next()];
      if (nextA.done || nextB.done)
        throw new InputError(`${pathA} or ${pathB} changed while it was being read; compare again`);
      const inA = measure(nextA.value.buffers, samplingA, detector?.sipms);
      const inB = measure(nextB.value.buffers, samplingB, detector?.sipms);
      evidence.add(inA, inB, ionisationOf(pair.a.deposit ?? pair.b.deposit, gas));
      shapes.add(pair.a.id, inA, inB);
    }
  } finally {
    await Promise.all([eventsA.return?.(), eventsB.return?.()]);
  }

  const tests = evidence.judge({ falseAlarms, tolerance });
  const agree = tests.every(({ result }) => result !== "differs");
  if (agree && chosen.length === 0) {
    throw new InputError(`${pathA} and ${pathB} have waveforms of no event in common; compare longer runs`);
  }
  const widths = ({ pmtWidth, sipmWidth }: Sampling) => `${rounded(pmtWidth)} and ${rounded(sipmWidth)} ns`;
  const isIdentical =
    chosen.length > 0 && evidence.events.every((pair) => JSON.stringify(pair.a) === JSON.stringify(pair.b));
  const notes = [
    ...pairing.notes,
    samplingA.assumption,
    samplingB.assumption,
    widths(samplingA) !== widths(samplingB) &&
      `The bins differ (${widths(samplingA)} in A, ${widths(samplingB)} in B), which itself shifts times and widths.`,
    !detector && "The sensors' positions are unknown, so x and y are not compared; give --detector.",
    isIdentical && "Every quantity is identical in every event, as in two runs with one seed.",
  ];
  const report: Report = {
    formatVersion: 1,
    a: pathA,
    b: pathB,
    agree,
    falseAlarms,
    tolerance,
    events: { common: pairing.pairs.length, compared: chosen.length, unmatched: pairing.unmatched },
    tests,
    settings: differingSettings(a.settings, b.settings),
    warnings: Object.entries({ A: modelTables(a), B: modelTables(b) }).flatMap(([side, keys]) =>
      keys.length > 0 ? `${side}: ${modelNotice(keys)}` : [],
    ),
    notes: [...new Set(notes.filter((note) => typeof note === "string"))],
  };
  return { report, evidence, shapes, inputs: [pathA, pathB, detector?.path ?? []].flat() };
}
