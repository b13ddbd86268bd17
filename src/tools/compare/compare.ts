// Compares two outputs of the same hits.
import { settingOf } from "../../files/file-info.js";
import { countsOf } from "../../files/place-sensors.js";
import { KIND_IN_WORDS, StoredFile } from "../../files/stored-file.js";
import { InputError } from "../../libraries/errors.js";
import { checkPage } from "../display/html.js";
import { layoutOf } from "../inspect/layout.js";
import { noticesOf } from "../inspect/notices.js";
import { evenlySpaced, rounded } from "../inspect/numbers.js";
import { type Output, outputIn, readLight } from "../inspect/output.js";
import { type Sampling, type SamplingOptions, samplingOf } from "../inspect/sampling.js";
import { DEFAULT_FALSE_ALARMS, Evidence } from "./evidence.js";
import { plainMeansNote } from "./format.js";
import { ionisationOf } from "./ionisation.js";
import { measure } from "./measure.js";
import { writeComparisonPage } from "./page.js";
import { pairEvents } from "./pairing.js";
import type { CompareOptions, Comparison } from "./report.js";
import { differingSettings } from "./settings.js";
import { Shapes } from "./shapes.js";

function requireAlike(a: Output, b: Output): void {
  if (a.kind !== b.kind) {
    throw new InputError(
      `${a.path} is ${KIND_IN_WORDS[a.kind]}, but ${b.path} is ${KIND_IN_WORDS[b.kind]}; ` +
        "compare two files of one kind",
    );
  }
  const differs = (plane: "pmt" | "sipm") =>
    a[plane].sensors && b[plane].sensors && a[plane].sensors !== b[plane].sensors;
  if (differs("pmt") || differs("sipm")) {
    throw new InputError(
      `${a.path} has ${countsOf(a)}, but ${b.path} has ${countsOf(b)}; compare two runs of one detector`,
    );
  }
}

/** Flags serve an output that records no widths. Failing those, it takes the SiPM width of the other. */
function samplingBeside(output: Output, other: Output, given: SamplingOptions, side: string): Sampling {
  if (output.sipm.binWidth) return samplingOf(output);
  const sipmWidth = other.sipm.binWidth;
  if ((given.pmtWidth ?? given.sipmWidth) || !sipmWidth) return samplingOf(output, given);
  const assumption = `${side} records no bin widths: its SiPM bins are assumed to be ${sipmWidth} ns, as the other's are.`;
  const pmtWidth = output.kind === "pmaps" ? other.pmt.binWidth : undefined;
  return { ...samplingOf(output, { pmtWidth, sipmWidth }), assumption };
}

export async function compareOutputs(
  pathA: string,
  pathB: string,
  options: CompareOptions,
): Promise<Comparison> {
  const { signal, page, falseAlarms = DEFAULT_FALSE_ALARMS, tolerance = 0 } = options;
  if (page !== undefined) await checkPage(page, [pathA, pathB]);
  const a = await outputIn(await StoredFile.open(pathA));
  const b = await outputIn(await StoredFile.open(pathB));
  requireAlike(a, b);
  const pairing = await pairEvents(a, b, options);
  const [samplingA, samplingB] = [samplingBeside(a, b, options, "A"), samplingBeside(b, a, options, "B")];
  const layout = await layoutOf([a, b], options);
  const { detector } = layout;
  const physics = (key: string) => settingOf(a, "physics_params", key) ?? settingOf(b, "physics_params", key);
  const gas = Object.fromEntries(
    ["wi", "fano_factor", "drift_velocity", "lifetime"].map((key) => [key, physics(key)]),
  );

  const evidence = new Evidence(a.kind, layout);
  Object.assign(evidence.keptOnlyBy, pairing.keptOnlyBy);
  const shapes = new Shapes(evidence.unit);
  const chosen = evenlySpaced(pairing.pairs, options.limit ?? Number.POSITIVE_INFINITY);
  const positions = (side: "a" | "b") => chosen.map((pair) => pair[side].position);
  const eventsA = readLight(a, positions("a"), { ...layout, ...samplingA }, signal);
  const eventsB = readLight(b, positions("b"), { ...layout, ...samplingB }, signal);
  try {
    for (const [at, pair] of chosen.entries()) {
      const [nextA, nextB] = [await eventsA.next(), await eventsB.next()];
      if (nextA.done || nextB.done)
        throw new InputError(`${pathA} or ${pathB} changed while it was being read; compare again`);
      const inA = measure(nextA.value.buffers, detector?.sipms);
      const inB = measure(nextB.value.buffers, detector?.sipms);
      evidence.add(pair.a.id, inA, inB, ionisationOf(pair.a.deposit ?? pair.b.deposit, gas));
      if (page !== undefined) shapes.add(pair.a.id, inA, inB);
      options.onProgress?.({ done: at + 1, total: chosen.length, things: "events compared" });
    }
  } finally {
    await Promise.all([eventsA.return(undefined), eventsB.return(undefined)]);
  }

  const tests = evidence.judge({ falseAlarms, tolerance });
  const agree = tests.every(({ result }) => result !== "differs");
  if (agree && chosen.length === 0) {
    throw new InputError(`${pathA} and ${pathB} have kept no event in common; compare longer runs`);
  }
  const widths = ({ pmtWidth, sipmWidth }: Sampling) => `${rounded(pmtWidth)} and ${rounded(sipmWidth)} ns`;
  const isIdentical =
    chosen.length > 0 && evidence.events.every((pair) => JSON.stringify(pair.a) === JSON.stringify(pair.b));
  const notes = [
    ...tests.map(plainMeansNote),
    ...pairing.notes,
    samplingA.assumption,
    samplingB.assumption,
    widths(samplingA) !== widths(samplingB) &&
      `The bins differ (${widths(samplingA)} in A, ${widths(samplingB)} in B), which itself shifts times and widths.`,
    !detector && "The sensors' positions are unknown, so x and y are not compared; give --detector.",
    isIdentical && "Every quantity is identical in every event, as in two runs with one seed.",
  ];
  const report: Comparison = {
    formatVersion: 1,
    a: pathA,
    b: pathB,
    kind: a.kind,
    agree,
    falseAlarms,
    tolerance,
    events: { common: pairing.pairs.length, compared: chosen.length, unmatched: pairing.unmatched },
    tests,
    settings: differingSettings(a, b),
    warnings: Object.entries({ A: a, B: b }).flatMap(([side, output]) =>
      noticesOf(output).map((notice) => `${side}: ${notice}`),
    ),
    notes: [...new Set(notes.filter((note) => typeof note === "string"))],
  };
  signal?.throwIfAborted();
  if (page !== undefined)
    await writeComparisonPage(page, [pathA, pathB, detector?.path ?? []].flat(), report, evidence, shapes);
  return report;
}
